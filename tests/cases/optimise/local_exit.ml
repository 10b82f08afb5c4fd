(* An exception that is caught in the function that raises it is a jump.
   shape: handlers=0 stores=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let answer =
  let items = [| 4; 8; 15; 16; 23 |] and seen = ref 0 in
  try
    for i = 0 to 4 do
      if items.(i) > unknown 10 then raise Exit;
      seen := !seen + items.(i)
    done;
    0
  with Exit -> !seen
let () = exit (42 + Bool.to_int (answer <> 12))
