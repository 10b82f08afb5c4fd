(* Closures as data: sequences, a state monad and continuation-passing folds. *)
let rec range a b () = if a >= b then Seq.Nil else Seq.Cons (a, range (a + 1) b)

let triples limit =
  range 1 limit
  |> Seq.flat_map (fun a ->
         range a limit
         |> Seq.map (fun b -> (a, b, truncate (sqrt (float ((a * a) + (b * b))))))
         |> Seq.filter (fun (a, b, c) -> (a * a) + (b * b) = c * c))
  |> Seq.fold_left (fun total (_, _, c) -> total + c) 0

type 'a tree = Leaf of 'a | Fork of 'a tree * 'a tree

let rec grow depth = if depth <= 0 then Leaf depth else Fork (grow (depth - 1), grow (depth - 2))
let return x state = (x, state)
let ( >>= ) action next state = let x, state = action state in next x state
let tick state = (state, state + 1)

let rec label = function
  | Leaf _ -> tick >>= fun n -> return (Leaf n)
  | Fork (a, b) -> label a >>= fun a -> label b >>= fun b -> return (Fork (a, b))

let rec fold leaf fork tree k =
  match tree with
  | Leaf x -> k (leaf x)
  | Fork (a, b) -> fold leaf fork a (fun x -> fold leaf fork b (fun y -> k (fork x y)))

let () =
  let tree = grow 20 and total = ref 0 in
  for round = 1 to read_int () do
    let labelled, _ = label tree round in
    total := !total + triples 400 + fold (fun x -> x land 255) ( + ) labelled (fun sum -> sum)
  done;
  Printf.printf "%d\n" !total
