; exact cu1_definition: cu1(t) a,b => cp(t) a,b
(set-logic QF_NRA)
(declare-const |cos(v0)| Real)
(declare-const |sin(v0)| Real)
(assert (= (+ (* |cos(v0)| |cos(v0)|) (* |sin(v0)| |sin(v0)|)) 1.0))
; cu1(v0) q0,q1
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1r () Real 1.0)
(define-fun m1_2_2r () Real 1.0)
(define-fun m1_3_3r () Real |cos(v0)|)
(define-fun m1_3_3i () Real |sin(v0)|)
; cp(v0) q0,q1
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1r () Real 1.0)
(define-fun m2_2_2r () Real 1.0)
(define-fun m2_3_3r () Real |cos(v0)|)
(define-fun m2_3_3i () Real |sin(v0)|)
; The claim, denied.
(assert (not (and
  (= m1_0_0r m2_0_0r)
  (= m1_1_1r m2_1_1r)
  (= m1_2_2r m2_2_2r)
  (= m1_3_3r m2_3_3r)
  (= m1_3_3i m2_3_3i))))
(check-sat)
