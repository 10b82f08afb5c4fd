(* Functions that call each other in tail position become one loop, here with two ways in.
   shape: functions=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let rec even n steps = if n = 0 then steps else odd (n - 1) (steps + 1)
and odd n steps = if n = 0 then -steps else even (n - 1) (steps + 2)
let answer = 1 + if unknown 1 > 0 then even (unknown 10) 0 else odd (unknown 7) 0
let () = exit (42 + Bool.to_int (answer <> 16))
