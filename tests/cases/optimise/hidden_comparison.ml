(* Specialising a polymorphic function removes its hidden comparison.
   shape: unknown_calls=0 polymorphic=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let rec insert x = function [] -> [ x ] | y :: rest as all -> if x <= y then x :: all else y :: insert x rest
let rec sort = function [] -> [] | x :: rest -> insert x (sort rest)
let answer = List.hd (sort [ unknown 4; 2; 9 ]) + (10 * String.length (List.hd (sort [ "pear"; "fig" ])))
let () = exit (42 + Bool.to_int (answer <> 32))
