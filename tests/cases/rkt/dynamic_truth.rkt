; expect: '#(1 1 2 #f 7 0 #f 5)
(define (test x) (if x 1 2))
(vector (test 0) (test (vector)) (test #f) (not 3) (and 1 7) (or 0 9) (and #f 1) (or #f (test-free 5)))
(define (test-free x) (or x #t))
