; expect trap
(make-vector -1 0)
