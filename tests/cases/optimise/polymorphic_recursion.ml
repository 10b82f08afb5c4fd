(* Polymorphic recursion keeps one generic copy.
   shape: polymorphic=1
   expect exit 0
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
type 'a nest = Flat of 'a | Nest of ('a * 'a) nest
let rec depth : 'a. 'a nest -> int = function Flat _ -> 0 | Nest inner -> 1 + depth inner
let answer = depth (if unknown 1 > 0 then Nest (Nest (Flat ((1, 2), (3, 4)))) else Flat 0)
let () = exit (Bool.to_int (answer <> 2))
