(inject 1 Boolean) ; error here
