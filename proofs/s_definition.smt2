; exact s_definition: s a => p(pi/2) a
(set-logic QF_NRA)
; s q0
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1i () Real 1.0)
; p(pi/2) q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1i () Real 1.0)
; The claim, denied.
(assert (not (and
  (= m1_0_0r m2_0_0r)
  (= m1_1_1i m2_1_1i))))
(check-sat)
