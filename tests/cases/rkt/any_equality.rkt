; expect: '#(#t #f #f)
(let ([one (inject 1 Integer)])
  (vector (eq? one (inject 1 Integer)) (eq? one (inject 2 Integer)) (eq? one (inject #t Boolean))))
