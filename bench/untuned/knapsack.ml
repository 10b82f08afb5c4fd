(* The knapsack problem, by a table that is filled from its end. *)
let () =
  let room = 100_000 in
  let best = Array.make (room + 1) 0 in
  for item = 1 to read_int () do
    let weight = item * 37 mod 500 + 1 and value = item * 91 mod 700 in
    for used = room downto weight do best.(used) <- max best.(used) (best.(used - weight) + value) done
  done;
  Printf.printf "%d\n" best.(room)
