; expect trap
(define (f x y) x)
((lambda (g) (g 1)) f)
