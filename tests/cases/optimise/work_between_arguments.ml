(* A function that works before its second argument still does so once.
   shape: unknown_calls=3
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let runs = ref 0
let operations = [| (fun a -> incr runs; fun b -> a + b); ( * ) |]
let answer =
  let add_five = operations.(unknown 0) 5 in
  let sum = add_five 1 + add_five 2 in
  (100 * !runs) + sum
let () = exit (42 + Bool.to_int (answer <> 113))
