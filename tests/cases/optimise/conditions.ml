(* `&&`, `||`, `not` and `compare` become plain branches.
   shape: ordinals=0 switches=2 functions=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let a = unknown 3 and b = unknown 5
let answer = if not (compare a b >= 0 || a = 0) && true then 7 else 9
let () = exit (42 + Bool.to_int (answer <> 7))
