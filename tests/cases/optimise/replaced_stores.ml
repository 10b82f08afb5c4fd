(* A write that a later one replaces goes, once nothing between them can fail.
   shape: element_stores=3
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let a = Array.make (unknown 2) 0
let () = a.(1) <- 1; a.(0) <- a.(1) + 1; a.(1) <- a.(0) + 1; a.(0) <- a.(1) + 1; a.(1) <- a.(0) + a.(1)
let () = exit (42 + Bool.to_int (a.(unknown 0) * a.(unknown 1) <> 28))
