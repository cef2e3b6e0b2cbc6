; exact x_from_rx: x a => rx(pi) a; gphase(pi/2)
(set-logic QF_NRA)
; x q0
(define-fun m1_0_1r () Real 1.0)
(define-fun m1_1_0r () Real 1.0)
; rx(pi) q0
(define-fun m2_0_1i () Real (- 1.0))
(define-fun m2_1_0i () Real (- 1.0))
; gphase(pi/2)
(define-fun m3_0_0i () Real 1.0)
(define-fun m4_0_1r () Real (* (- 1.0) m3_0_0i m2_0_1i))
(define-fun m4_1_0r () Real (* (- 1.0) m3_0_0i m2_1_0i))
; The claim, denied.
(assert (not (and
  (= m1_0_1r m4_0_1r)
  (= m1_1_0r m4_1_0r))))
(check-sat)
