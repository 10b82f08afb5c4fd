(+ 1 2.5) ; error here
