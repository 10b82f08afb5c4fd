(* IEEE 754 doubles. *)

type t = float
type fpclass = Stdlib.fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let zero = 0.
let one = 1.
let minus_one = -1.
let pi = 3.141592653589793
let epsilon = epsilon_float
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let max_float = max_float
let min_float = min_float

let neg x = -.x
let add x y = x +. y
let sub x y = x -. y
let mul x y = x *. y
let div x y = x /. y
let rem x y = mod_float x y
let pow x y = x ** y
let abs x = abs_float x
let copy_sign x sign = copysign x sign
let sign_bit x = __bits x < 0
let of_int n = float n
let to_int x = truncate x
let of_string text = float_of_string text
let of_string_opt text = float_of_string_opt text
let to_string x = string_of_float x

external cbrt : float -> float = "math.cbrt"
external exp2 : float -> float = "math.exp2"
external log2 : float -> float = "math.log2"
external trunc : float -> float = "math.trunc"
external round : float -> float = "math.round"
external erf : float -> float = "math.erf"
external erfc : float -> float = "math.erfc"
external fma : float -> float -> float -> float = "math.fma"
let sqrt x = sqrt x
let exp x = exp x
let expm1 x = expm1 x
let log x = log x
let log10 x = log10 x
let log1p x = log1p x
let sin x = sin x
let cos x = cos x
let tan x = tan x
let asin x = asin x
let acos x = acos x
let atan x = atan x
let sinh x = sinh x
let cosh x = cosh x
let tanh x = tanh x
let asinh x = asinh x
let acosh x = acosh x
let atanh x = atanh x
let ceil x = ceil x
let floor x = floor x
let frexp x = frexp x
let modf x = modf x
let classify_float x = classify_float x
let atan2 y x = atan2 y x
let hypot x y = hypot x y
let ldexp x exponent = ldexp x exponent

let is_nan (x : float) = x <> x
let is_finite x = __exponent_field x <> 0x7ff
let is_infinite x = abs x = infinity
let is_integer x = is_finite x && trunc x = x

(* Floats of one sign are ordered as their bits are. *)
let succ x =
  if is_nan x || x = infinity then x
  else if x = 0. then __of_bits 1
  else __of_bits (if x > 0. then __bits x + 1 else __bits x - 1)

let pred x = -.succ (-.x)
let next_after x target =
  if x < target then succ x else if x > target then pred x else if x = target then target else nan

let compare (x : float) y = compare x y
let equal x y = compare x y = 0
external hash : float -> int = "%hash_any"

(* -0. is less than 0. here. A nan wins, except in the _num forms. *)
let __less x y = x < y || (x = y && sign_bit x)
let min x y = if is_nan x || __less x y then x else y
let max x y = if is_nan x || __less y x then x else y
let min_num x y = if is_nan y || __less x y then x else y
let max_num x y = if is_nan y || __less y x then x else y
let min_max x y = (min x y, max x y)
let min_max_num x y = (min_num x y, max_num x y)

module Array = FloatArray
module ArrayLabels = FloatArrayLabels
