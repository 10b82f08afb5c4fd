(* Sets of ordered elements: maps whose values are all (). *)

open Tree

module type OrderedType = sig type t val compare : t -> t -> int end

module type S = sig
  type elt
  type t

  val empty : t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val subset : t -> t -> bool
  val iter : (elt -> unit) -> t -> unit
  val map : (elt -> elt) -> t -> t
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val split : elt -> t -> t * bool * t
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Seq.t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t
end

module Make (Element : OrderedType) : S with type elt = Element.t = struct
  module Ordered = OrderedTree.Make (Element)

  type elt = Element.t
  type t = (elt, unit) Tree.t

  let empty = Leaf
  let is_empty set = height set = 0
  let singleton x = singleton x ()
  let mem x set = Ordered.mem x set
  let add x set = Ordered.__edit (function Leaf -> singleton x | present -> present) x set
  let remove x set = Ordered.remove x set
  let find_opt x set = match Ordered.__locate x set with Fork (_, y, _, _, _) -> Some y | Leaf -> None
  let find x set = found (find_opt x set)
  let split x set = let below, at, above = Ordered.split x set in (below, Option.is_some at, above)

  let rec union a b =
    match (a, b) with
    | Leaf, only | only, Leaf -> only
    | Fork (low, x, _, high, levels), Fork (_, y, _, _, other) when levels >= other ->
        if other = 1 then add y a
        else let below, _, above = Ordered.split x b in join (union low below) x () (union high above)
    | Fork (_, x, _, _, levels), Fork (low, y, _, high, _) ->
        if levels = 1 then add x b
        else let below, _, above = Ordered.split y a in join (union below low) y () (union above high)

  (* The elements of `a` that are in `b`, or those that are not. *)
  let rec select shared a b =
    match (a, b) with
    | Leaf, _ -> Leaf
    | _, Leaf -> if shared then Leaf else a
    | Fork (low, x, _, high, _), _ ->
        let below, present, above = split x b in
        join_if (select shared low below) x (if present = shared then Some () else None) (select shared high above)

  let inter a b = select true a b
  let diff a b = select false a b
  let for_all holds set = for_all (fun x () -> holds x) set
  let exists holds set = exists (fun x () -> holds x) set

  (* Whether `b` has each element of `a`, or lacks each. *)
  let rec relates shared a b =
    match (a, b) with
    | Leaf, _ -> true
    | _, Leaf -> not shared
    | Fork (_, x, _, _, 1), _ -> mem x b = shared
    | Fork (low, x, _, high, _), _ ->
        let below, present, above = split x b in
        present = shared && relates shared low below && relates shared high above

  let subset a b = relates true a b
  let disjoint a b = relates false a b
  let compare a b = compare Element.compare (fun () () -> 0) a b
  let equal a b = compare a b = 0
  let iter f set = iter (fun x () -> f x) set
  let fold f set start = fold (fun x () total -> f x total) set start
  let filter wanted set = filter (fun x () -> wanted x) set
  let partition wanted set = partition (fun x () -> wanted x) set
  let cardinal set = size set
  let element x () = x
  let elements set = listed element set
  let min_elt_opt set = Option.map fst (first set)
  let max_elt_opt set = Option.map fst (last set)
  let choose_opt set = min_elt_opt set
  let min_elt set = found (min_elt_opt set)
  let max_elt set = found (max_elt_opt set)
  let choose set = min_elt set
  let find_first_opt wanted set = Option.map fst (search true wanted set)
  let find_last_opt wanted set = Option.map fst (search false wanted set)
  let find_first wanted set = found (find_first_opt wanted set)
  let find_last wanted set = found (find_last_opt wanted set)

  (* Where the new elements are still in order, the sides can be joined as they are. *)
  let place low x high =
    let before a b = match (a, b) with Some a, Some b -> Element.compare a b < 0 | _ -> true in
    if before (max_elt_opt low) (Some x) && before (Some x) (min_elt_opt high) then join low x () high
    else union low (add x high)

  let filter_map f set =
    let combine whole low x () image high =
      match (image, min_elt_opt high) with
      | Some y, _ -> if y == x && has_sides whole low high then whole else place low y high
      | None, None -> low
      | None, Some least -> if is_empty low then high else place low least (without_first high) in
    rebuild Leaf (fun x () -> f x) combine set

  let map f set = filter_map (fun x -> Some (f x)) set

  (* A few elements are added in turn. More are sorted, and then halved. *)
  let of_list items =
    let rec build sorted start count =
      let low = count / 2 in
      if count = 0 then Leaf
      else fork (build sorted start low) sorted.(start + low) () (build sorted (start + low + 1) (count - low - 1)) in
    if List.compare_length_with items 5 <= 0 then List.fold_left (fun set x -> add x set) Leaf items
    else
      let sorted = Array.of_list (List.sort_uniq Element.compare items) in
      build sorted 0 (Array.length sorted)

  let to_seq set = sequence rising element (rising set Done)
  let to_rev_seq set = sequence falling element (falling set Done)
  let to_seq_from x set = sequence rising element (Ordered.__cursor_from x set)
  let add_seq items set = Seq.fold_left (fun set x -> add x set) set items
  let of_seq items = add_seq items Leaf
end
