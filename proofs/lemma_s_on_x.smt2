; exact lemma_s_on_x: s a; x a; sdg a => z a; x a; gphase(3*pi/2)
(set-logic QF_NRA)
; s q0
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1i () Real 1.0)
; x q0
(define-fun m2_0_1r () Real 1.0)
(define-fun m2_1_0r () Real 1.0)
(define-fun m3_0_1i () Real (* m2_0_1r m1_1_1i))
(define-fun m3_1_0r () Real (* m2_1_0r m1_0_0r))
; sdg q0
(define-fun m4_0_0r () Real 1.0)
(define-fun m4_1_1i () Real (- 1.0))
(define-fun m5_0_1i () Real (* m4_0_0r m3_0_1i))
(define-fun m5_1_0i () Real (* m4_1_1i m3_1_0r))
; z q0
(define-fun m6_0_0r () Real 1.0)
(define-fun m6_1_1r () Real (- 1.0))
; x q0
(define-fun m7_0_1r () Real (* m2_0_1r m6_1_1r))
(define-fun m7_1_0r () Real (* m2_1_0r m6_0_0r))
; gphase(3*pi/2)
(define-fun m8_0_0i () Real (- 1.0))
(define-fun m9_0_1i () Real (* m8_0_0i m7_0_1r))
(define-fun m9_1_0i () Real (* m8_0_0i m7_1_0r))
; The claim, denied.
(assert (not (and
  (= m5_0_1i m9_0_1i)
  (= m5_1_0i m9_1_0i))))
(check-sat)
