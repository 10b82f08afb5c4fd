; says: an operator comes first, as in (+ a b)
(1 + 2) ; error here
