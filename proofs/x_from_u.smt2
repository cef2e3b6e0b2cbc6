; exact x_from_u: x a => u(pi,0,pi) a
(set-logic QF_NRA)
; x q0
(define-fun m1_0_1r () Real 1.0)
(define-fun m1_1_0r () Real 1.0)
; u(pi,0,pi) q0
(define-fun m2_0_1r () Real 1.0)
(define-fun m2_1_0r () Real 1.0)
; The claim, denied.
(assert (not (and
  (= m1_0_1r m2_0_1r)
  (= m1_1_0r m2_1_0r))))
(check-sat)
