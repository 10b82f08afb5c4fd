; expect: '#(11 12 21)
(define (counter [n : Integer]) : (-> Integer) (lambda: () : Integer (begin (set! n (+ n 1)) n)))
(let ([a (counter 10)] [b (counter 20)]) (vector (a) (a) (b)))
