(* So too for three arguments, and a function in a polymorphic data type.
   shape: closures=0 unknown_calls=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
type 'a step = Step of ('a -> int -> int -> 'a)
let steps = [| Step (fun a b c -> a + b + c); Step (fun a b c -> (a * b) - c) |]
let answer =
  let acc = ref 1 in
  for i = 1 to unknown 6 do match steps.(i land 1) with Step f -> acc := f !acc i 2 done;
  !acc
let () = exit (42 + Bool.to_int (answer <> 71))
