; expect trap
(vector-set! (make-vector 3 0) -1 0)
