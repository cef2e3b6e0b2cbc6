; x_through_control: x a; cx a,b <=> cx a,b; x a; x b
(set-logic QF_NRA)
; x q0
(define-fun m1_0_1r () Real 1.0)
(define-fun m1_1_0r () Real 1.0)
; cx q0,q1
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_3r () Real 1.0)
(define-fun m2_2_2r () Real 1.0)
(define-fun m2_3_1r () Real 1.0)
(define-fun m3_0_1r () Real (* m2_0_0r m1_0_1r))
(define-fun m3_1_2r () Real (* m2_1_3r m1_1_0r))
(define-fun m3_2_3r () Real (* m2_2_2r m1_0_1r))
(define-fun m3_3_0r () Real (* m2_3_1r m1_1_0r))
; cx q0,q1
; x q0
(define-fun m4_0_3r () Real (* m1_0_1r m2_1_3r))
(define-fun m4_1_0r () Real (* m1_1_0r m2_0_0r))
(define-fun m4_2_1r () Real (* m1_0_1r m2_3_1r))
(define-fun m4_3_2r () Real (* m1_1_0r m2_2_2r))
; x q1
(define-fun m5_0_1r () Real (* m1_0_1r m4_2_1r))
(define-fun m5_1_2r () Real (* m1_0_1r m4_3_2r))
(define-fun m5_2_3r () Real (* m1_1_0r m4_0_3r))
(define-fun m5_3_0r () Real (* m1_1_0r m4_1_0r))
(define-fun m6_0_0r () Real (* m3_0_1r m5_0_1r))
(define-fun m6_1_1r () Real (* m3_1_2r m5_1_2r))
(define-fun m6_2_2r () Real (* m3_2_3r m5_2_3r))
(define-fun m6_3_3r () Real (* m3_3_0r m5_3_0r))
; The claim, denied.
(assert (not (and
  (= m6_0_0r m6_0_0r)
  (= m6_1_1r m6_0_0r)
  (= m6_2_2r m6_0_0r)
  (= m6_3_3r m6_0_0r))))
(check-sat)
