; expect: 42
(define (f [x : Integer]) : (Integer -> Integer)
  (let ([y 4]) (lambda: ([z : Integer]) : Integer (+ x (+ y z)))))
(let ([g (f 5)] [h (f 3)]) (+ (g 11) (h 15)))
