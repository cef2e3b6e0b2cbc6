; exact y_definition: y a => z a; x a; gphase(pi/2)
(set-logic QF_NRA)
; y q0
(define-fun m1_0_1i () Real (- 1.0))
(define-fun m1_1_0i () Real 1.0)
; z q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1r () Real (- 1.0))
; x q0
(define-fun m3_0_1r () Real 1.0)
(define-fun m3_1_0r () Real 1.0)
(define-fun m4_0_1r () Real (* m3_0_1r m2_1_1r))
(define-fun m4_1_0r () Real (* m3_1_0r m2_0_0r))
; gphase(pi/2)
(define-fun m5_0_0i () Real 1.0)
(define-fun m6_0_1i () Real (* m5_0_0i m4_0_1r))
(define-fun m6_1_0i () Real (* m5_0_0i m4_1_0r))
; The claim, denied.
(assert (not (and
  (= m1_0_1i m6_0_1i)
  (= m1_1_0i m6_1_0i))))
(check-sat)
