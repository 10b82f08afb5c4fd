(* `f acc x` makes no closure, though `f` is not known.
   shape: closures=0 unknown_calls=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let operations = [| ( + ); ( * ); (fun a b -> a - (2 * b)) |]
let answer =
  let acc = ref 1 in
  for i = 1 to unknown 10 do acc := operations.(i mod 3) !acc i done;
  !acc
let () = exit (42 + Bool.to_int (answer <> -350))
