; expect: #f
(let ([b (not (< 1 2))]) (and #t b))
