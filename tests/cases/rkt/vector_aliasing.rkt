; expect: 42
(let ([a (vector 3 7)]) (let ([b a]) (let ([_ (vector-set! b 0 42)]) (vector-ref a 0))))
