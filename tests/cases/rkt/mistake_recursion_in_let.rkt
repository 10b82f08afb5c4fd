; says: is written (define (f …) …)
(let ([f (lambda (n) (f n))]) (f 1)) ; error here
