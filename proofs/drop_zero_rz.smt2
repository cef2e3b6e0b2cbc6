; drop_zero_rz: rz(0) a =>
(set-logic QF_NRA)
; rz(0) q0
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1r () Real 1.0)
(define-fun m2_0_0r () Real (* m1_0_0r 1.0))
(define-fun m2_1_1r () Real (* m1_1_1r 1.0))
; The claim, denied.
(assert (not (and
  (= m2_0_0r m2_0_0r)
  (= m2_1_1r m2_0_0r))))
(check-sat)
