(* Bytes as characters. *)

type t = char

external code : char -> int = "%identity"
external unsafe_chr : int -> char = "%identity"
let chr n = if __below n 256 then unsafe_chr n else invalid_arg "Char.chr"
let lowercase_ascii c = if __below (code c - 65) 26 then unsafe_chr (code c + 32) else c
let uppercase_ascii c = if __below (code c - 97) 26 then unsafe_chr (code c - 32) else c
let compare a b = code a - code b
let equal (a : char) b = a = b

let __to_string c =
  let text = __new_bytes 1 in
  __set text 0 c;
  __freeze text

(* As it is written between two of `quote`. *)
let __escape quote c =
  match c with
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | ' ' .. '~' -> if c = quote || c = '\\' then "\\" ^ __to_string c else __to_string c
  | _ -> (if code c < 10 then "\\00" else if code c < 100 then "\\0" else "\\") ^ string_of_int (code c)

let escaped c = __escape '\'' c

(* The older forms, which also know the letters of Latin-1. *)
let lowercase c = match c with '\192' .. '\214' | '\216' .. '\222' -> unsafe_chr (code c + 32) | _ -> lowercase_ascii c
let uppercase c = match c with '\224' .. '\246' | '\248' .. '\254' -> unsafe_chr (code c - 32) | _ -> uppercase_ascii c
