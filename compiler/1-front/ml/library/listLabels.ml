(* List, with labels. *)

include List

let compare_length_with a ~len = List.compare_length_with a len
let init ~len ~f = List.init len f
let equal ~eq a b = List.equal eq a b
let compare ~cmp a b = List.compare cmp a b
let iter ~f a = List.iter f a
let iteri ~f a = List.iteri f a
let map ~f a = List.map f a
let mapi ~f a = List.mapi f a
let rev_map ~f a = List.rev_map f a
let filter_map ~f a = List.filter_map f a
let concat_map ~f a = List.concat_map f a
let fold_left_map ~f ~init a = List.fold_left_map f init a
let fold_left ~f ~init a = List.fold_left f init a
let fold_right ~f a ~init = List.fold_right f a init
let iter2 ~f a b = List.iter2 f a b
let map2 ~f a b = List.map2 f a b
let rev_map2 ~f a b = List.rev_map2 f a b
let fold_left2 ~f ~init a b = List.fold_left2 f init a b
let fold_right2 ~f a b ~init = List.fold_right2 f a b init
let for_all ~f a = List.for_all f a
let exists ~f a = List.exists f a
let for_all2 ~f a b = List.for_all2 f a b
let exists2 ~f a b = List.exists2 f a b
let mem a ~set = List.mem a set
let memq a ~set = List.memq a set
let find ~f a = List.find f a
let find_opt ~f a = List.find_opt f a
let find_map ~f a = List.find_map f a
let filter ~f a = List.filter f a
let find_all ~f a = List.find_all f a
let filteri ~f a = List.filteri f a
let partition ~f a = List.partition f a
let partition_map ~f a = List.partition_map f a
let mem_assoc a ~map = List.mem_assoc a map
let mem_assq a ~map = List.mem_assq a map
let sort ~cmp a = List.sort cmp a
let stable_sort ~cmp a = List.stable_sort cmp a
let fast_sort ~cmp a = List.fast_sort cmp a
let sort_uniq ~cmp a = List.sort_uniq cmp a
let merge ~cmp a b = List.merge cmp a b
