(* A call through a record is direct if only one function can be there.
   shape: unknown_calls=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
type order = { less : int -> int -> bool; mutable uses : int }
let orders = Array.init (unknown 3) (fun uses -> { less = (fun a b -> a < b); uses })
let answer = Array.fold_left (fun total o -> if o.less o.uses 2 then total + 1 else total) 0 orders
let () = exit (42 + Bool.to_int (answer <> 2))
