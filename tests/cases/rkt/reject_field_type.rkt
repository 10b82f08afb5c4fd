(vector-set! (vector 1) 0
             #t) ; error here
