; disjoint_x_x: x a; x d => x d; x a
(set-logic QF_NRA)
; x q0
(define-fun m1_0_1r () Real 1.0)
(define-fun m1_1_0r () Real 1.0)
; x q1
(define-fun m2_0_3r () Real (* m1_0_1r m1_0_1r))
(define-fun m2_1_2r () Real (* m1_0_1r m1_1_0r))
(define-fun m2_2_1r () Real (* m1_1_0r m1_0_1r))
(define-fun m2_3_0r () Real (* m1_1_0r m1_1_0r))
; x q1
; x q0
(define-fun m3_0_3r () Real (* m1_0_1r m1_0_1r))
(define-fun m3_1_2r () Real (* m1_1_0r m1_0_1r))
(define-fun m3_2_1r () Real (* m1_0_1r m1_1_0r))
(define-fun m3_3_0r () Real (* m1_1_0r m1_1_0r))
(define-fun m4_0_0r () Real (* m2_0_3r m3_0_3r))
(define-fun m4_1_1r () Real (* m2_1_2r m3_1_2r))
(define-fun m4_2_2r () Real (* m2_2_1r m3_2_1r))
(define-fun m4_3_3r () Real (* m2_3_0r m3_3_0r))
; The claim, denied.
(assert (not (and
  (= m4_0_0r m4_0_0r)
  (= m4_1_1r m4_0_0r)
  (= m4_2_2r m4_0_0r)
  (= m4_3_3r m4_0_0r))))
(check-sat)
