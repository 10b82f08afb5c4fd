(eq? 1
     #t) ; error here
