#lang racket
; expect: 42
#| a #| nested |# comment |#
(+ 40 #;(* 9 9) #; #; 1 2 [- 4 +2]) ; the end
