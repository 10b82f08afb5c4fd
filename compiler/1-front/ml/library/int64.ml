(* Integers of 64 bits: int under another name. *)

type t = int64

external of_int : int -> int64 = "%identity"
external to_int : int64 -> int = "%identity"
external add : int64 -> int64 -> int64 = "%add"
external sub : int64 -> int64 -> int64 = "%sub"
external mul : int64 -> int64 -> int64 = "%mul"
external div : int64 -> int64 -> int64 = "%div"
external rem : int64 -> int64 -> int64 = "%rem"
external logand : int64 -> int64 -> int64 = "%bit_and"
external logor : int64 -> int64 -> int64 = "%bit_or"
external logxor : int64 -> int64 -> int64 = "%bit_xor"
external shift_left : int64 -> int -> int64 = "%shl"
external shift_right : int64 -> int -> int64 = "%sar"
external shift_right_logical : int64 -> int -> int64 = "%shr"
external of_float : float -> int64 = "%float_to_int"
external to_float : int64 -> float = "%int_to_float"
external bits_of_float : float -> int64 = "%float_to_bits"
external float_of_bits : int64 -> float = "%bits_to_float"
external of_int32 : int32 -> int64 = "%identity"
external of_nativeint : nativeint -> int64 = "%identity"
external to_nativeint : int64 -> nativeint = "%identity"

let zero = 0L
let one = 1L
let minus_one = -1L
let max_int = of_int max_int
let min_int = of_int min_int
let neg n = sub 0L n
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n < 0L then neg n else n
let lognot n = logxor n minus_one
let to_int32 n = Int32.of_int (to_int n)
let unsigned_to_int n = if n < 0L then None else Some (to_int n)
let format spec n = Printf.__c_int spec (to_int n) (to_int n)
let to_string n = string_of_int (to_int n)
let of_string_opt text = Option.map of_int (int_of_string_opt text)
let of_string text = match of_string_opt text with Some n -> n | None -> failwith "Int64.of_string"
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let min (a : t) b = min a b
let max (a : t) b = max a b
let unsigned_compare a b = compare (add a min_int) (add b min_int)

(* Halving first keeps the signed division in range, and leaves the quotient at most one short. *)
let unsigned_div a b =
  let near = if b < 0L then 0L else shift_left (div (shift_right_logical a 1) b) 1 in
  if unsigned_compare (sub a (mul near b)) b < 0 then near else succ near

let unsigned_rem a b = sub a (mul (unsigned_div a b) b)
