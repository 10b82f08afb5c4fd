(* Unicode scalar values. *)

type t = { __scalar : int }

let is_valid n = __below n 0xd800 || (0xe000 <= n && n <= 0x10ffff)
let of_int n =
  if is_valid n then { __scalar = n } else invalid_arg (Printf.__unsigned 'X' n ^ " is not an Unicode scalar value")
let to_int u = u.__scalar
let of_char c = { __scalar = Char.code c }
let is_char u = u.__scalar < 256
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
