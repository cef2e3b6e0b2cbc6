; exact u1_definition: u1(t) a => p(t) a
(set-logic QF_NRA)
(declare-const |cos(v0)| Real)
(declare-const |sin(v0)| Real)
(assert (= (+ (* |cos(v0)| |cos(v0)|) (* |sin(v0)| |sin(v0)|)) 1.0))
; u1(v0) q0
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1r () Real |cos(v0)|)
(define-fun m1_1_1i () Real |sin(v0)|)
; p(v0) q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1r () Real |cos(v0)|)
(define-fun m2_1_1i () Real |sin(v0)|)
; The claim, denied.
(assert (not (and
  (= m1_0_0r m2_0_0r)
  (= m1_1_1r m2_1_1r)
  (= m1_1_1i m2_1_1i))))
(check-sat)
