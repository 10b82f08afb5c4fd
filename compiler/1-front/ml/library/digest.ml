(* MD5, as RFC 1321 defines it. *)

type t = string

(* The whole part of 2^32 |sin (i + 1)|. *)
let __sines =
  [|
    0xd76aa478; 0xe8c7b756; 0x242070db; 0xc1bdceee; 0xf57c0faf; 0x4787c62a; 0xa8304613; 0xfd469501;
    0x698098d8; 0x8b44f7af; 0xffff5bb1; 0x895cd7be; 0x6b901122; 0xfd987193; 0xa679438e; 0x49b40821;
    0xf61e2562; 0xc040b340; 0x265e5a51; 0xe9b6c7aa; 0xd62f105d; 0x02441453; 0xd8a1e681; 0xe7d3fbc8;
    0x21e1cde6; 0xc33707d6; 0xf4d50d87; 0x455a14ed; 0xa9e3e905; 0xfcefa3f8; 0x676f02d9; 0x8d2a4c8a;
    0xfffa3942; 0x8771f681; 0x6d9d6122; 0xfde5380c; 0xa4beea44; 0x4bdecfa9; 0xf6bb4b60; 0xbebfbc70;
    0x289b7ec6; 0xeaa127fa; 0xd4ef3085; 0x04881d05; 0xd9d4d039; 0xe6db99e5; 0x1fa27cf8; 0xc4ac5665;
    0xf4292244; 0x432aff97; 0xab9423a7; 0xfc93a039; 0x655b59c3; 0x8f0ccc92; 0xffeff47d; 0x85845dd1;
    0x6fa87e4f; 0xfe2ce6e0; 0xa3014314; 0x4e0811a1; 0xf7537e82; 0xbd3af235; 0x2ad7d2bb; 0xeb86d391;
  |]

let __turns = "\007\012\017\022\005\009\014\020\004\011\016\023\006\010\015\021"

let __absorb state text at =
  let word i = String.get_uint16_le text (at + 4 * i) lor (String.get_uint16_le text (at + 4 * i + 2) lsl 16) in
  let rec step i a b c d =
    if i = 64 then Array.iteri (fun k part -> state.(k) <- (state.(k) + part) land 0xffff_ffff) [| a; b; c; d |]
    else
      let mixed, source =
        match i lsr 4 with
        | 0 -> (b land c lor (lnot b land d), i)
        | 1 -> (d land b lor (lnot d land c), 5 * i + 1)
        | 2 -> (b lxor c lxor d, 3 * i + 5)
        | _ -> (c lxor (b lor lnot d), 7 * i) in
      let sum = (a + mixed + __sines.(i) + word (source land 15)) land 0xffff_ffff in
      let turn = Char.code __turns.[4 * (i lsr 4) + i land 3] in
      step (i + 1) d ((b + (sum lsl turn lor (sum lsr (32 - turn)))) land 0xffff_ffff) b c in
  step 0 state.(0) state.(1) state.(2) state.(3)

let string text =
  let byte n i = Char.chr ((n lsr (8 * i)) land 255) and size = String.length text in
  let zeros = String.make ((55 - size) land 63) '\000' in
  let padded = String.concat "" [ text; "\128"; zeros; String.init 8 (byte (8 * size)) ] in
  let state = [| 0x67452301; 0xefcdab89; 0x98badcfe; 0x10325476 |] in
  for block = 0 to String.length padded / 64 - 1 do __absorb state padded (64 * block) done;
  String.init 16 (fun i -> byte state.(i / 4) (i land 3))

let bytes data = string (__freeze data)
let compare a b = String.compare a b
let equal a b = String.equal a b

let to_hex digest =
  if String.length digest <> 16 then invalid_arg "Digest.to_hex";
  String.init 32 (fun i -> "0123456789abcdef".[(Char.code digest.[i / 2] lsr (4 - 4 * (i land 1))) land 15])

let from_hex text =
  let digit i = match __digit_value text.[i] with 16 -> invalid_arg "Digest.from_hex" | value -> value in
  if String.length text <> 32 then invalid_arg "Digest.from_hex";
  String.init 16 (fun i -> Char.chr (16 * digit (2 * i) + digit (2 * i + 1)))

let substring text start count =
  if __within (String.length text) start count then string (String.sub text start count)
  else invalid_arg "Digest.substring"

let subbytes data start count = substring (__freeze data) start count

let channel source count =
  let all = Buffer.create 4096 in
  (try Buffer.add_channel all source (if count < 0 then __max_string_length else count)
   with End_of_file when count < 0 -> ());
  string (Buffer.contents all)

let file path =
  let source = open_in_bin path in
  Fun.protect ~finally:(fun () -> close_in source) (fun () -> channel source (-1))

let output target digest = output_string target digest
let input source = really_input_string source 16
