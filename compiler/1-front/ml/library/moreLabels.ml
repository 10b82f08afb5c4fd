(* Hashtbl, Map and Set, with labels. *)

module Hashtbl = struct
  include Hashtbl

  let add a ~key ~data = add a key data
  let replace a ~key ~data = replace a key data
  let iter ~f a = iter (fun key data -> f ~key ~data) a
  let filter_map_inplace ~f a = filter_map_inplace (fun key data -> f ~key ~data) a
  let fold ~f a ~init = fold (fun key data total -> f ~key ~data total) a init

  module type S = sig
    include Hashtbl.S

    val add : 'a t -> key:key -> data:'a -> unit
    val replace : 'a t -> key:key -> data:'a -> unit
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val filter_map_inplace : f:(key:key -> data:'a -> 'a option) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
  end

  module type SeededS = sig
    include Hashtbl.SeededS

    val add : 'a t -> key:key -> data:'a -> unit
    val replace : 'a t -> key:key -> data:'a -> unit
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val filter_map_inplace : f:(key:key -> data:'a -> 'a option) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
  end

  module Make (Key : HashedType) : S with type key = Key.t and type 'a t = 'a Hashtbl.Make(Key).t = struct
    include Hashtbl.Make (Key)

    let add a ~key ~data = add a key data
    let replace a ~key ~data = replace a key data
    let iter ~f a = iter (fun key data -> f ~key ~data) a
    let filter_map_inplace ~f a = filter_map_inplace (fun key data -> f ~key ~data) a
    let fold ~f a ~init = fold (fun key data total -> f ~key ~data total) a init
  end

  module MakeSeeded (Key : SeededHashedType) :
    SeededS with type key = Key.t and type 'a t = 'a Hashtbl.MakeSeeded(Key).t = struct
    include Hashtbl.MakeSeeded (Key)

    let add a ~key ~data = add a key data
    let replace a ~key ~data = replace a key data
    let iter ~f a = iter (fun key data -> f ~key ~data) a
    let filter_map_inplace ~f a = filter_map_inplace (fun key data -> f ~key ~data) a
    let fold ~f a ~init = fold (fun key data total -> f ~key ~data total) a init
  end
end

module Map = struct
  module type OrderedType = Map.OrderedType

  module type S = sig
    include Map.S

    val add : key:key -> data:'a -> 'a t -> 'a t
    val update : key:key -> f:('a option -> 'a option) -> 'a t -> 'a t
    val merge : f:(key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
    val union : f:(key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
    val compare : cmp:('a -> 'a -> int) -> 'a t -> 'a t -> int
    val equal : cmp:('a -> 'a -> bool) -> 'a t -> 'a t -> bool
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
    val for_all : f:(key -> 'a -> bool) -> 'a t -> bool
    val exists : f:(key -> 'a -> bool) -> 'a t -> bool
    val filter : f:(key -> 'a -> bool) -> 'a t -> 'a t
    val filter_map : f:(key -> 'a -> 'b option) -> 'a t -> 'b t
    val partition : f:(key -> 'a -> bool) -> 'a t -> 'a t * 'a t
    val find_first : f:(key -> bool) -> 'a t -> key * 'a
    val find_first_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val find_last : f:(key -> bool) -> 'a t -> key * 'a
    val find_last_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val map : f:('a -> 'b) -> 'a t -> 'b t
    val mapi : f:(key -> 'a -> 'b) -> 'a t -> 'b t
  end

  module Make (Key : OrderedType) : S with type key = Key.t and type 'a t = 'a Map.Make(Key).t = struct
    include Map.Make (Key)

    let add ~key ~data a = add key data a
    let update ~key ~f a = update key f a
    let merge ~f a b = merge f a b
    let union ~f a b = union f a b
    let compare ~cmp a b = compare cmp a b
    let equal ~cmp a b = equal cmp a b
    let iter ~f a = iter (fun key data -> f ~key ~data) a
    let fold ~f a ~init = fold (fun key data total -> f ~key ~data total) a init
    let for_all ~f a = for_all f a
    let exists ~f a = exists f a
    let filter ~f a = filter f a
    let filter_map ~f a = filter_map f a
    let partition ~f a = partition f a
    let find_first ~f a = find_first f a
    let find_first_opt ~f a = find_first_opt f a
    let find_last ~f a = find_last f a
    let find_last_opt ~f a = find_last_opt f a
    let map ~f a = map f a
    let mapi ~f a = mapi f a
  end
end

module Set = struct
  module type OrderedType = Set.OrderedType

  module type S = sig
    include Set.S

    val iter : f:(elt -> unit) -> t -> unit
    val map : f:(elt -> elt) -> t -> t
    val fold : f:(elt -> 'a -> 'a) -> t -> init:'a -> 'a
    val for_all : f:(elt -> bool) -> t -> bool
    val exists : f:(elt -> bool) -> t -> bool
    val filter : f:(elt -> bool) -> t -> t
    val filter_map : f:(elt -> elt option) -> t -> t
    val partition : f:(elt -> bool) -> t -> t * t
    val find_first : f:(elt -> bool) -> t -> elt
    val find_first_opt : f:(elt -> bool) -> t -> elt option
    val find_last : f:(elt -> bool) -> t -> elt
    val find_last_opt : f:(elt -> bool) -> t -> elt option
  end

  module Make (Key : OrderedType) : S with type elt = Key.t and type t = Set.Make(Key).t = struct
    include Set.Make (Key)

    let iter ~f a = iter f a
    let map ~f a = map f a
    let fold ~f a ~init = fold f a init
    let for_all ~f a = for_all f a
    let exists ~f a = exists f a
    let filter ~f a = filter f a
    let filter_map ~f a = filter_map f a
    let partition ~f a = partition f a
    let find_first ~f a = find_first f a
    let find_first_opt ~f a = find_first_opt f a
    let find_last ~f a = find_last f a
    let find_last_opt ~f a = find_last_opt f a
  end
end
