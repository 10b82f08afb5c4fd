(* An option that is made only to be matched is not made.
   shape: records=0 functions=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let half n = if n land 1 = 0 then Some (n / 2) else None
let answer =
  let total = ref 0 in
  for i = 1 to unknown 20 do
    match half i with Some h -> total := !total + h + i | None -> total := !total + 1
  done;
  !total
let () = exit (42 + Bool.to_int (answer <> 175))
