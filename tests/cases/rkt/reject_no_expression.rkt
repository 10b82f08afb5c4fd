(define (f) : Integer 1) ; error here
