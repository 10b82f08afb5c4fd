(not 0) ; error here
