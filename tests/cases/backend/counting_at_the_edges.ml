(* expect: 3 3 3 3
*)
(* input: 2
*)
(* A loop's step may move to its head, where the counter wraps on the way in. *)
let () =
  let n = read_int () in
  let a = ref 0 and b = ref 0 and c = ref 0 and d = ref 0 in
  for _ = min_int to min_int + n do incr a done;
  for _ = max_int - n to max_int do incr b done;
  for _ = max_int downto max_int - n do incr c done;
  for _ = min_int + n downto min_int do incr d done;
  Printf.printf "%d %d %d %d\n" !a !b !c !d
