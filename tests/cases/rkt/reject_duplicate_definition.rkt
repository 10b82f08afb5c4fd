(define (f) : Integer 1)
(define (f) : Integer 2) ; error here
(f)
