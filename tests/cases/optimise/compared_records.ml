(* A record that == compares keeps its identity; one of another type is still passed in pieces.
   shape: records=1
   expect exit 42
*)
type entry = { key : int; value : int }
let unknown n = n + int_of_float (Sys.time () *. 0.)
let missing = { key = 0; value = 0 }

let last_below limit =
  let best = ref missing in
  for i = 1 to limit - 1 do best := { key = i; value = i * i } done;
  !best

let rec step n ((a, b) as pair) = if n = 0 then pair else step (n - 1) (b, a + b)
let right = last_below (unknown 1) == missing && fst (step (unknown 20) (0, 1)) = 6765
let () = exit (if right then 42 else 1)
