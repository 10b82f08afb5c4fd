; expect: 42
(define (dot [a : (Vectorof Integer)] [b : (Vectorof Integer)]) : Integer
  (let ([i 0] [sum 0])
    (while (< i (vector-length a))
      (set! sum (+ sum (* (vector-ref a i) (vector-ref b i))))
      (set! i (+ i 1)))
    sum))
(let ([a (make-vector 3 2)]) (begin (vector-set! a 2 3) (dot a (make-vector 3 6))))
