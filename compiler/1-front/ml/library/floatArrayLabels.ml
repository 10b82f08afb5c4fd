(* Float.Array, with labels. *)

include FloatArray

let init a ~f = FloatArray.init a f
let sub a ~pos ~len = FloatArray.sub a pos len
let fill a ~pos ~len b = FloatArray.fill a pos len b
let blit ~src ~src_pos ~dst ~dst_pos ~len = FloatArray.blit src src_pos dst dst_pos len
let iter ~f a = FloatArray.iter f a
let iteri ~f a = FloatArray.iteri f a
let map ~f a = FloatArray.map f a
let mapi ~f a = FloatArray.mapi f a
let fold_left ~f ~init a = FloatArray.fold_left f init a
let fold_right ~f a ~init = FloatArray.fold_right f a init
let iter2 ~f a b = FloatArray.iter2 f a b
let map2 ~f a b = FloatArray.map2 f a b
let for_all ~f a = FloatArray.for_all f a
let exists ~f a = FloatArray.exists f a
let mem a ~set = FloatArray.mem a set
let mem_ieee a ~set = FloatArray.mem_ieee a set
let sort ~cmp a = FloatArray.sort cmp a
let stable_sort ~cmp a = FloatArray.stable_sort cmp a
let fast_sort ~cmp a = FloatArray.fast_sort cmp a
let map_to_array ~f a = FloatArray.map_to_array f a
let map_from_array ~f a = FloatArray.map_from_array f a
