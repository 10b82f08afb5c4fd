; expect trap
; input: 12abc
(read)
