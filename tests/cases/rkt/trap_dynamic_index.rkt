; expect trap
((lambda (v) (vector-ref v 2)) (vector 1 2))
