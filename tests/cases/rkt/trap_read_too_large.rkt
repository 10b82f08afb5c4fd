; expect trap
; input: 9223372036854775808
(read)
