; expect: 42
(let ([x 32]) (+ (let ([x 10]) x) x))
