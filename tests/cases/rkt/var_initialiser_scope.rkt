; expect: 42
(let ([x 41]) (let ([x (+ x 1)]) x))
