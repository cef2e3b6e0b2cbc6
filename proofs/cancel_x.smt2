; cancel_x: x a; x a =>
(set-logic QF_NRA)
; x q0
(define-fun m1_0_1r () Real 1.0)
(define-fun m1_1_0r () Real 1.0)
; x q0
(define-fun m2_0_0r () Real (* m1_0_1r m1_1_0r))
(define-fun m2_1_1r () Real (* m1_1_0r m1_0_1r))
(define-fun m3_0_0r () Real (* m2_0_0r 1.0))
(define-fun m3_1_1r () Real (* m2_1_1r 1.0))
; The claim, denied.
(assert (not (and
  (= m3_0_0r m3_0_0r)
  (= m3_1_1r m3_0_0r))))
(check-sat)
