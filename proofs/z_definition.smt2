; exact z_definition: z a => p(pi) a
(set-logic QF_NRA)
; z q0
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1r () Real (- 1.0))
; p(pi) q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1r () Real (- 1.0))
; The claim, denied.
(assert (not (and
  (= m1_0_0r m2_0_0r)
  (= m1_1_1r m2_1_1r))))
(check-sat)
