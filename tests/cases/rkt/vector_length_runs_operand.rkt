; input: 0 40
; expect: 42
(+ (vector-length (vector (read) #t)) (read))
