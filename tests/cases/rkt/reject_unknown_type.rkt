(define (f [x : Int]) : Integer x) ; error here
(f 1)
