(vector-ref (vector 1 2)
            2) ; error here
