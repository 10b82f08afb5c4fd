; input: 1 42
; expect: 42
(let ([x (read)]) (read))
