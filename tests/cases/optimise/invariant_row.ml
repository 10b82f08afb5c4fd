(* The row is loaded before the loop, and only if the loop runs.
   shape: element_loads_in_loops=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let answer =
  let rows = [| [| 1; 2; 3 |]; [| 4; 5; 6 |] |] and row = unknown 1 and total = ref 0 in
  for i = 0 to unknown 2 do total := !total + rows.(row).(i) done;
  !total
let () = exit (42 + Bool.to_int (answer <> 15))
