(* The larger of two integers is chosen without a branch.
   shape: selects=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let answer = let a = unknown 3 and b = unknown 8 in if a > b then a else b - 1
let () = exit (42 + Bool.to_int (answer <> 7))
