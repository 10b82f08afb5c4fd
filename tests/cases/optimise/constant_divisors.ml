(* No division by a constant is left.
   shape: divisions=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let answer = let n = unknown (-1234) in (n / 10) + (n mod 7) + (n / 8) + (n mod 4) + (n / -3) + if n mod 2 = 0 then 500 else 0
let () = exit (42 + Bool.to_int (answer <> 630))
