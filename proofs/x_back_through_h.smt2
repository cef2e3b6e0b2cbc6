; x_back_through_h: h a; x a <=> rz(pi) a; h a
(set-logic QF_NRA)
(declare-const |cos(pi/4)| Real)
(define-fun |cos(pi/2)| () Real (- (* 2.0 |cos(pi/4)| |cos(pi/4)|) 1.0))
(assert (and (= |cos(pi/2)| 0.0) (> |cos(pi/4)| (/ 11.0 16.0))))
; h q0
(define-fun m1_0_0r () Real |cos(pi/4)|)
(define-fun m1_0_1r () Real |cos(pi/4)|)
(define-fun m1_1_0r () Real |cos(pi/4)|)
(define-fun m1_1_1r () Real (* (- 1.0) |cos(pi/4)|))
; x q0
(define-fun m2_0_1r () Real 1.0)
(define-fun m2_1_0r () Real 1.0)
(define-fun m3_0_0r () Real (* m2_0_1r m1_1_0r))
(define-fun m3_0_1r () Real (* m2_0_1r m1_1_1r))
(define-fun m3_1_0r () Real (* m2_1_0r m1_0_0r))
(define-fun m3_1_1r () Real (* m2_1_0r m1_0_1r))
; rz(pi) q0
(define-fun m4_0_0i () Real (- 1.0))
(define-fun m4_1_1i () Real 1.0)
; h q0
(define-fun m5_0_0i () Real (* m1_0_0r m4_0_0i))
(define-fun m5_0_1i () Real (* m1_0_1r m4_1_1i))
(define-fun m5_1_0i () Real (* m1_1_0r m4_0_0i))
(define-fun m5_1_1i () Real (* m1_1_1r m4_1_1i))
(define-fun m6_0_0i () Real (+ (* m3_0_0r (- m5_0_0i)) (* m3_0_1r (- m5_0_1i))))
(define-fun m6_0_1i () Real (+ (* m3_0_0r (- m5_1_0i)) (* m3_0_1r (- m5_1_1i))))
(define-fun m6_1_0i () Real (+ (* m3_1_0r (- m5_0_0i)) (* m3_1_1r (- m5_0_1i))))
(define-fun m6_1_1i () Real (+ (* m3_1_0r (- m5_1_0i)) (* m3_1_1r (- m5_1_1i))))
; The claim, denied.
(assert (not (and
  (= m6_0_0i m6_0_0i)
  (= m6_0_1i 0.0)
  (= m6_1_0i 0.0)
  (= m6_1_1i m6_0_0i))))
(check-sat)
