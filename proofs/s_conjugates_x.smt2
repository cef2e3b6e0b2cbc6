; s_conjugates_x: rx(k) a; s a => s a; ry(k) a
(set-logic QF_NRA)
(declare-const |cos(v0/2)| Real)
(declare-const |sin(v0/2)| Real)
(assert (= (+ (* |cos(v0/2)| |cos(v0/2)|) (* |sin(v0/2)| |sin(v0/2)|)) 1.0))
; rx(v0) q0
(define-fun m1_0_0r () Real |cos(v0/2)|)
(define-fun m1_0_1i () Real (* (- 1.0) |sin(v0/2)|))
(define-fun m1_1_0i () Real (* (- 1.0) |sin(v0/2)|))
(define-fun m1_1_1r () Real |cos(v0/2)|)
; s q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1i () Real 1.0)
(define-fun m3_0_0r () Real (* m2_0_0r m1_0_0r))
(define-fun m3_0_1i () Real (* m2_0_0r m1_0_1i))
(define-fun m3_1_0r () Real (* (- 1.0) m2_1_1i m1_1_0i))
(define-fun m3_1_1i () Real (* m2_1_1i m1_1_1r))
; s q0
; ry(v0) q0
(define-fun m4_0_0r () Real |cos(v0/2)|)
(define-fun m4_0_1r () Real (* (- 1.0) |sin(v0/2)|))
(define-fun m4_1_0r () Real |sin(v0/2)|)
(define-fun m4_1_1r () Real |cos(v0/2)|)
(define-fun m5_0_0r () Real (* m4_0_0r m2_0_0r))
(define-fun m5_0_1i () Real (* m4_0_1r m2_1_1i))
(define-fun m5_1_0r () Real (* m4_1_0r m2_0_0r))
(define-fun m5_1_1i () Real (* m4_1_1r m2_1_1i))
(define-fun m6_0_0r () Real (+ (* m3_0_0r m5_0_0r) (* (- 1.0) m3_0_1i (- m5_0_1i))))
(define-fun m6_0_1r () Real (+ (* m3_0_0r m5_1_0r) (* (- 1.0) m3_0_1i (- m5_1_1i))))
(define-fun m6_1_0r () Real (+ (* m3_1_0r m5_0_0r) (* (- 1.0) m3_1_1i (- m5_0_1i))))
(define-fun m6_1_1r () Real (+ (* m3_1_0r m5_1_0r) (* (- 1.0) m3_1_1i (- m5_1_1i))))
; The claim, denied.
(assert (not (and
  (= m6_0_0r m6_0_0r)
  (= m6_0_1r 0.0)
  (= m6_1_0r 0.0)
  (= m6_1_1r m6_0_0r))))
(check-sat)
