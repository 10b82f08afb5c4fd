; expect: 7
((lambda: (n) (+ n 1)) 6)
