; The identities of multiplication that interpolator.sv assumes. `unsat` means that they always hold.
(declare-const unity Int)
(declare-const position Int)
(declare-const low Int)
(declare-const factor Int)
(declare-const high Int)
(define-fun rest () Int (- unity position))
(define-fun adds-up ((sample Int)) Bool
    (= (+ (* sample position) (* sample rest)) (* sample unity)))
; The outer bounds say that each product fits its register.
(define-fun keeps-order ((weight Int)) Bool
    (<= (* (- 32768) unity) (* low weight) (* factor weight) (* high weight) (* 32767 unity)))

(assert (and (<= 0 position unity) (<= (- 32768) low factor high 32767)))
(check-sat)
(assert (not (and (adds-up low) (adds-up high) (keeps-order position) (keeps-order rest))))
(check-sat)
