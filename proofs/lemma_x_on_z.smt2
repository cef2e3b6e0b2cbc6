; exact lemma_x_on_z: x a; z a; x a => z a; gphase(pi)
(set-logic QF_NRA)
; x q0
(define-fun m1_0_1r () Real 1.0)
(define-fun m1_1_0r () Real 1.0)
; z q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1r () Real (- 1.0))
(define-fun m3_0_1r () Real (* m2_0_0r m1_0_1r))
(define-fun m3_1_0r () Real (* m2_1_1r m1_1_0r))
; x q0
(define-fun m4_0_0r () Real (* m1_0_1r m3_1_0r))
(define-fun m4_1_1r () Real (* m1_1_0r m3_0_1r))
; z q0
; gphase(pi)
(define-fun m5_0_0r () Real (- 1.0))
(define-fun m6_0_0r () Real (* m5_0_0r m2_0_0r))
(define-fun m6_1_1r () Real (* m5_0_0r m2_1_1r))
; The claim, denied.
(assert (not (and
  (= m4_0_0r m6_0_0r)
  (= m4_1_1r m6_1_1r))))
(check-sat)
