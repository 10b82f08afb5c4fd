; expect: 42
(let ([vector 40] [if 2]) (+ vector if))
