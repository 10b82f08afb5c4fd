; expect: '#(#t #f #t #t #f #t #f #t)
(vector (< 1 2) (< 2 2) (<= 2 2) (> 3 2) (>= 2 3) (eq? 4 4) (eq? #t #f) (eq? (void) (void)))
