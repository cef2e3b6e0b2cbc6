; x_back_through_rz: rz(k) a; x a => x a; rz(-k) a
(set-logic QF_NRA)
(declare-const |cos(v0/2)| Real)
(declare-const |sin(v0/2)| Real)
(assert (= (+ (* |cos(v0/2)| |cos(v0/2)|) (* |sin(v0/2)| |sin(v0/2)|)) 1.0))
; rz(v0) q0
(define-fun m1_0_0r () Real |cos(v0/2)|)
(define-fun m1_0_0i () Real (* (- 1.0) |sin(v0/2)|))
(define-fun m1_1_1r () Real |cos(v0/2)|)
(define-fun m1_1_1i () Real |sin(v0/2)|)
; x q0
(define-fun m2_0_1r () Real 1.0)
(define-fun m2_1_0r () Real 1.0)
(define-fun m3_0_1r () Real (* m2_0_1r m1_1_1r))
(define-fun m3_0_1i () Real (* m2_0_1r m1_1_1i))
(define-fun m3_1_0r () Real (* m2_1_0r m1_0_0r))
(define-fun m3_1_0i () Real (* m2_1_0r m1_0_0i))
; x q0
; rz(-v0) q0
(define-fun m4_0_0r () Real |cos(v0/2)|)
(define-fun m4_0_0i () Real |sin(v0/2)|)
(define-fun m4_1_1r () Real |cos(v0/2)|)
(define-fun m4_1_1i () Real (* (- 1.0) |sin(v0/2)|))
(define-fun m5_0_1r () Real (* m4_0_0r m2_0_1r))
(define-fun m5_0_1i () Real (* m4_0_0i m2_0_1r))
(define-fun m5_1_0r () Real (* m4_1_1r m2_1_0r))
(define-fun m5_1_0i () Real (* m4_1_1i m2_1_0r))
(define-fun m6_0_0r () Real (+ (* m3_0_1r m5_0_1r) (* (- 1.0) m3_0_1i (- m5_0_1i))))
(define-fun m6_0_0i () Real (+ (* m3_0_1r (- m5_0_1i)) (* m3_0_1i m5_0_1r)))
(define-fun m6_1_1r () Real (+ (* m3_1_0r m5_1_0r) (* (- 1.0) m3_1_0i (- m5_1_0i))))
(define-fun m6_1_1i () Real (+ (* m3_1_0r (- m5_1_0i)) (* m3_1_0i m5_1_0r)))
; The claim, denied.
(assert (not (and
  (= m6_0_0r m6_0_0r)
  (= m6_0_0i m6_0_0i)
  (= m6_1_1r m6_0_0r)
  (= m6_1_1i m6_0_0i))))
(check-sat)
