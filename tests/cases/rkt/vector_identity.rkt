; expect: '#(#t #f)
(let ([a (vector 3 7)]) (let ([b a]) (vector (eq? a b) (eq? a (vector 3 7)))))
