(* Dynamic programming: edit distance over a table, and a knapsack over one row. *)
let seed = ref 11
let random bound = seed := !seed * 48271 mod 2147483647; !seed mod bound

let distance a b =
  let m = String.length a and n = String.length b in
  let table = Array.make_matrix (m + 1) (n + 1) 0 in
  for i = 0 to m do table.(i).(0) <- i done;
  for j = 0 to n do table.(0).(j) <- j done;
  for i = 1 to m do
    for j = 1 to n do
      let change = if a.[i - 1] = b.[j - 1] then 0 else 1 in
      table.(i).(j) <- min (table.(i - 1).(j - 1) + change) (1 + min table.(i - 1).(j) table.(i).(j - 1))
    done
  done;
  table.(m).(n)

let knapsack items room =
  let best = Array.make (room + 1) 0 in
  List.iter
    (fun (weight, worth) ->
      for w = room downto weight do
        let taken = best.(w - weight) + worth in
        if taken > best.(w) then best.(w) <- taken
      done)
    items;
  best.(room)

let () =
  let strand () = String.init 500 (fun _ -> "acgt".[random 4]) in
  let edits = ref 0 and worth = ref 0 in
  for _ = 1 to read_int () do
    let a = strand () in
    edits := !edits + distance a (strand ());
    worth := !worth + knapsack (List.init 200 (fun _ -> let w = 1 + random 400 in (w, w + random 100))) 10_000
  done;
  Printf.printf "%d %d\n" !edits !worth
