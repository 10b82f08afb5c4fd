; input: 1
; expect: 56
(define (double [x : int]) : int (+ x x))
((function-ref double) (let ([f (if (> (read) 0) add1 sub1)]) (f 27)))
