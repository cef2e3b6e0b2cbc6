; exact h_from_u: h a => u(pi/2,0,pi) a
(set-logic QF_NRA)
(declare-const |cos(pi/4)| Real)
(define-fun |cos(pi/2)| () Real (- (* 2.0 |cos(pi/4)| |cos(pi/4)|) 1.0))
(assert (and (= |cos(pi/2)| 0.0) (> |cos(pi/4)| (/ 11.0 16.0))))
; h q0
(define-fun m1_0_0r () Real |cos(pi/4)|)
(define-fun m1_0_1r () Real |cos(pi/4)|)
(define-fun m1_1_0r () Real |cos(pi/4)|)
(define-fun m1_1_1r () Real (* (- 1.0) |cos(pi/4)|))
; u(pi/2,0,pi) q0
(define-fun m2_0_0r () Real |cos(pi/4)|)
(define-fun m2_0_1r () Real |cos(pi/4)|)
(define-fun m2_1_0r () Real |cos(pi/4)|)
(define-fun m2_1_1r () Real (* (- 1.0) |cos(pi/4)|))
; The claim, denied.
(assert (not (and
  (= m1_0_0r m2_0_0r)
  (= m1_0_1r m2_0_1r)
  (= m1_1_0r m2_1_0r)
  (= m1_1_1r m2_1_1r))))
(check-sat)
