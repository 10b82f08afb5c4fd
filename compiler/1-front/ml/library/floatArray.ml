(* Float.Array. Any array of floats is unboxed already, so this is Array under a type of its own. *)

type t = floatarray

include Array.Floatarray

let __of items = { __floats = items }

(* Array's complaints, under this module's name. *)
let __checked name work = try work () with Invalid_argument _ -> invalid_arg ("Float.Array." ^ name)
let __same_length name a b =
  if length a <> length b then invalid_arg ("Float.Array." ^ name ^ ": arrays must have the same length")

let create count = __checked "create" (fun () -> create count)
let make count x = let made = create count in Array.fill made.__floats 0 count x; made
let init count f = if count < 0 then invalid_arg "Float.Array.init" else __of (Array.init count f)
let append a b = __of (Array.append a.__floats b.__floats)
let concat all = __of (Array.concat (List.map (fun items -> items.__floats) all))
let sub items start count = __checked "sub" (fun () -> __of (Array.sub items.__floats start count))
let copy items = __of (Array.copy items.__floats)
let fill items start count x = __checked "fill" (fun () -> Array.fill items.__floats start count x)

let blit source from target at count =
  try Array.blit source.__floats from target.__floats at count with Invalid_argument _ -> invalid_arg "Float.array.blit"

let to_list items = Array.to_list items.__floats
let of_list items = __of (Array.of_list items)
let iter f items = Array.iter f items.__floats
let iteri f items = Array.iteri f items.__floats
let map f items = __of (Array.map f items.__floats)
let mapi f items = __of (Array.mapi f items.__floats)
let fold_left f start items = Array.fold_left f start items.__floats
let fold_right f items start = Array.fold_right f items.__floats start
let iter2 f a b = __same_length "iter2" a b; Array.iter2 f a.__floats b.__floats
let map2 f a b = __same_length "map2" a b; __of (Array.map2 f a.__floats b.__floats)
let for_all holds items = Array.for_all holds items.__floats
let exists holds items = Array.exists holds items.__floats
let mem x items = Array.mem x items.__floats
let mem_ieee x items = exists (fun y -> x = y) items
let sort order items = Array.sort order items.__floats
let stable_sort order items = Array.stable_sort order items.__floats
let fast_sort order items = stable_sort order items
let to_seq items = Array.to_seq items.__floats
let to_seqi items = Array.to_seqi items.__floats
let of_seq items = __of (Array.of_seq items)
let map_to_array f items = Array.map f items.__floats
let map_from_array f items = __of (Array.map f items)
