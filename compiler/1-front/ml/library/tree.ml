(* The balanced trees of Map and Set, with every operation that needs no comparison of keys.

   They are AVL trees whose siblings may differ in height by two. A program sees a tree's shape through `=` and
   the order of some callbacks, so each operation leaves the shape that it leaves in OCaml. *)

type ('k, 'v) t = Leaf | Fork of ('k, 'v) t * 'k * 'v * ('k, 'v) t * int

let height = function Leaf -> 0 | Fork (_, _, _, _, levels) -> levels
let fork low key value high = Fork (low, key, value, high, 1 + max (height low) (height high))
let singleton key value = Fork (Leaf, key, value, Leaf, 1)

let rotate_right low key value high =
  match low with
  | Fork (outer, k, v, Fork (a, middle_key, middle_value, b, levels), _) when levels > height outer ->
      fork (fork outer k v a) middle_key middle_value (fork b key value high)
  | Fork (outer, k, v, inner, _) -> fork outer k v (fork inner key value high)
  | Leaf -> fork low key value high

let rotate_left low key value high =
  match high with
  | Fork (Fork (a, middle_key, middle_value, b, levels), k, v, outer, _) when levels > height outer ->
      fork (fork low key value a) middle_key middle_value (fork b k v outer)
  | Fork (inner, k, v, outer, _) -> fork (fork low key value inner) k v outer
  | Leaf -> fork low key value high

(* For sides whose heights differ by at most three. *)
let balance low key value high =
  let lean = height low - height high in
  if lean > 2 then rotate_right low key value high
  else if lean < -2 then rotate_left low key value high
  else fork low key value high

(* For sides of any heights. An empty side takes the entry all the way down the other. *)
let rec join low key value high =
  match (low, high) with
  | _, Fork (a, k, v, b, levels) when levels > height low + 2 || height low = 0 -> balance (join low key value a) k v b
  | Fork (a, k, v, b, levels), _ when levels > height high + 2 || height high = 0 ->
      balance a k v (join b key value high)
  | _ -> fork low key value high

let rec first = function Fork (Leaf, k, v, _, _) -> Some (k, v) | Fork (low, _, _, _, _) -> first low | Leaf -> None
let rec last = function Fork (_, k, v, Leaf, _) -> Some (k, v) | Fork (_, _, _, high, _) -> last high | Leaf -> None

let rec without_first = function
  | Fork (Leaf, _, _, high, _) -> high
  | Fork (low, k, v, high, _) -> balance (without_first low) k v high
  | Leaf -> Leaf

(* Puts two sides together without an entry between them. *)
let glue build low high =
  match (low, first high) with
  | Leaf, _ -> high
  | _, None -> low
  | _, Some (k, v) -> build low k v (without_first high)

let join_if low key value high = match value with Some v -> join low key v high | None -> glue join low high

(* Traversals *)

let fold f tree start =
  let rec go tree total = match tree with Leaf -> total | Fork (low, k, v, high, _) -> go high (f k v (go low total)) in
  go tree start

let iter (f : 'k -> 'v -> unit) tree = fold (fun k v () -> f k v) tree ()
let rec size = function Leaf -> 0 | Fork (low, _, _, high, _) -> size low + 1 + size high

let listed item tree =
  let rec go tree rest =
    match tree with Leaf -> rest | Fork (low, k, v, high, _) -> go low (item k v :: go high rest) in
  go tree []

let exists holds tree =
  let rec go = function Leaf -> false | Fork (low, k, v, high, _) -> holds k v || go low || go high in
  go tree

let for_all holds tree = not (exists (fun k v -> not (holds k v)) tree)

(* Visits the entries in order, and builds from the bottom. *)
let rebuild empty visit combine tree =
  let rec go = function
    | Leaf -> empty
    | Fork (low, k, v, high, _) as whole ->
        let low = go low in
        let seen = visit k v in
        combine whole low k v seen (go high) in
  go tree

let mapi f tree = rebuild Leaf f (fun whole low k _ v high -> Fork (low, k, v, high, height whole)) tree
let filter_map f tree = rebuild Leaf f (fun _ low k _ v high -> join_if low k v high) tree

let has_sides tree low high = match tree with Fork (a, _, _, b, _) -> a == low && b == high | Leaf -> false

let filter wanted tree =
  let combine whole low k v kept high =
    if not kept then glue join low high else if has_sides whole low high then whole else join low k v high in
  rebuild Leaf wanted combine tree

let partition wanted tree =
  let combine _ (yes_low, no_low) k v kept (yes_high, no_high) =
    if kept then (join yes_low k v yes_high, glue join no_low no_high)
    else (glue join yes_low yes_high, join no_low k v no_high) in
  rebuild (Leaf, Leaf) wanted combine tree

(* The entry nearest one end whose key is wanted. *)
let search from_low wanted tree =
  let rec go best = function
    | Leaf -> best
    | Fork (low, k, v, high, _) ->
        if wanted k then go (Some (k, v)) (if from_low then low else high)
        else go best (if from_low then high else low) in
  go None tree

(* Walking. A cursor holds the entries still to come, each with the tree that follows it. *)

type ('k, 'v) cursor = Done | Next of 'k * 'v * ('k, 'v) t * ('k, 'v) cursor

let rec rising tree rest =
  match tree with Leaf -> rest | Fork (low, k, v, high, _) -> rising low (Next (k, v, high, rest))
let rec falling tree rest =
  match tree with Leaf -> rest | Fork (low, k, v, high, _) -> falling high (Next (k, v, low, rest))

let rec sequence enter item cursor () =
  match cursor with
  | Done -> Seq.Nil
  | Next (k, v, tree, rest) -> Seq.Cons (item k v, sequence enter item (enter tree rest))

let compare order_keys order_values a b =
  let rec go a b =
    match (a, b) with
    | Next (k, v, tree, rest), Next (l, w, other_tree, other_rest) ->
        let sign = order_keys k l in
        let sign = if sign <> 0 then sign else order_values v w in
        if sign <> 0 then sign else go (rising tree rest) (rising other_tree other_rest)
    | Done, Done -> 0
    | Done, _ -> -1
    | _, Done -> 1 in
  go (rising a Done) (rising b Done)

let found = function Some x -> x | None -> raise Not_found
