(* The conversions that the compiler expands a literal format into. A width of 0 and a precision of -1 mean none. *)

let __left flags = flags land 1 <> 0
let __zeros flags = flags land 2 <> 0
let __plus flags = flags land 4 <> 0
let __space flags = flags land 8 <> 0
let __alternate flags = flags land 16 <> 0

let __concat parts = String.concat "" parts
let __char c = Char.__to_string c
let __quote_char c = __concat [ "'"; Char.escaped c; "'" ]
let __quote_string text = __concat [ "\""; String.escaped text; "\"" ]

let __pad flags width text =
  let missing = abs width - String.length text in
  if missing <= 0 then text
  else if __left flags || width < 0 then text ^ String.make missing ' '
  else String.make missing ' ' ^ text

let __widen count digits =
  if count > String.length digits then String.make (count - String.length digits) '0' ^ digits else digits

(* Zeros go between the sign or base and the digits. *)
let __number flags width prefix digits =
  if __zeros flags && not (__left flags) && width > 0 then prefix ^ __widen (width - String.length prefix) digits
  else __pad flags width (if String.length prefix = 0 then digits else prefix ^ digits)

let __sign flags negative = if negative then "-" else if __plus flags then "+" else if __space flags then " " else ""

(* All 64 bits of `n`, in the base of a conversion. *)
let __unsigned conversion n =
  match conversion with
  | 'x' | 'X' | 'o' ->
      let bits = if conversion = 'o' then 3 else 4 in
      let alphabet = if conversion = 'X' then "0123456789ABCDEF" else "0123456789abcdef" in
      let rec width rest = if rest lsr bits = 0 then 1 else 1 + width (rest lsr bits) in
      let count = width n in
      String.init count (fun i -> alphabet.[(n lsr (bits * (count - 1 - i))) land ((1 lsl bits) - 1)])
  | _ when n >= 0 -> string_of_int n
  | _ -> let tens = (n lsr 1) / 5 in string_of_int tens ^ string_of_int (n - 10 * tens)

let __in_thousands digits =
  let count = String.length digits in
  String.init (count + (count - 1) / 3) (fun i ->
      let from_end = count + (count - 1) / 3 - 1 - i in
      if from_end mod 4 = 3 then '_' else digits.[count - 1 - from_end + from_end / 4])

let __int conversion flags width precision n =
  let signed = conversion = 'd' || conversion = 'i' in
  let digits = __widen precision (__unsigned conversion (if signed then abs n else n)) in
  let marked = __alternate flags && n <> 0 in
  let prefix =
    match conversion with
    | 'x' when marked -> "0x"
    | 'X' when marked -> "0X"
    | 'o' when marked -> "0"
    | _ -> if signed then __sign flags (n < 0) else "" in
  let digits = if marked && (signed || conversion = 'u') then __in_thousands digits else digits in
  __number (if precision >= 0 then flags land lnot 2 else flags) width prefix digits

let __float conversion flags width precision x =
  let magnitude letter precision =
    let places = if precision < 0 then "" else "." ^ string_of_int precision in
    __format_float (__concat [ "%"; places; __char letter ]) (abs_float x) in
  let finite = __exponent_field x <> 0x7ff and sign = __sign flags (__bits x < 0) in
  match conversion with
  | 'F' when not finite ->
      __number flags width "" (if x <> x then "nan" else if x > 0. then "infinity" else "neg_infinity")
  | 'F' -> __number flags width sign (__with_point (magnitude 'g' (if precision < 0 then 12 else precision)))
  | 'h' | 'H' ->
      let text = if finite then magnitude 'a' precision else if x <> x then "nan" else "infinity" in
      __number flags width sign (if conversion = 'H' then String.uppercase_ascii text else text)
  | _ -> __number flags width sign (magnitude conversion precision)

(* For a format that is not a literal where it is used. Nothing is written until its last argument has come. *)

let __channel_sink channel =
  { __put = output_string channel; __call = (fun print -> print channel); __flush = (fun () -> flush channel) }

let __buffer_sink buffer call = { __put = Buffer.add_string buffer; __call = call; __flush = ignore }

let kfprintf k channel format = format.__collect (fun emit -> emit (__channel_sink channel); k channel)
let ikfprintf k channel (format : ('a, 'b, 'c, 'd) format4) = format.__collect (fun _ -> k (channel : 'b))

let kbprintf k buffer format =
  format.__collect (fun emit -> emit (__buffer_sink buffer (fun print -> print buffer)); k buffer)

let ksprintf k format =
  format.__collect (fun emit ->
      let buffer = Buffer.create 64 in
      emit (__buffer_sink buffer (fun show -> Buffer.add_string buffer (show ())));
      k (Buffer.contents buffer))

let fprintf channel format = kfprintf ignore channel format
let ifprintf channel format = ikfprintf ignore channel format
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format
let bprintf buffer format = kbprintf ignore buffer format
let sprintf format = ksprintf (fun text -> text) format
