(* A sum over a list becomes a loop.
   shape: functions=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let rec sum = function [] -> 0 | x :: rest -> x + sum rest - 1
let rec product = function [] -> 1 | x :: rest -> product rest * x
let answer = let items = [ unknown 3; 4; 5 ] in sum items + (100 * product items)
let () = exit (42 + Bool.to_int (answer <> 6009))
