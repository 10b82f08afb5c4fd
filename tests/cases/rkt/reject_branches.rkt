(if #t
    1
    #f) ; error here
