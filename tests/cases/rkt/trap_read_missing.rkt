; expect trap
; input: 1
(+ (read) (read))
