; expect trap
; input: - 5
(read)
