; expect: '#(1 #(4 #(9 #f)))
(define (map f items) (and items (vector (f (vector-ref items 0)) (map f (vector-ref items 1)))))
(define (range a b) (if (> a b) #f (vector a (range (+ a 1) b))))
(map (lambda (n) (* n n)) (range 1 3))
