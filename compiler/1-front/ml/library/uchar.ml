(* Unicode scalar values. *)

include (
  struct type t = int let unsafe_of_int n = n let to_int u = u end :
    sig type t val unsafe_of_int : int -> t val to_int : t -> int end)

let is_valid n = __below n 0xd800 || (0xe000 <= n && n <= 0x10ffff)
let of_int n =
  if is_valid n then unsafe_of_int n else invalid_arg (Printf.__unsigned 'X' n ^ " is not an Unicode scalar value")
let of_char c = unsafe_of_int (Char.code c)
let is_char u = to_int u < 256
let unsafe_to_char u = Char.unsafe_chr (to_int u)

let to_char u =
  if is_char u then unsafe_to_char u else invalid_arg (Printf.sprintf "U+%04X is not a latin1 character" (to_int u))

let min = unsafe_of_int 0
let max = unsafe_of_int 0x10ffff
let bom = unsafe_of_int 0xfeff
let rep = unsafe_of_int 0xfffd

let succ u =
  if u = max then invalid_arg "U+10FFFF has no successor"
  else unsafe_of_int (if to_int u = 0xd7ff then 0xe000 else to_int u + 1)

let pred u =
  if u = min then invalid_arg "U+0000 has no predecessor"
  else unsafe_of_int (if to_int u = 0xe000 then 0xd7ff else to_int u - 1)

let hash u = to_int u
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
