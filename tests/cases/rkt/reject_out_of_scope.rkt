(+ (let ([x 1]) x)
   x) ; error here
