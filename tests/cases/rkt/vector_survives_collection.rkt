; expect: 42
(let ([keep (vector (vector 42))] [i 0] [last (vector 0 0)])
  (while (< i 30000) (set! last (vector i i)) (set! i (+ i 1)))
  (vector-ref (vector-ref keep 0) 0))
