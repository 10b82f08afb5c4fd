(let ([x 1]) ; error here
  (+ x 1)
