(* A graph of mutable records: breadth-first search, strong components and a spanning forest. *)
type node = {
  mutable edges : (node * int) list;
  mutable distance : int;
  mutable number : int;
  mutable low : int;
  mutable open_ : bool;
  mutable parent : node option;
}

let seed = ref 17
let random bound = seed := !seed * 48271 mod 2147483647; !seed mod bound

let build count =
  let fresh _ = { edges = []; distance = -1; number = 0; low = 0; open_ = false; parent = None } in
  let nodes = Array.init count fresh in
  for _ = 1 to 3 * count do
    let from = nodes.(random count) in
    let target = nodes.(random count) in
    from.edges <- (target, random 1000) :: from.edges
  done;
  nodes

let total_distance nodes source =
  Array.iter (fun n -> n.distance <- -1) nodes;
  let queue = Queue.create () and total = ref 0 in
  source.distance <- 0;
  Queue.add source queue;
  while not (Queue.is_empty queue) do
    let here = Queue.pop queue in
    total := !total + here.distance;
    List.iter (fun (n, _) -> if n.distance < 0 then (n.distance <- here.distance + 1; Queue.add n queue)) here.edges
  done;
  !total

let components nodes =
  let stack = Stack.create () and clock = ref 0 and found = ref 0 in
  let rec visit n =
    incr clock;
    n.number <- !clock;
    n.low <- !clock;
    n.open_ <- true;
    Stack.push n stack;
    List.iter
      (fun (m, _) ->
        if m.number = 0 then (visit m; n.low <- min n.low m.low) else if m.open_ then n.low <- min n.low m.number)
      n.edges;
    if n.low = n.number then begin
      incr found;
      while n.open_ do (Stack.pop stack).open_ <- false done
    end in
  Array.iter (fun n -> if n.number = 0 then visit n) nodes;
  !found

let rec root n = match n.parent with None -> n | Some p -> let r = root p in n.parent <- Some r; r

let forest nodes =
  Array.fold_left (fun all a -> List.fold_left (fun all (b, w) -> (w, a, b) :: all) all a.edges) [] nodes
  |> List.stable_sort (fun (v, _, _) (w, _, _) -> v - w)
  |> List.fold_left
       (fun total (w, a, b) ->
         let a = root a and b = root b in
         if a == b then total else (a.parent <- Some b; total + w))
       0

let () =
  let total = ref 0 in
  for _ = 1 to read_int () do
    let nodes = build 5_000 in
    for i = 0 to 19 do total := !total + total_distance nodes nodes.(i) done;
    total := !total + components nodes + forest nodes
  done;
  Printf.printf "%d\n" !total
