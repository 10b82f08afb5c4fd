(* A pair that is carried round a loop lives in two variables.
   shape: records=0 functions=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let rec step n ((a, b) as pair) = if n = 0 then pair else step (n - 1) (b, a + b)
let answer = fst (step (unknown 20) (0, 1))
let () = exit (42 + Bool.to_int (answer <> 6765))
