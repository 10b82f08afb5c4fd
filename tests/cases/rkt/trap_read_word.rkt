; expect trap
; input: forty
(read)
