; expect: 42
(let ([x (inject 42 Integer)]) (if (integer? x) (project x Integer) 0))
