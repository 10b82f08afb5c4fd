(vector-ref (vector 1 #t)
            (read)) ; error here
