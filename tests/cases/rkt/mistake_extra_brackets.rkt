; says: these brackets make a call
((+ 1 2)) ; error here
