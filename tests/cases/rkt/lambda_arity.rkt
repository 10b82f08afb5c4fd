; expect: '#(2 1 0)
(define (two [a : Integer] [b : Integer]) : Integer a)
(define (one [a : Integer]) : (Integer -> Integer) (lambda ([b : Integer]) a))
(vector (procedure-arity two) (procedure-arity one) (procedure-arity (lambda: () : Void (void))))
