; exact lemma_rz_of_zero: rz(0) a =>
(set-logic QF_NRA)
; rz(0) q0
(define-fun m1_0_0r () Real 1.0)
(define-fun m1_1_1r () Real 1.0)
; The claim, denied.
(assert (not (and
  (= m1_0_0r 1.0)
  (= m1_1_1r 1.0))))
(check-sat)
