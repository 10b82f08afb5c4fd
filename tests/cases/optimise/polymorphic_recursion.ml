(* Polymorphic recursion keeps a generic copy of each function.
   shape: polymorphic=2
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
type 'a nest = Flat of 'a | Nest of ('a * 'a) nest
let rec depth : 'a. 'a nest -> int = function Flat _ -> 0 | Nest inner -> 1 + depth inner
let rec nest : 'a. 'a -> int -> 'a nest = fun x n -> if n = 0 then Flat x else Nest (nest (x, x) (n - 1))
let answer = depth (nest 1 (unknown 9))
let () = exit (42 + Bool.to_int (answer <> 9))
