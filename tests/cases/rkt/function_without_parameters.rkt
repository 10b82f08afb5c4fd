; input: 50 8
; expect: 42
(define (next) : Integer (read))
(define (call [f : (-> Integer)]) : Integer (f))
(- (call next) (next))
