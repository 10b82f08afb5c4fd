; expect trap
((lambda (x) (+ x 1)) #t)
