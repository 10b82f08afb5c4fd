(* Integers of the machine's width: int64 under another name. *)

type t = nativeint

external __of : int64 -> nativeint = "%identity"
external __wide : nativeint -> int64 = "%identity"

let size = 64
let zero = 0n
let one = 1n
let minus_one = -1n
let max_int = __of Int64.max_int
let min_int = __of Int64.min_int
let neg n = __of (Int64.neg (__wide n))
let succ n = __of (Int64.succ (__wide n))
let pred n = __of (Int64.pred (__wide n))
let abs n = __of (Int64.abs (__wide n))
let lognot n = __of (Int64.lognot (__wide n))
let add a b = __of (Int64.add (__wide a) (__wide b))
let sub a b = __of (Int64.sub (__wide a) (__wide b))
let mul a b = __of (Int64.mul (__wide a) (__wide b))
let div a b = __of (Int64.div (__wide a) (__wide b))
let rem a b = __of (Int64.rem (__wide a) (__wide b))
let unsigned_div a b = __of (Int64.unsigned_div (__wide a) (__wide b))
let unsigned_rem a b = __of (Int64.unsigned_rem (__wide a) (__wide b))
let logand a b = __of (Int64.logand (__wide a) (__wide b))
let logor a b = __of (Int64.logor (__wide a) (__wide b))
let logxor a b = __of (Int64.logxor (__wide a) (__wide b))
let min a b = __of (Int64.min (__wide a) (__wide b))
let max a b = __of (Int64.max (__wide a) (__wide b))
let shift_left n count = __of (Int64.shift_left (__wide n) count)
let shift_right n count = __of (Int64.shift_right (__wide n) count)
let shift_right_logical n count = __of (Int64.shift_right_logical (__wide n) count)
let equal a b = Int64.equal (__wide a) (__wide b)
let compare a b = Int64.compare (__wide a) (__wide b)
let unsigned_compare a b = Int64.unsigned_compare (__wide a) (__wide b)
let of_int x = __of (Int64.of_int x)
let of_int32 x = __of (Int64.of_int32 x)
let of_float x = __of (Int64.of_float x)
let to_int n = Int64.to_int (__wide n)
let unsigned_to_int n = Int64.unsigned_to_int (__wide n)
let to_int32 n = Int64.to_int32 (__wide n)
let to_float n = Int64.to_float (__wide n)
let to_string n = Int64.to_string (__wide n)
let format spec n = Int64.format spec (__wide n)
let of_string_opt text = Option.map __of (Int64.of_string_opt text)
let of_string text = match of_string_opt text with Some n -> n | None -> failwith "Nativeint.of_string"
