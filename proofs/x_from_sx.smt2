; exact x_from_sx: x a => sx a; sx a
(set-logic QF_NRA)
; x q0
(define-fun m1_0_1r () Real 1.0)
(define-fun m1_1_0r () Real 1.0)
; sx q0
(define-fun m2_0_0r () Real (/ 1.0 2.0))
(define-fun m2_0_0i () Real (/ 1.0 2.0))
(define-fun m2_0_1r () Real (/ 1.0 2.0))
(define-fun m2_0_1i () Real (- (/ 1.0 2.0)))
(define-fun m2_1_0r () Real (/ 1.0 2.0))
(define-fun m2_1_0i () Real (- (/ 1.0 2.0)))
(define-fun m2_1_1r () Real (/ 1.0 2.0))
(define-fun m2_1_1i () Real (/ 1.0 2.0))
; sx q0
(define-fun m3_0_0r () Real (+ (* m2_0_0r m2_0_0r) (* (- 1.0) m2_0_0i m2_0_0i) (* m2_0_1r m2_1_0r) (* (- 1.0) m2_0_1i m2_1_0i)))
(define-fun m3_0_0i () Real (+ (* m2_0_0r m2_0_0i) (* m2_0_0i m2_0_0r) (* m2_0_1r m2_1_0i) (* m2_0_1i m2_1_0r)))
(define-fun m3_0_1r () Real (+ (* m2_0_0r m2_0_1r) (* (- 1.0) m2_0_0i m2_0_1i) (* m2_0_1r m2_1_1r) (* (- 1.0) m2_0_1i m2_1_1i)))
(define-fun m3_0_1i () Real (+ (* m2_0_0r m2_0_1i) (* m2_0_0i m2_0_1r) (* m2_0_1r m2_1_1i) (* m2_0_1i m2_1_1r)))
(define-fun m3_1_0r () Real (+ (* m2_1_0r m2_0_0r) (* (- 1.0) m2_1_0i m2_0_0i) (* m2_1_1r m2_1_0r) (* (- 1.0) m2_1_1i m2_1_0i)))
(define-fun m3_1_0i () Real (+ (* m2_1_0r m2_0_0i) (* m2_1_0i m2_0_0r) (* m2_1_1r m2_1_0i) (* m2_1_1i m2_1_0r)))
(define-fun m3_1_1r () Real (+ (* m2_1_0r m2_0_1r) (* (- 1.0) m2_1_0i m2_0_1i) (* m2_1_1r m2_1_1r) (* (- 1.0) m2_1_1i m2_1_1i)))
(define-fun m3_1_1i () Real (+ (* m2_1_0r m2_0_1i) (* m2_1_0i m2_0_1r) (* m2_1_1r m2_1_1i) (* m2_1_1i m2_1_1r)))
; The claim, denied.
(assert (not (and
  (= 0.0 m3_0_0r)
  (= 0.0 m3_0_0i)
  (= m1_0_1r m3_0_1r)
  (= 0.0 m3_0_1i)
  (= m1_1_0r m3_1_0r)
  (= 0.0 m3_1_0i)
  (= 0.0 m3_1_1r)
  (= 0.0 m3_1_1i))))
(check-sat)
