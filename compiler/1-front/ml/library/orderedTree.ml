(* The operations of Map over ordered keys, on which Set is built too. Those that need no comparison are in Tree, where
   every application of the functor shares them. *)

open Tree

module Make (Key : sig type t val compare : t -> t -> int end) = struct
  type key = Key.t
  type 'a t = (key, 'a) Tree.t

  let empty = Leaf
  let is_empty map = height map = 0
  let singleton key value = singleton key value

  (* The subtree whose top has the key, or a leaf. *)
  let rec __locate key map =
    match map with
    | Leaf -> map
    | Fork (low, k, _, high, _) ->
        let sign = Key.compare key k in
        if sign = 0 then map else __locate key (if sign < 0 then low else high)

  let find key map = match __locate key map with Fork (_, _, v, _, _) -> v | Leaf -> raise Not_found
  let find_opt key map = match __locate key map with Fork (_, _, v, _, _) -> Some v | Leaf -> None
  let mem key map = match __locate key map with Fork _ -> true | Leaf -> false

  (* Replaces what __locate finds. If that stays the same, so does the map. *)
  let __edit change key map =
    let rec go map =
      match map with
      | Leaf -> change map
      | Fork (low, k, v, high, _) ->
          let sign = Key.compare key k in
          if sign = 0 then change map
          else if sign < 0 then let made = go low in if made == low then map else balance made k v high
          else let made = go high in if made == high then map else balance low k v made in
    go map

  let __put key value place =
    match place with
    | Leaf -> singleton key value
    | Fork (low, _, v, high, levels) -> if v == value then place else Fork (low, key, value, high, levels)

  let __drop = function Leaf -> Leaf | Fork (low, _, _, high, _) -> glue balance low high
  let add key value map = __edit (fun place -> __put key value place) key map
  let remove key map = __edit __drop key map

  let update key f map =
    let change place =
      match f (match place with Fork (_, _, v, _, _) -> Some v | Leaf -> None) with
      | Some value -> __put key value place
      | None -> __drop place in
    __edit change key map

  let rec split key = function
    | Leaf -> (Leaf, None, Leaf)
    | Fork (low, k, v, high, _) ->
        let sign = Key.compare key k in
        if sign = 0 then (low, Some v, high)
        else if sign < 0 then let below, at, above = split key low in (below, at, join above k v high)
        else let below, at, above = split key high in (join low k v below, at, above)

  (* The taller tree gives the key at which both are cut. *)
  let rec merge f a b =
    let combine a_low b_low key x y a_high b_high =
      let high = merge f a_high b_high in
      let value = f key x y in
      join_if (merge f a_low b_low) key value high in
    match (a, b) with
    | Fork (low, k, v, high, levels), _ when levels >= height b ->
        let below, at, above = split k b in
        combine low below k (Some v) at high above
    | _, Fork (low, k, v, high, _) -> let below, at, above = split k a in combine below low k at (Some v) above high
    | _ -> Leaf

  let rec union f a b =
    let combine a_low b_low key value a_high b_high =
      let low = union f a_low b_low in
      let high = union f a_high b_high in
      join_if low key (value ()) high in
    match (a, b) with
    | Leaf, only | only, Leaf -> only
    | Fork (low, k, v, high, levels), _ when levels >= height b ->
        let below, at, above = split k b in
        combine low below k (fun () -> match at with Some w -> f k v w | None -> Some v) high above
    | _, Fork (low, k, v, high, _) ->
        let below, at, above = split k a in
        combine below low k (fun () -> match at with Some w -> f k w v | None -> Some v) above high

  let __cursor_from key map =
    let rec go map rest =
      match map with
      | Leaf -> rest
      | Fork (low, k, v, high, _) ->
          let sign = Key.compare k key in
          if sign < 0 then go high rest else go (if sign = 0 then Leaf else low) (Next (k, v, high, rest)) in
    go map Done

  let __pair key value = (key, value)
  let equal same a b = compare Key.compare (fun v w -> if same v w then 0 else 1) a b = 0
  let compare order a b = compare Key.compare order a b
  let iter f map = iter f map
  let fold f map start = fold f map start
  let for_all holds map = for_all holds map
  let exists holds map = exists holds map
  let filter wanted map = filter wanted map
  let filter_map f map = filter_map f map
  let partition wanted map = partition wanted map
  let mapi f map = mapi f map
  let map f map = mapi (fun _ v -> f v) map
  let cardinal map = size map
  let bindings map = listed __pair map
  let min_binding_opt map = first map
  let max_binding_opt map = last map
  let choose_opt map = first map
  let min_binding map = found (first map)
  let max_binding map = found (last map)
  let choose map = found (first map)
  let find_first_opt wanted map = search true wanted map
  let find_last_opt wanted map = search false wanted map
  let find_first wanted map = found (find_first_opt wanted map)
  let find_last wanted map = found (find_last_opt wanted map)
  let to_seq map = sequence rising __pair (rising map Done)
  let to_rev_seq map = sequence falling __pair (falling map Done)
  let to_seq_from key map = sequence rising __pair (__cursor_from key map)
  let add_seq pairs map = Seq.fold_left (fun map (key, value) -> add key value map) map pairs
  let of_seq pairs = add_seq pairs Leaf
end
