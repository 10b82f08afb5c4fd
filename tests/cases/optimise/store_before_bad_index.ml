(* An access that may fail does not pass a store.
   shape: element_loads_in_loops=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let answer =
  let log = [| 0; 0 |] and row = unknown 7 and total = ref 0 in
  (try for i = 0 to unknown 1 do log.(i) <- 5; total := !total + log.(row) done with Invalid_argument _ -> ());
  log.(0)
let () = exit (42 + Bool.to_int (answer <> 5))
