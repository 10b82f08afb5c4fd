; says: as in (f …)
(define (f [x : Integer]) : Integer x)
f(2) ; error here
