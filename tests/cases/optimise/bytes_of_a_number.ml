(* Four bytes that make one number are read at once, and fail together.
   shape: wide_loads=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let word s i = Char.code s.[i] lsl 24 lor (Char.code s.[i + 1] lsl 16) lor (Char.code s.[i + 2] lsl 8) lor Char.code s.[i + 3]
let answer = ref 0
let () = try for i = 0 to unknown 9 do answer := !answer + word "\001\002\003\004\005" (unknown i) done with Invalid_argument _ -> ()
let () = exit (42 + Bool.to_int (!answer <> 0x01020304 + 0x02030405))
