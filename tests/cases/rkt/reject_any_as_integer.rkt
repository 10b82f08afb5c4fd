(+ 1 (inject 1 Integer)) ; error here
