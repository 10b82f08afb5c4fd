(* What a threaded block binds is still there, even for a closure, after its branches meet again.
   shape: functions=2
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let kept = ref [| (fun x -> x + 1) |]
let answer =
  let total = ref 0 in
  for i = 1 to unknown 9 do
    let big, size = if i > 5 then (true, i * i) else if i = 2 then (true, 100) else (false, -i) in
    if big then total := !total + size else total := !total * 2;
    total := !kept.(0) !total;
    !kept.(0) <- fun x -> x + size
  done;
  !total
let () = exit (42 + Bool.to_int (answer <> 1564))
