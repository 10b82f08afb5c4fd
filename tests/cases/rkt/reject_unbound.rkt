(let ([x 1])
  (+ x y)) ; error here
