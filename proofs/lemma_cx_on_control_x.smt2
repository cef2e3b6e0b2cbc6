; exact lemma_cx_on_control_x: cx a,b; x a; cx a,b => x a; x b
(set-logic QF_NRA)
; cx q0,q1
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_3r () Real 1.0)
(define-fun m1_2_2r () Real 1.0)
(define-fun m1_3_1r () Real 1.0)
; x q0
(define-fun m2_0_1r () Real 1.0)
(define-fun m2_1_0r () Real 1.0)
(define-fun m3_0_3r () Real (* m2_0_1r m1_1_3r))
(define-fun m3_1_0r () Real (* m2_1_0r m1_0_0r))
(define-fun m3_2_1r () Real (* m2_0_1r m1_3_1r))
(define-fun m3_3_2r () Real (* m2_1_0r m1_2_2r))
; cx q0,q1
(define-fun m4_0_3r () Real (* m1_0_0r m3_0_3r))
(define-fun m4_1_2r () Real (* m1_1_3r m3_3_2r))
(define-fun m4_2_1r () Real (* m1_2_2r m3_2_1r))
(define-fun m4_3_0r () Real (* m1_3_1r m3_1_0r))
; x q0
; x q1
(define-fun m5_0_3r () Real (* m2_0_1r m2_0_1r))
(define-fun m5_1_2r () Real (* m2_0_1r m2_1_0r))
(define-fun m5_2_1r () Real (* m2_1_0r m2_0_1r))
(define-fun m5_3_0r () Real (* m2_1_0r m2_1_0r))
; The claim, denied.
(assert (not (and
  (= m4_0_3r m5_0_3r)
  (= m4_1_2r m5_1_2r)
  (= m4_2_1r m5_2_1r)
  (= m4_3_0r m5_3_0r))))
(check-sat)
