(define (f x) y) ; error here
(f 1)
