(define (f [x : Integer]) : Boolean
  x) ; error here
(f 1)
