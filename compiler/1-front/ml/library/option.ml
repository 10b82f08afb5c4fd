(* Optional values. *)

type 'a t = 'a option = None | Some of 'a

let none = None
let some x = Some x
let get = function Some x -> x | None -> invalid_arg "option is None"
let value option ~default = match option with Some x -> x | None -> default
let fold ~none ~some = function Some x -> some x | None -> none
let to_result ~none = function Some x -> Ok x | None -> Error none
let bind option f = match option with Some x -> f x | None -> None
let join nested = bind nested (fun inner -> inner)
let map f = function Some x -> Some (f x) | None -> None
let iter f = function Some x -> f x | None -> ()
let is_none = function Some _ -> false | None -> true
let is_some = function Some _ -> true | None -> false
let to_list = function Some x -> [ x ] | None -> []
let to_seq = function Some x -> Seq.return x | None -> Seq.empty

let equal (same : 'a -> 'a -> bool) a b =
  match (a, b) with Some x, Some y -> same x y | _ -> is_none a && is_none b

let compare (order : 'a -> 'a -> int) a b =
  match (a, b) with
  | Some x, Some y -> order x y
  | _ -> compare (is_some a) (is_some b)
