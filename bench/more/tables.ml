(* Hash tables: a memoised recurrence on integers, and the game of life on a set of pairs. *)
let longest_collatz limit =
  let known = Hashtbl.create 1024 in
  let rec steps n =
    if n = 1 then 0
    else
      try Hashtbl.find known n
      with Not_found ->
        let count = 1 + steps (if n land 1 = 0 then n / 2 else (3 * n) + 1) in
        Hashtbl.add known n count;
        count in
  let best = ref 0 in
  for n = 1 to limit do best := max !best (steps n) done;
  !best

let generation alive =
  let neighbours = Hashtbl.create 256 and next = Hashtbl.create 256 in
  let touch cell =
    Hashtbl.replace neighbours cell (match Hashtbl.find_opt neighbours cell with Some n -> n + 1 | None -> 1) in
  Hashtbl.iter
    (fun (x, y) () ->
      for dx = -1 to 1 do
        for dy = -1 to 1 do
          if dx <> 0 || dy <> 0 then touch (x + dx, y + dy)
        done
      done)
    alive;
  Hashtbl.iter (fun cell n -> if n = 3 || (n = 2 && Hashtbl.mem alive cell) then Hashtbl.add next cell ()) neighbours;
  next

let () =
  let rounds = read_int () and alive = ref (Hashtbl.create 16) in
  List.iter (fun cell -> Hashtbl.add !alive cell ()) [ (1, 0); (2, 0); (0, 1); (1, 1); (1, 2) ];
  for _ = 1 to rounds do alive := generation !alive done;
  Printf.printf "%d %d\n" (Hashtbl.length !alive) (longest_collatz (rounds * 150))
