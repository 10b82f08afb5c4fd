(* A recursive function is cloned for each function that it is given.
   shape: unknown_calls=0 closures=0
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
type tree = Leaf | Node of tree * int * tree
let rec fold f acc = function Leaf -> acc | Node (l, x, r) -> fold f (f (fold f acc l) x) r
let rec grow n = if n = 0 then Leaf else Node (grow (n - 1), n, grow (n - 1))
let answer =
  let tree = grow (unknown 4) and weight = unknown 3 in
  fold (fun a x -> a + (x * weight)) 0 tree + fold max 0 tree
let () = exit (42 + Bool.to_int (answer <> 82))
