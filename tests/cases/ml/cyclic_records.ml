(* Cycles that a `let rec` closes at a record's field. *)
type 'a ring = { value : 'a; mutable before : 'a ring; mutable after : 'a ring }

let lone value =
  let rec node = { value; before = node; after = node } in
  node

let insert ring value =
  let node = { value; before = ring.before; after = ring } in
  ring.before.after <- node;
  ring.before <- node

let to_list ring =
  let rec from node = node.value :: (if node.after == ring then [] else from node.after) in
  from ring

let second { after = { value; _ }; _ } = value

type town = { name : string; roads : (town * int) list }

let rec north = { name = "north"; roads = [ (south, 5); (north, 0) ] }
and south = { name = "south"; roads = [ ({ name = "inn"; roads = [ (south, 1) ] }, 2); (north, 7) ] }

type path = End | Step of { length : int; rest : path }

let rec round = Step { length = 3; rest = Step { length = 4; rest = round } }
let rec walk n = function Step { length; rest } when n > 0 -> length + walk (n - 1) rest | _ -> 0

type set = { mutable parent : set option; greet : unit -> string }

let rec root = { parent = Some root; greet = hello }
and hello () = match root.parent with Some other when other == root -> "own parent" | _ -> "lost"

let () =
  let numbers = lone 1 and words = lone "a" in
  List.iter (insert numbers) [ 2; 3; 4 ];
  insert words "b";
  List.iter (Printf.printf "%d ") (to_list numbers);
  Printf.printf "%s %d %d\n" (second words) (second { numbers with value = 9 }) (compare numbers numbers);
  let rec tour town steps =
    match town.roads with (next, miles) :: _ when steps > 0 -> Printf.printf "%s %d " next.name miles; tour next (steps - 1) | _ -> ()
  in
  tour north 4;
  Printf.printf "\n%d %b %s\n" (walk 5 round) (Step { length = 1; rest = End } = Step { length = 1; rest = End }) (root.greet ())
