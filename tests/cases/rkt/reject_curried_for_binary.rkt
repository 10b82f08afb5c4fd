(define (use [f : (Integer Integer -> Integer)]) : Integer (f 1 2))
(use
 (lambda: ([x : Integer]) : (Integer -> Integer) (lambda: ([y : Integer]) : Integer y))) ; error here
