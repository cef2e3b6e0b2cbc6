; exact cy_definition: cy a,b => sdg b; cx a,b; s b
(set-logic QF_NRA)
; cy q0,q1
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_3i () Real (- 1.0))
(define-fun m1_2_2r () Real 1.0)
(define-fun m1_3_1i () Real 1.0)
; sdg q1
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1i () Real (- 1.0))
; cx q0,q1
(define-fun m3_0_0r () Real 1.0)
(define-fun m3_1_3r () Real 1.0)
(define-fun m3_2_2r () Real 1.0)
(define-fun m3_3_1r () Real 1.0)
(define-fun m4_0_0r () Real (* m3_0_0r m2_0_0r))
(define-fun m4_1_3i () Real (* m3_1_3r m2_1_1i))
(define-fun m4_2_2i () Real (* m3_2_2r m2_1_1i))
(define-fun m4_3_1r () Real (* m3_3_1r m2_0_0r))
; s q1
(define-fun m5_0_0r () Real 1.0)
(define-fun m5_1_1i () Real 1.0)
(define-fun m6_0_0r () Real (* m5_0_0r m4_0_0r))
(define-fun m6_1_3i () Real (* m5_0_0r m4_1_3i))
(define-fun m6_2_2r () Real (* (- 1.0) m5_1_1i m4_2_2i))
(define-fun m6_3_1i () Real (* m5_1_1i m4_3_1r))
; The claim, denied.
(assert (not (and
  (= m1_0_0r m6_0_0r)
  (= m1_1_3i m6_1_3i)
  (= m1_2_2r m6_2_2r)
  (= m1_3_1i m6_3_1i))))
(check-sat)
