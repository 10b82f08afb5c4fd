; expect: 19
(let ([x 1] [y 2]) (let ([x y] [y x]) (let* ([x (* x 10)] [z (- x y)]) z)))
