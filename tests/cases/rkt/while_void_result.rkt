; A void result prints nothing, as in Racket.
(let ([x 1]) (set! x 2))
