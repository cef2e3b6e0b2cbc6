; cx_pair_turned: cx a,b; cx a,b => cx b,a; cx b,a
(set-logic QF_NRA)
; cx q0,q1
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_3r () Real 1.0)
(define-fun m1_2_2r () Real 1.0)
(define-fun m1_3_1r () Real 1.0)
; cx q0,q1
(define-fun m2_0_0r () Real (* m1_0_0r m1_0_0r))
(define-fun m2_1_1r () Real (* m1_1_3r m1_3_1r))
(define-fun m2_2_2r () Real (* m1_2_2r m1_2_2r))
(define-fun m2_3_3r () Real (* m1_3_1r m1_1_3r))
; cx q1,q0
; cx q1,q0
(define-fun m3_0_0r () Real (* m1_0_0r m1_0_0r))
(define-fun m3_1_1r () Real (* m1_2_2r m1_2_2r))
(define-fun m3_2_2r () Real (* m1_1_3r m1_3_1r))
(define-fun m3_3_3r () Real (* m1_3_1r m1_1_3r))
(define-fun m4_0_0r () Real (* m2_0_0r m3_0_0r))
(define-fun m4_1_1r () Real (* m2_1_1r m3_1_1r))
(define-fun m4_2_2r () Real (* m2_2_2r m3_2_2r))
(define-fun m4_3_3r () Real (* m2_3_3r m3_3_3r))
; The claim, denied.
(assert (not (and
  (= m4_0_0r m4_0_0r)
  (= m4_1_1r m4_0_0r)
  (= m4_2_2r m4_0_0r)
  (= m4_3_3r m4_0_0r))))
(check-sat)
