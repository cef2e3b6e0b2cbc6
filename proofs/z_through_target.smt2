; z_through_target: rz(pi) b; cx a,b <=> cx a,b; rz(pi) a; rz(pi) b
(set-logic QF_NRA)
; rz(pi) q0
(define-fun m1_0_0i () Real (- 1.0))
(define-fun m1_1_1i () Real 1.0)
; cx q1,q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_3r () Real 1.0)
(define-fun m2_2_2r () Real 1.0)
(define-fun m2_3_1r () Real 1.0)
(define-fun m3_0_0i () Real (* m2_0_0r m1_0_0i))
(define-fun m3_1_1i () Real (* m2_2_2r m1_1_1i))
(define-fun m3_2_3i () Real (* m2_1_3r m1_1_1i))
(define-fun m3_3_2i () Real (* m2_3_1r m1_0_0i))
; cx q1,q0
; rz(pi) q1
(define-fun m4_0_0i () Real (* m1_0_0i m2_0_0r))
(define-fun m4_1_1i () Real (* m1_0_0i m2_2_2r))
(define-fun m4_2_3i () Real (* m1_1_1i m2_1_3r))
(define-fun m4_3_2i () Real (* m1_1_1i m2_3_1r))
; rz(pi) q0
(define-fun m5_0_0r () Real (* (- 1.0) m1_0_0i m4_0_0i))
(define-fun m5_1_1r () Real (* (- 1.0) m1_1_1i m4_1_1i))
(define-fun m5_2_3r () Real (* (- 1.0) m1_0_0i m4_2_3i))
(define-fun m5_3_2r () Real (* (- 1.0) m1_1_1i m4_3_2i))
(define-fun m6_0_0i () Real (* m3_0_0i m5_0_0r))
(define-fun m6_1_1i () Real (* m3_1_1i m5_1_1r))
(define-fun m6_2_2i () Real (* m3_2_3i m5_2_3r))
(define-fun m6_3_3i () Real (* m3_3_2i m5_3_2r))
; The claim, denied.
(assert (not (and
  (= m6_0_0i m6_0_0i)
  (= m6_1_1i m6_0_0i)
  (= m6_2_2i m6_0_0i)
  (= m6_3_3i m6_0_0i))))
(check-sat)
