(let ([x 1])
  (set! x #f)) ; error here
