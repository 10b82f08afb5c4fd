; input: 1 50 8
; expect: 42
(define (minus [a : int] [b : int]) : int (- a b))
(define (plus [a : int] [b : int]) : int (+ a b))
((if (eq? (read) 1) minus plus) (read) (read))
