; exact lemma_h_on_x: h a; x a; h a => z a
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
; h q0
(define-fun m4_0_0r () Real (+ (* m1_0_0r m3_0_0r) (* m1_0_1r m3_1_0r)))
(define-fun m4_0_1r () Real (+ (* m1_0_0r m3_0_1r) (* m1_0_1r m3_1_1r)))
(define-fun m4_1_0r () Real (+ (* m1_1_0r m3_0_0r) (* m1_1_1r m3_1_0r)))
(define-fun m4_1_1r () Real (+ (* m1_1_0r m3_0_1r) (* m1_1_1r m3_1_1r)))
; z q0
(define-fun m5_0_0r () Real 1.0)
(define-fun m5_1_1r () Real (- 1.0))
; The claim, denied.
(assert (not (and
  (= m4_0_0r m5_0_0r)
  (= m4_0_1r 0.0)
  (= m4_1_0r 0.0)
  (= m4_1_1r m5_1_1r))))
(check-sat)
