(* Integers of 32 bits, held in an int with their sign extended. *)

type t = int32

external to_int : int32 -> int = "%identity"
external __of_word : int -> int32 = "%identity"
let of_int n = __of_word ((n lsl 32) asr 32)
let __unsigned n = to_int n land 0xffff_ffff

let zero = 0l
let one = 1l
let minus_one = -1l
let max_int = of_int 0x7fff_ffff
let min_int = of_int 0x8000_0000
let add a b = of_int (to_int a + to_int b)
let sub a b = of_int (to_int a - to_int b)
let mul a b = of_int (to_int a * to_int b)
let div a b = of_int (to_int a / to_int b)
let rem a b = __of_word (to_int a mod to_int b)
let logand a b = __of_word (to_int a land to_int b)
let logor a b = __of_word (to_int a lor to_int b)
let logxor a b = __of_word (to_int a lxor to_int b)
let lognot n = __of_word (lnot (to_int n))
let shift_left n count = of_int (to_int n lsl count)
let shift_right n count = __of_word (to_int n asr count)
let shift_right_logical n count = of_int (__unsigned n lsr count)
let neg n = sub 0l n
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n < 0l then neg n else n
let unsigned_div a b = of_int (__unsigned a / __unsigned b)
let unsigned_rem a b = of_int (__unsigned a mod __unsigned b)
let unsigned_compare a b = compare (__unsigned a) (__unsigned b)
let unsigned_to_int n = Some (__unsigned n)
let format spec n = Printf.__c_int spec (to_int n) (__unsigned n)

(* The nearest float of 32 bits. Adding a power of two whose last place is the target's makes the processor round. *)
let bits_of_float x =
  let exponent = Stdlib.max (__exponent_field x - 1023) (-126) in
  let magnitude =
    if x <> x then 0x7fc0_0000 lor (__fraction_field x lsr 29)
    else if exponent > 127 then 0x7f80_0000
    else ((exponent + 126) lsl 23) + __fraction_field (abs_float x +. __of_bits ((exponent + 29 + 1023) lsl 52)) in
  of_int ((__bits x lsr 63) lsl 31 lor magnitude)

let float_of_bits n =
  let exponent = (to_int n lsr 23) land 255 and fraction = to_int n land 0x7f_ffff in
  let magnitude =
    if exponent = 0 then __bits (float fraction *. 0x1p-149)
    else if exponent < 255 then ((exponent + 896) lsl 52) lor (fraction lsl 29)
    else (0x7ff lsl 52) lor (if fraction = 0 then 0 else (fraction lor 0x40_0000) lsl 29) in
  __of_bits (to_int n land Stdlib.min_int lor magnitude)

let of_float x = of_int (truncate x)
let to_float n = float (to_int n)
let to_string n = string_of_int (to_int n)

(* As with int, a base prefix frees all the bits. *)
let of_string_opt text =
  let prefixed = String.exists (fun c -> c > '9' && c <> '_') text in
  match int_of_string_opt text with
  | Some n when if prefixed then __below (Int.abs n) 0x1_0000_0000 else to_int (of_int n) = n -> Some (of_int n)
  | _ -> None

let of_string text = match of_string_opt text with Some n -> n | None -> failwith "Int32.of_string"
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let min (a : t) b = min a b
let max (a : t) b = max a b
