(* Levenshtein's distance, a row at a time. *)
let distance a b =
  let n = String.length b in
  let above = ref (Array.init (n + 1) (fun j -> j)) and row = ref (Array.make (n + 1) 0) in
  for i = 1 to String.length a do
    let up = !above and here = !row in
    here.(0) <- i;
    for j = 1 to n do
      let cost = if a.[i - 1] = b.[j - 1] then 0 else 1 in
      here.(j) <- min (min (up.(j) + 1) (here.(j - 1) + 1)) (up.(j - 1) + cost)
    done;
    above := here; row := up
  done;
  !above.(n)

let () =
  let text seed = String.init 2000 (fun i -> Char.chr (97 + (i * i + i / 7 * seed) mod 13)) and sum = ref 0 in
  for round = 1 to read_int () do sum := !sum + distance (text round) (text (round + 1)) done;
  Printf.printf "%d\n" !sum
