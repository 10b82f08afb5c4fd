; expect trap
((lambda (g) (g)) 3)
