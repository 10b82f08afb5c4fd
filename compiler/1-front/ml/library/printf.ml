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

let __bad conversion _ : string = invalid_arg ("Printf: bad conversion " ^ conversion)
let __like (_ : ('a, 'b, 'c, 'd, 'e, 'f) format6) (given : ('a, 'b, 'c, 'd, 'e, 'f) format6) = given

(* Zeros between a number's sign or base and its digits. *)
let __insert_zeros count text =
  let kept =
    if String.length text > 1 && text.[0] = '0' && Char.lowercase_ascii text.[1] = 'x' then 2
    else match text.[0] with '+' | '-' | ' ' -> 1 | _ -> 0 in
  __concat [ String.sub text 0 kept; String.make count '0'; String.sub text kept (String.length text - kept) ]

let __pad flags width text =
  let missing = abs width - String.length text in
  if missing <= 0 then text
  else if __left flags || width < 0 then text ^ String.make missing ' '
  else if __zeros flags then __insert_zeros missing text
  else String.make missing ' ' ^ text

let __sign flags negative = if negative then "-" else if __plus flags then "+" else if __space flags then " " else ""

(* The precision that a * stands for. *)
let __places conversion given = if conversion = 'h' || conversion = 'H' then max given (-1) else abs given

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
  let signed = conversion = 'd' || conversion = 'i' and marked = __alternate flags && n <> 0 in
  let digits = __unsigned conversion (if signed then abs n else n) in
  let prefix, digits =
    match conversion with
    | 'x' when marked -> ("0x", digits)
    | 'X' when marked -> ("0X", digits)
    | 'o' when marked -> ("", "0" ^ digits)
    | _ ->
        let grouped = marked && not (__plus flags || __space flags) in
        ((if signed then __sign flags (n < 0) else ""), if grouped then __in_thousands digits else digits) in
  let missing = precision - String.length digits in
  let digits = if missing > 0 then String.make missing '0' ^ digits else digits in
  __pad (if precision >= 0 then flags land lnot 2 else flags) width (if prefix = "" then digits else prefix ^ digits)

(* One conversion in C's notation, for the primitives that take such a string. *)
let __c_int spec signed unsigned =
  let is_digit c = '0' <= c && c <= '9' and conversion = spec.[String.length spec - 1] in
  let percent = String.index spec '%' in
  let width_at = String.__forward (fun c -> not (String.contains "-0+ #" c)) spec (percent + 1) in
  let point = String.__forward (fun c -> not (is_digit c)) spec width_at in
  let number at = int_of_string ("0" ^ String.sub spec at (String.__forward (Fun.negate is_digit) spec at - at)) in
  let add flags c = flags lor (1 lsl String.index "-0+ #" c) in
  let flags = String.fold_left add 0 (String.sub spec (percent + 1) (width_at - percent - 1)) in
  let decimal = conversion = 'd' || conversion = 'i' in
  String.sub spec 0 percent
  ^ __int conversion (if decimal || conversion = 'u' then flags land 15 else flags) (number width_at)
      (if spec.[point] = '.' then number (point + 1) else -1) (if decimal then signed else unsigned)

(* The host takes a precision of four digits. A float has nothing but zeros after its first 1,100 places. *)
let rec __magnitude letter precision x =
  if precision <= 9999 then
    let places = if precision < 0 then "" else "." ^ string_of_int precision in
    __format_float (__concat [ "%"; places; __char letter ]) (abs_float x)
  else
    let text = __magnitude letter 9999 x and kind = Char.lowercase_ascii letter in
    let at = String.__forward (fun c -> c = if kind = 'a' then 'p' else letter) text 0 in
    if kind = 'g' || __exponent_field x = 0x7ff then text
    else __concat [ String.sub text 0 at; String.make (precision - 9999) '0';
                    String.sub text at (String.length text - at) ]

let __float conversion flags width precision x =
  let finite = __exponent_field x <> 0x7ff and sign = __sign flags (__bits x < 0) in
  __pad flags width
    (match conversion with
     | 'F' when not finite -> if x <> x then "nan" else if x > 0. then "infinity" else "neg_infinity"
     | 'F' when __alternate flags -> sign ^ __magnitude 'a' precision x
     | 'F' -> sign ^ __with_point (__magnitude 'g' (if precision < 0 then 12 else precision) x)
     | 'h' | 'H' ->
         let text = if finite then __magnitude 'a' precision x else if x <> x then "nan" else "infinity" in
         sign ^ if conversion = 'H' then String.uppercase_ascii text else text
     | _ -> sign ^ __magnitude conversion precision x)

(* For a format that is not a literal where it is used. Nothing is written until its last argument has come. *)

let __sink put call flush =
  { __put = put; __call = call; __flush = flush; __indicate = (fun text _ _ -> put text); __compute = ( @@ ) }

let __channel_sink channel = __sink (output_string channel) (fun print -> print channel) (fun () -> flush channel)
let __buffer_sink buffer call = __sink (Buffer.add_string buffer) call ignore

let kfprintf k channel (format : ('a, 'b, 'c, 'd) format4) =
  format.__collect (fun emit -> emit (__channel_sink channel); k channel)
let ikfprintf k channel (format : ('a, 'b, 'c, 'd) format4) = format.__collect (fun _ -> k (channel : 'b))

let kbprintf k buffer (format : ('a, 'b, 'c, 'd) format4) =
  format.__collect (fun emit -> emit (__buffer_sink buffer (fun print -> print buffer)); k buffer)

let ksprintf k (format : ('a, 'b, 'c, 'd) format4) =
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
let ikbprintf k buffer (format : ('a, Buffer.t, unit, 'd) format4) = ikfprintf k buffer format
let ibprintf buffer format = ikbprintf ignore buffer format
let kprintf k format = ksprintf k format
