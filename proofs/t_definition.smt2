; exact t_definition: t a => p(pi/4) a
(set-logic QF_NRA)
(declare-const |cos(pi/4)| Real)
(define-fun |cos(pi/2)| () Real (- (* 2.0 |cos(pi/4)| |cos(pi/4)|) 1.0))
(assert (and (= |cos(pi/2)| 0.0) (> |cos(pi/4)| (/ 11.0 16.0))))
; t q0
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1r () Real |cos(pi/4)|)
(define-fun m1_1_1i () Real |cos(pi/4)|)
; p(pi/4) q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1r () Real |cos(pi/4)|)
(define-fun m2_1_1i () Real |cos(pi/4)|)
; The claim, denied.
(assert (not (and
  (= m1_0_0r m2_0_0r)
  (= m1_1_1r m2_1_1r)
  (= m1_1_1i m2_1_1i))))
(check-sat)
