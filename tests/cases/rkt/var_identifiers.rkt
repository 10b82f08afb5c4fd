; expect: 42
(let ([x.1 20] [a->b 20] [1+ 1] [even? 1] [λ-ish 0]) (+ x.1 a->b 1+ even? λ-ish))
