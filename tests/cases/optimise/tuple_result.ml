(* A recursive function returns a pair as two results.
   shape: records=0 functions=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let rec fibs n = if n = 0 then (0, 1) else let a, b = fibs (n - 1) in (b, a + b)
let answer = let a, b = fibs (unknown 20) in a + b
let () = exit (42 + Bool.to_int (answer <> 17711))
