; exact cs_definition: cs a,b => cp(pi/2) a,b
(set-logic QF_NRA)
; cs q0,q1
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1r () Real 1.0)
(define-fun m1_2_2r () Real 1.0)
(define-fun m1_3_3i () Real 1.0)
; cp(pi/2) q0,q1
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1r () Real 1.0)
(define-fun m2_2_2r () Real 1.0)
(define-fun m2_3_3i () Real 1.0)
; The claim, denied.
(assert (not (and
  (= m1_0_0r m2_0_0r)
  (= m1_1_1r m2_1_1r)
  (= m1_2_2r m2_2_2r)
  (= m1_3_3i m2_3_3i))))
(check-sat)
