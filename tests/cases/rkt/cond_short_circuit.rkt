; input: 42
; expect: 42
(if (or (and #f (eq? (read) 0)) (or #t (eq? (read) 0))) (read) 0)
