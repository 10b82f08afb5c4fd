; expect: 42
(define (f x) (if x 42 (+ 1 #t)))
(f 0)
