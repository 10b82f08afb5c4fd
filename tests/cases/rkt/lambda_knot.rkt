; expect: 120
(let ([fact (lambda: ([n : Integer]) : Integer 0)])
  (begin
    (set! fact (lambda: ([n : Integer]) : Integer (if (eq? n 0) 1 (* n (fact (- n 1))))))
    (fact 5)))
