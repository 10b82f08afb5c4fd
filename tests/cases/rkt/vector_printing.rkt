; expect: '#(1 #(#t #()) #<void> #<procedure> #(-2 -2))
(vector 1 (vector #t (vector)) (void) (lambda: () : Integer 0) (make-vector 2 -2))
