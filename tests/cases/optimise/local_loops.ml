(* Nested iterators over local references become loops over variables.
   shape: functions=0 stores=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let answer =
  let sum = ref 0 and best = ref 0 and items = unknown 3 :: [ 1; 4; 1; 5 ] and scale = unknown 2 in
  List.iter (fun x -> List.iter (fun y -> sum := !sum + (x * y * scale); if y > !best then best := y) items) items;
  !sum + !best
let () = exit (42 + Bool.to_int (answer <> 397))
