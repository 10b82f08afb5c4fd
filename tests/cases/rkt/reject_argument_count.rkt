(define (f [x : Integer] [y : Integer]) : Integer x)
(f 1) ; error here
