(* What the compiler's derived comparisons, hashes and formats call. *)

(* Comparison. An order is -1, 0 or 1, or 2 where a NaN leaves the operands unordered. *)

let __order_floats (a : float) b = if a < b then -1 else if a > b then 1 else if a = b then 0 else 2

(* NaN equals itself here, and is less than every number. *)
let __compare_floats (a : float) b =
  if a < b then -1 else if a > b then 1 else if a = a then (if b = b then 0 else 1) else if b = b then -1 else 0

let __equal_arrays equal (a : 'a array) (b : 'a array) =
  let rec from i = i >= Array.length a || (equal a.(i) b.(i) && from (i + 1)) in
  Array.length a = Array.length b && from 0

let __order_arrays order (a : 'a array) (b : 'a array) =
  let rec from i = if i >= Array.length a then 0 else match order a.(i) b.(i) with 0 -> from (i + 1) | other -> other in
  if Array.length a = Array.length b then from 0 else compare (Array.length a) (Array.length b)

(* Hashing, by the steps of 32-bit MurmurHash3. *)

let low n = n land 0xffff_ffff
let rotate n count = low (n lsl count) lor (n lsr (32 - count))
let mix hash word = low (rotate (hash lxor low (rotate (low (word * 0xcc9e2d51)) 15 * 0x1b873593)) 13 * 5 + 0xe6546b64)

let finish hash =
  let hash = low ((hash lxor (hash lsr 16)) * 0x85ebca6b) in
  let hash = low ((hash lxor (hash lsr 13)) * 0xc2b2ae35) in
  (hash lxor (hash lsr 16)) land 0x3fff_ffff

(* OCaml hashes the tagged form of an integer, folded to 32 bits. *)
let mix_int hash n =
  let tagged = 2 * n + 1 in
  mix hash ((tagged asr 32) lxor (tagged asr 63) lxor tagged)

let mix_float hash (x : float) =
  let bits = if x <> x then 0x7ff0_0000_0000_0001 else if x = 0. then 0 else __bits x in
  mix (mix hash bits) (bits lsr 32)

let mix_string hash text =
  let size = __length text in
  let byte i = int_of_char text.[i] in
  let rec rest i word = if i < size land -4 then word else rest (i - 1) ((word lsl 8) lor byte i) in
  let rec words hash i =
    if i + 3 < size then
      words (mix hash (byte i lor (byte (i + 1) lsl 8) lor (byte (i + 2) lsl 16) lor (byte (i + 3) lsl 24))) (i + 4)
    else if i < size then mix hash (rest (size - 1) 0)
    else hash in
  words hash 0 lxor low size

let __hash_int n = finish (mix_int 0 n)
let __hash_string text = finish (mix_string 0 text)

(* OCaml hashes a structure breadth first, until it has met 10 scalars or 100 nodes. To do without a queue, a
   "level function" `level depth state value` mixes in the nodes at one depth, and is called for each depth in turn.
   The state holds the hash in bits 0-31, the scalars still wanted in bits 32-39, and the nodes in bits 40-47. It is
   negative once either has run out. *)

let start = (100 lsl 40) lor (10 lsl 32)

let count state scalars hash =
  let left = (state lsr 32) - 256 - scalars in
  let state = (left lsl 32) lor hash in
  if left land 255 = 0 || left < 256 then state lor min_int else state

let __level_int depth state n = if depth = 0 && state >= 0 then count state 1 (mix_int (low state) n) else state
let __level_float depth state x = if depth = 0 && state >= 0 then count state 1 (mix_float (low state) x) else state
let __level_string depth state s = if depth = 0 && state >= 0 then count state 1 (mix_string (low state) s) else state
let __level_block state size tag = if state >= 0 then count state 0 (mix (low state) ((size lsl 10) lor tag)) else state

let elements level depth state items =
  let rec from state i = if state < 0 || i >= Array.length items then state else from (level depth state items.(i)) (i + 1) in
  from state 0

let __level_array level depth state items =
  if depth = 0 then __level_block state (Array.length items) 0 else elements level (depth - 1) state items

let __level_floats depth state items =
  if depth > 0 then state
  else if Array.length items = 0 then __level_block state 0 0
  else elements __level_float 0 state items

let __hash_shallow level value = finish (low (level 1 (level 0 start value) value))

let hash_from state level value =
  let rec from depth state =
    let next = level depth state value in
    if next < 0 || next = state then finish (low next) else from (depth + 1) next in
  from 0 state

let __hash_deep level value = hash_from start level value

let hash_with scalars nodes seed level value =
  let nodes = if __below 256 nodes then 256 else max nodes 1 in
  if scalars <= 0 then finish (low seed)
  else hash_from ((nodes lsl 40) lor (min scalars 255 lsl 32) lor low seed) level value

(* Exceptions, as Printexc.to_string shows them. *)

let __describe name fields =
  let rec from i = if i = Array.length fields - 1 then fields.(i) ^ ")" else fields.(i) ^ ", " ^ from (i + 1) in
  match name with
  | "Out_of_memory" -> "Out of memory"
  | "Stack_overflow" -> "Stack overflow"
  | _ -> if Array.length fields = 0 then name else name ^ "(" ^ from 0

let describe_place width what (file, line, column) =
  Printf.sprintf "File \"%s\", line %d, characters %d-%d: %s" file line column (column + width) what

let __describe_match_failure place = describe_place 5 "Pattern matching failed" place
let __describe_assert_failure place = describe_place 6 "Assertion failed" place

(* The sized integers of formats. *)

external __of_int32 : int32 -> int = "%identity"
external __of_int64 : int64 -> int = "%identity"
external __of_nativeint : nativeint -> int = "%identity"
let __of_uint32 n = low (__of_int32 n)

(* Objects are compared and hashed by a number that each gets when it is made. *)

let identities = ref 0
let __new_identity () = incr identities; !identities
