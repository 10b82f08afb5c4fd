; expect: 120
(((lambda (f) (f f)) (λ (self) (lambda (n) (if (eq? n 0) 1 (* n ((self self) (- n 1))))))) 5)
