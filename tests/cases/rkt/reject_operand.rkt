(+ 1
   #t) ; error here
