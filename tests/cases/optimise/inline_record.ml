(* A constructor and its inline record are one object.
   shape: records=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
type chain = End | Link of { mutable value : int; next : chain }
let answer =
  let chain = ref End in
  for value = 1 to unknown 5 do chain := Link { value; next = !chain } done;
  let rec bump = function End -> () | Link l -> l.value <- l.value * 3; bump l.next in
  let rec sum total = function End -> total | Link { value; next } -> sum (total + value) next in
  bump !chain;
  sum 0 !chain
let () = exit (42 + Bool.to_int (answer <> 45))
