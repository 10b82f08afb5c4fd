; input: 5 6 7 0
; expect: 18
(let ([n 0] [sum 0])
  (while (begin (set! n (read)) (not (eq? n 0)))
    (when (> n 0) (set! sum (+ sum n)))
    (unless #t (set! sum 0)))
  sum)
