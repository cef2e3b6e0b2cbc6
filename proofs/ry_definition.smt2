; exact ry_definition: ry(t) a => sdg a; rx(t) a; s a
(set-logic QF_NRA)
(declare-const |cos(v0/2)| Real)
(declare-const |sin(v0/2)| Real)
(assert (= (+ (* |cos(v0/2)| |cos(v0/2)|) (* |sin(v0/2)| |sin(v0/2)|)) 1.0))
; ry(v0) q0
(define-fun m1_0_0r () Real |cos(v0/2)|)
(define-fun m1_0_1r () Real (* (- 1.0) |sin(v0/2)|))
(define-fun m1_1_0r () Real |sin(v0/2)|)
(define-fun m1_1_1r () Real |cos(v0/2)|)
; sdg q0
(define-fun m2_0_0r () Real 1.0)
(define-fun m2_1_1i () Real (- 1.0))
; rx(v0) q0
(define-fun m3_0_0r () Real |cos(v0/2)|)
(define-fun m3_0_1i () Real (* (- 1.0) |sin(v0/2)|))
(define-fun m3_1_0i () Real (* (- 1.0) |sin(v0/2)|))
(define-fun m3_1_1r () Real |cos(v0/2)|)
(define-fun m4_0_0r () Real (* m3_0_0r m2_0_0r))
(define-fun m4_0_1r () Real (* (- 1.0) m3_0_1i m2_1_1i))
(define-fun m4_1_0i () Real (* m3_1_0i m2_0_0r))
(define-fun m4_1_1i () Real (* m3_1_1r m2_1_1i))
; s q0
(define-fun m5_0_0r () Real 1.0)
(define-fun m5_1_1i () Real 1.0)
(define-fun m6_0_0r () Real (* m5_0_0r m4_0_0r))
(define-fun m6_0_1r () Real (* m5_0_0r m4_0_1r))
(define-fun m6_1_0r () Real (* (- 1.0) m5_1_1i m4_1_0i))
(define-fun m6_1_1r () Real (* (- 1.0) m5_1_1i m4_1_1i))
; The claim, denied.
(assert (not (and
  (= m1_0_0r m6_0_0r)
  (= m1_0_1r m6_0_1r)
  (= m1_1_0r m6_1_0r)
  (= m1_1_1r m6_1_1r))))
(check-sat)
