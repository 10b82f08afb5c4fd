; says: the colon needs a space on each side
(define (f [x: Integer]) : Integer x) (f 1) ; error here
