; expect: #t
(define (even? [n : Integer]) : Boolean (or (eq? n 0) (odd? (- n 1))))
(define (odd? [n : Integer]) : Boolean (and (not (eq? n 0)) (even? (- n 1))))
(even? 30000)
