(* Mutable strings. Most of this is String's code, reading through a view that makes no copy. *)

type t = bytes

external length : bytes -> int = "%string_length"
external get : bytes -> int -> char = "%string_get"
external set : bytes -> int -> char -> unit = "%bytes_set"
external unsafe_get : bytes -> int -> char = "%string_get"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_set"
external unsafe_to_string : bytes -> string = "%freeze"

let create count = __create count
let empty = __new_bytes 0
let make count c = String.__make count c
let init count f = String.__init count f
let of_string text = String.to_bytes text
let to_string bytes = String.of_bytes bytes

(* A literal is read-only memory, so this one copies too. *)
let unsafe_of_string text = of_string text

let copy bytes = of_string (__freeze bytes)
let sub bytes start count = String.__sub (__freeze bytes) start count
let sub_string bytes start count = __freeze (sub bytes start count)
let concat separator parts = String.__concat (__freeze separator) (List.map __freeze parts)
let cat left right = concat empty [ left; right ]
let blit source from target at count = String.__blit "Bytes.blit" (__freeze source) from target at count
let blit_string text from target at count = String.blit text from target at count

let fill bytes start count c = String.fill bytes start count c
let unsafe_fill bytes start count c = fill bytes start count c
let unsafe_blit source from target at count = blit source from target at count
let unsafe_blit_string text from target at count = blit_string text from target at count

let extend bytes left right =
  let made = create (length bytes + left + right) in
  let from = max 0 (0 - left) and at = max 0 left in
  let count = min (length bytes - from) (length made - at) in
  if count > 0 then blit bytes from made at count;
  made

let mapi f bytes = init (length bytes) (fun i -> f i (get bytes i))
let map f bytes = mapi (fun _ c -> f c) bytes
let split_on_char separator bytes = List.map of_string (String.split_on_char separator (__freeze bytes))
let of_seq characters = of_string (String.of_seq characters)
let compare a b = String.compare (__freeze a) (__freeze b)
let equal a b = compare a b = 0

let uppercase_ascii bytes = of_string (String.uppercase_ascii (__freeze bytes))
let lowercase_ascii bytes = of_string (String.lowercase_ascii (__freeze bytes))
let capitalize_ascii bytes = of_string (String.capitalize_ascii (__freeze bytes))
let uncapitalize_ascii bytes = of_string (String.uncapitalize_ascii (__freeze bytes))
let trim bytes = of_string (String.trim (__freeze bytes))
let escaped bytes = of_string (String.escaped (__freeze bytes))

let iter f bytes = String.iter f (__freeze bytes)
let iteri f bytes = String.iteri f (__freeze bytes)
let exists f bytes = String.exists f (__freeze bytes)
let for_all f bytes = String.for_all f (__freeze bytes)
let fold_left f start bytes = String.fold_left f start (__freeze bytes)
let fold_right f bytes start = String.fold_right f (__freeze bytes) start
let to_seq bytes = String.to_seq (__freeze bytes)
let to_seqi bytes = String.to_seqi (__freeze bytes)

let index bytes c = String.index (__freeze bytes) c
let index_opt bytes c = String.index_opt (__freeze bytes) c
let rindex bytes c = String.rindex (__freeze bytes) c
let rindex_opt bytes c = String.rindex_opt (__freeze bytes) c
let contains bytes c = String.contains (__freeze bytes) c
let index_from bytes i c = String.index_from (__freeze bytes) i c
let index_from_opt bytes i c = String.index_from_opt (__freeze bytes) i c
let rindex_from bytes i c = String.rindex_from (__freeze bytes) i c
let rindex_from_opt bytes i c = String.rindex_from_opt (__freeze bytes) i c
let contains_from bytes i c = String.contains_from (__freeze bytes) i c
let rcontains_from bytes i c = String.rcontains_from (__freeze bytes) i c

let starts_with ~prefix bytes = String.starts_with ~prefix:(__freeze prefix) (__freeze bytes)
let ends_with ~suffix bytes = String.ends_with ~suffix:(__freeze suffix) (__freeze bytes)

(* Binary integers *)

let get_uint8 bytes i = String.get_uint8 (__freeze bytes) i
let get_int8 bytes i = String.get_int8 (__freeze bytes) i
let get_uint16_le bytes i = String.get_uint16_le (__freeze bytes) i
let get_uint16_be bytes i = String.get_uint16_be (__freeze bytes) i
let get_uint16_ne bytes i = String.get_uint16_ne (__freeze bytes) i
let get_int16_le bytes i = String.get_int16_le (__freeze bytes) i
let get_int16_be bytes i = String.get_int16_be (__freeze bytes) i
let get_int16_ne bytes i = String.get_int16_ne (__freeze bytes) i
let get_int32_le bytes i = String.get_int32_le (__freeze bytes) i
let get_int32_be bytes i = String.get_int32_be (__freeze bytes) i
let get_int32_ne bytes i = String.get_int32_ne (__freeze bytes) i
let get_int64_le bytes i = String.get_int64_le (__freeze bytes) i
let get_int64_be bytes i = String.get_int64_be (__freeze bytes) i
let get_int64_ne bytes i = String.get_int64_ne (__freeze bytes) i

external __set16 : bytes -> int -> int -> unit = "%bytes_set16"
external __set32 : bytes -> int -> int -> unit = "%bytes_set32"
external __set64 : bytes -> int -> int -> unit = "%bytes_set64"
let set_uint8 bytes i n = set bytes i (__char (n land 255))
let set_int8 bytes i n = set_uint8 bytes i n
let set_uint16_le bytes i n = __set16 bytes i n
let set_uint16_be bytes i n = __set16 bytes i (String.__swap16 n)
let set_uint16_ne bytes i n = set_uint16_le bytes i n
let set_int16_le bytes i n = set_uint16_le bytes i n
let set_int16_be bytes i n = set_uint16_be bytes i n
let set_int16_ne bytes i n = set_uint16_le bytes i n
let set_int32_le bytes i n = __set32 bytes i (Int32.to_int n)
let set_int32_be bytes i n = __set32 bytes i (String.__swap32 (Int32.to_int n))
let set_int32_ne bytes i n = set_int32_le bytes i n
let set_int64_le bytes i n = __set64 bytes i (Int64.to_int n)
let set_int64_be bytes i n = __set64 bytes i (String.__swap (Int64.to_int n))
let set_int64_ne bytes i n = set_int64_le bytes i n

(* Older names, which know the letters of Latin-1 *)

let uppercase bytes = of_string (String.uppercase (__freeze bytes))
let lowercase bytes = of_string (String.lowercase (__freeze bytes))
let capitalize bytes = of_string (String.capitalize (__freeze bytes))
let uncapitalize bytes = of_string (String.uncapitalize (__freeze bytes))
