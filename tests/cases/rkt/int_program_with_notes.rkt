; expect: -7
(program () (- (+ 3 4)))
