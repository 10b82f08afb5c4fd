(* A load is shared up to a store that may reach it, and no further.
   shape: element_loads=2
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let items = Array.make 4 (unknown 1)
let answer =
  let i = unknown 2 and j = unknown 2 in
  let before = items.(i) + items.(i) in
  items.(j) <- 10;
  let after = items.(i) * items.(j) in
  (1000 * before) + after
let () = exit (42 + Bool.to_int (answer <> 2100))
