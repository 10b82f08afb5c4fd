(* Strings. What makes a new string is written once, to give bytes, so that Bytes can share it. *)

type t = string

external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_get"
external unsafe_get : string -> int -> char = "%string_get"
external __fill : bytes -> int -> int -> char -> unit = "%fill_bytes"
external compare : string -> string -> int = "%compare_strings"
let equal (a : string) b = a = b

let __make count c =
  let made = __create count in
  __fill made 0 count c;
  made

let __init count f =
  let made = __create count in
  for i = 0 to __capacity made - 1 do __set made i (f i) done;
  made

let __sub text start count =
  if __within (length text) start count then __slice text start count else invalid_arg "String.sub / Bytes.sub"

let __concat separator parts =
  match parts with
  | [] -> __new_bytes 0
  | first :: rest ->
      let gap = length separator in
      let all = __new_bytes (List.fold_left (fun total part -> total + gap + length part) (length first) rest) in
      let put at part = __copy part 0 all at (length part); at + length part in
      ignore (List.fold_left (fun at part -> put (if gap = 0 then at else put at separator) part) (put 0 first) rest);
      all

let empty = ""
let make count c = __freeze (__make count c)
let init count f = __freeze (__init count f)
let sub text start count = __freeze (__sub text start count)
let concat separator parts = __freeze (__concat separator parts)
let cat left right = left ^ right
let to_bytes text = __slice text 0 (length text)
let of_bytes bytes = __freeze (to_bytes (__freeze bytes))

let __blit complaint text from target at count =
  if __within (length text) from count && __within (__capacity target) at count then __copy text from target at count
  else invalid_arg complaint

let blit text from target at count = __blit "String.blit / Bytes.blit_string" text from target at count

(* Traversals *)

let iteri (f : int -> char -> unit) text = for i = 0 to length text - 1 do f i (get text i) done
let iter (f : char -> unit) text = for i = 0 to length text - 1 do f (get text i) done
let mapi f text = init (length text) (fun i -> f i (get text i))
let map f text = init (length text) (fun i -> f (get text i))

let fold_left f start text =
  let total = ref start in
  iter (fun c -> total := f !total c) text;
  !total

let fold_right f text start =
  let total = ref start in
  for i = length text - 1 downto 0 do total := f (get text i) !total done;
  !total

(* The first place from `i` whose character is wanted, or the length. *)
let __forward wanted text i =
  let rec go i = if i < length text && not (wanted (get text i)) then go (i + 1) else i in
  go i

(* The last place up to `i` whose character is wanted, or -1. *)
let __backward wanted text i =
  let rec go i = if i >= 0 && not (wanted (get text i)) then go (i - 1) else i in
  go i

let exists holds text = __forward holds text 0 < length text
let for_all holds text = not (exists (fun c -> not (holds c)) text)

(* Changes *)

let uppercase_ascii text = map Char.uppercase_ascii text
let lowercase_ascii text = map Char.lowercase_ascii text
let capitalize_ascii text = mapi (fun i c -> if i = 0 then Char.uppercase_ascii c else c) text
let uncapitalize_ascii text = mapi (fun i c -> if i = 0 then Char.lowercase_ascii c else c) text

let trim text =
  let visible = function ' ' | '\t' | '\n' | '\012' | '\r' -> false | _ -> true in
  let first = __forward visible text 0 in
  if first = length text then "" else sub text first (__backward visible text (length text - 1) + 1 - first)

let escaped text =
  if for_all (fun c -> ' ' <= c && c <= '~' && c <> '"' && c <> '\\') text then text
  else concat "" (fold_right (fun c rest -> Char.__escape '"' c :: rest) text [])

let split_on_char separator text =
  let rec go stop fields =
    let mark = __backward (fun c -> c = separator) text (stop - 1) in
    let fields = __freeze (__slice text (mark + 1) (stop - mark - 1)) :: fields in
    if mark < 0 then fields else go mark fields in
  go (length text) []

(* Searching *)

let __occurs_at text at part =
  let rec from i = i >= length part || (get text (at + i) = get part i && from (i + 1)) in
  length part <= length text && from 0

let starts_with ~prefix text = __occurs_at text 0 prefix
let ends_with ~suffix text = __occurs_at text (length text - length suffix) suffix

let __index complaint text i (c : char) =
  if __below (length text) i then invalid_arg complaint
  else let at = __forward (fun other -> other = c) text i in if at < length text then Some at else None

let __rindex complaint text i (c : char) =
  if __below (length text) (i + 1) then invalid_arg complaint
  else let at = __backward (fun other -> other = c) text i in if at >= 0 then Some at else None

let __found = function Some (at : int) -> at | None -> raise Not_found

let index_from text i c = __found (__index "String.index_from / Bytes.index_from" text i c)
let index_from_opt text i c = __index "String.index_from_opt / Bytes.index_from_opt" text i c
let rindex_from text i c = __found (__rindex "String.rindex_from / Bytes.rindex_from" text i c)
let rindex_from_opt text i c = __rindex "String.rindex_from_opt / Bytes.rindex_from_opt" text i c
let index text c = index_from text 0 c
let index_opt text c = index_from_opt text 0 c
let rindex text c = rindex_from text (length text - 1) c
let rindex_opt text c = rindex_from_opt text (length text - 1) c
let contains text (c : char) = exists (fun other -> other = c) text
let contains_from text i c = Option.is_some (__index "String.contains_from / Bytes.contains_from" text i c)

let rcontains_from text i c =
  let complaint = "String.rcontains_from / Bytes.rcontains_from" in
  if i < 0 then invalid_arg complaint else Option.is_some (__rindex complaint text i c)

(* Binary integers *)

let __signed bits n = (n lsl (64 - bits)) asr (64 - bits)
let get_uint8 text i = Char.code (get text i)
external __get16 : string -> int -> int = "%string_get16"
external __get32 : string -> int -> int = "%string_get32"
external __get64 : string -> int -> int = "%string_get64"
external __swap : int -> int = "%byte_swap"
let __swap16 n = __swap n lsr 48
let __swap32 n = __swap n lsr 32
let get_int8 text i = __signed 8 (get_uint8 text i)
let get_uint16_le text i = __get16 text i
let get_uint16_be text i = __swap16 (__get16 text i)
let get_uint16_ne text i = get_uint16_le text i
let get_int16_le text i = __signed 16 (get_uint16_le text i)
let get_int16_be text i = __signed 16 (get_uint16_be text i)
let get_int16_ne text i = get_int16_le text i
let get_int32_le text i = Int32.of_int (__get32 text i)
let get_int32_be text i = Int32.of_int (__swap32 (__get32 text i))
let get_int32_ne text i = get_int32_le text i
let get_int64_le text i = Int64.of_int (__get64 text i)
let get_int64_be text i = Int64.of_int (__swap (__get64 text i))
let get_int64_ne text i = get_int64_le text i

(* Sequences *)

let to_seq text = Seq.__indexed (fun () -> length text) (fun i -> get text i)
let to_seqi text = Seq.__indexed (fun () -> length text) (fun i -> (i, get text i))

let of_seq characters =
  let all = List.of_seq characters in
  let made = __new_bytes (List.length all) in
  List.iteri (fun i c -> __set made i c) all;
  __freeze made

(* Older names, which textbooks use *)

let uppercase text = map Char.uppercase text
let lowercase text = map Char.lowercase text
let capitalize text = mapi (fun i c -> if i = 0 then Char.uppercase c else c) text
let uncapitalize text = mapi (fun i c -> if i = 0 then Char.lowercase c else c) text
let copy text = __freeze (to_bytes text)
let create count = __create count
external set : bytes -> int -> char -> unit = "%bytes_set"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_set"

let fill bytes start count c =
  if __within (__capacity bytes) start count then __fill bytes start count c else invalid_arg "String.fill / Bytes.fill"

let unsafe_fill bytes start count c = fill bytes start count c
let unsafe_blit text from target at count = blit text from target at count
