(let ([x 1])
  (x 2)) ; error here
