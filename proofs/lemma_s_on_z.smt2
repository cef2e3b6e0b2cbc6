; exact lemma_s_on_z: s a; z a; sdg a => z a
(set-logic QF_NRA)
; s q0
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1i () Real 1.0)
; z q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1r () Real (- 1.0))
(define-fun m3_0_0r () Real (* m2_0_0r m1_0_0r))
(define-fun m3_1_1i () Real (* m2_1_1r m1_1_1i))
; sdg q0
(define-fun m4_0_0r () Real 1.0)
(define-fun m4_1_1i () Real (- 1.0))
(define-fun m5_0_0r () Real (* m4_0_0r m3_0_0r))
(define-fun m5_1_1r () Real (* (- 1.0) m4_1_1i m3_1_1i))
; z q0
; The claim, denied.
(assert (not (and
  (= m5_0_0r m2_0_0r)
  (= m5_1_1r m2_1_1r))))
(check-sat)
