(* A reference that is written under a handler which reads it stays in memory.
   shape: handlers=1 stores=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let answer =
  let items = [| 4; 8; 15 |] and seen = ref 0 in
  try
    for i = 0 to unknown 5 do seen := !seen + items.(i) done;
    0
  with Invalid_argument _ -> !seen
let () = exit (42 + Bool.to_int (answer <> 27))
