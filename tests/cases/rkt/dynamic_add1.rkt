; expect: 4
((lambda (f) (f (f (sub1 3)))) add1)
