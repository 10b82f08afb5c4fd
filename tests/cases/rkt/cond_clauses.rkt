; expect: '#(-1 0 1)
(define (sign [n : Integer]) : Integer (cond [(< n 0) -1] [(= n 0) 0] [else 1]))
(vector (sign -9) (sign 0) (sign 9))
