(if #t 1) ; error here
