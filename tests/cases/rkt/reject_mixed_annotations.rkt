(define (f [x : Integer]) : Integer x)
((lambda (y) y) (f 1)) ; error here
