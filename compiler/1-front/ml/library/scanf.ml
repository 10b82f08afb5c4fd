(* Formatted input. The compiler expands a literal format into calls of the readers here. *)

exception Scan_failure of string

module Scanning = struct
  type in_channel = __scanner
  type scanbuf = in_channel
  type file_name = string

  let __make name peek advance release =
    { __peek = peek; __advance = advance; __release = release; __name = name; __characters = 0; __lines = 0;
      __tokens = 0 }

  (* It looks into the channel's own buffer, so other functions can go on reading where it stops. *)
  let __of_channel name channel =
    let peek () = if __has_input channel then Char.code (__get channel.__buffer channel.__next) else -1 in
    __make name peek (fun () -> channel.__next <- channel.__next + 1) (fun () -> close_in channel)

  let from_string text =
    let at = ref 0 in
    let peek () = if !at < String.length text then Char.code text.[!at] else -1 in
    __make "unnamed character string" peek (fun () -> incr at) ignore

  let from_function next =
    let ahead = ref None in
    let rec peek () =
      match !ahead with
      | Some code -> code
      | None -> ahead := Some (try Char.code (next ()) with End_of_file -> -1); peek () in
    __make "unnamed function" peek (fun () -> ahead := None) ignore

  let from_channel channel = __of_channel "unnamed Stdlib input channel" channel
  let stdin = __of_channel "-" stdin
  let stdib = stdin
  let open_in name = if name = "-" then stdin else __of_channel name (open_in name)
  let open_in_bin name = open_in name
  let from_file name = open_in name
  let from_file_bin name = open_in name
  let close_in from = from.__release ()
  let end_of_input from = from.__peek () < 0
  let beginning_of_input from = from.__characters = 0
  let name_of_input from = from.__name
end

type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c

let kscanf from on_error : ('a, 'b, 'c, 'd) scanner =
 fun format ->
  format.__scan (fun read receiver ->
      match read from from with
      | give -> give receiver
      | exception ((Scan_failure _ | Failure _ | End_of_file) as failure) -> on_error from failure)

let __locate from = function
  | Scan_failure why | Failure why ->
      raise (Scan_failure (Printf.sprintf "scanf: bad input at char number %d: %s" from.__characters why))
  | failure -> raise failure

let bscanf from format = kscanf from __locate format
let scanf format = bscanf Scanning.stdin format
let sscanf text format = bscanf (Scanning.from_string text) format
let fscanf channel format = bscanf (Scanning.from_channel channel) format
let ksscanf text on_error format = kscanf (Scanning.from_string text) on_error format
let kfscanf channel on_error format = kscanf (Scanning.from_channel channel) on_error format

(* Characters *)

let __refuse why = raise (Scan_failure why)
let __counter from letter = match letter with 'l' -> from.__lines | 'n' -> from.__characters | _ -> from.__tokens
let __next_char from = match from.__peek () with -1 -> raise End_of_file | code -> Char.unsafe_chr code
let __at from wanted = match from.__peek () with -1 -> false | code -> wanted (Char.unsafe_chr code)

let __take from =
  let c = __next_char from in
  from.__advance ();
  from.__characters <- from.__characters + 1;
  if c = '\n' then from.__lines <- from.__lines + 1;
  c

let __skip from = ignore (__take from)
let __char from = let c = __take from in from.__tokens <- from.__tokens + 1; c
let __is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false
let __end from = if not (Scanning.end_of_input from) then __refuse "end of input not found"
let __mismatch wanted found = __refuse (Printf.sprintf "looking for %C, found %C" wanted found)
let __expect from c = if __next_char from = c then __skip from else __mismatch c (__next_char from)

let __text from text =
  let one = function
    | ' ' -> while __at from __is_blank do __skip from done
    | '\n' when __next_char from = '\r' -> __skip from; __expect from '\n'
    | c -> __expect from c in
  String.iter one text

(* Tokens, which take characters until they have no room. A sign is taken even then, which lifts the limit, as in
   OCaml. *)

type __token = { __from : __scanner; __seen : Buffer.t; mutable __room : int }

let __start from width = { __from = from; __seen = Buffer.create 16; __room = width }
let __finish token = token.__from.__tokens <- token.__from.__tokens + 1; Buffer.contents token.__seen
let __sees token wanted = token.__room <> 0 && __at token.__from wanted
let __drop token = __skip token.__from; token.__room <- token.__room - 1
let __keep token c = Buffer.add_char token.__seen c; __drop token
let __accept token wanted = __sees token wanted && (__keep token (__next_char token.__from); true)
let __accept_all token wanted = while __accept token wanted do () done
let __one_of set c = String.contains set c

let __need_room token what =
  if token.__room = 0 then __refuse ("scanning of " ^ what ^ " failed: the specified length was too short for token")

(* `stop` is the code of a character that ends the string and is skipped, or -1. *)
let __word from stop width =
  let token = __start from width in
  __accept_all token (fun c -> if stop < 0 then not (__is_blank c) else Char.code c <> stop);
  if __sees token (fun c -> Char.code c = stop) then __skip from;
  __finish token

(* `members` has a bit for each character. *)
let __range from members stop width =
  let token = __start from width in
  let member code = (Char.code members.[code lsr 3] lsr (code land 7)) land 1 = 1 in
  __accept_all token (fun c -> Char.code c <> stop && member (Char.code c));
  if stop >= 0 && not (Scanning.end_of_input from) then __expect from (Char.chr stop);
  __finish token

let __bool from =
  let first = __next_char from in
  if first <> 't' && first <> 'f' then __refuse (Printf.sprintf "the character %C cannot start a boolean" first);
  match __word from (-1) (if first = 't' then 4 else 5) with
  | "true" -> true
  | "false" -> false
  | other -> __refuse ("invalid boolean '" ^ other ^ "'")

(* Numbers *)

let __sign token = if __one_of "+-" (__next_char token.__from) then __keep token (__next_char token.__from)

let rec __more_digits token base =
  __accept_all token (fun c -> __digit_value c < base);
  if __sees token (fun c -> c = '_') then (__drop token; __more_digits token base)

let __digits token base =
  __need_room token (if base = 10 then "decimal digits" else "digits");
  let first = __next_char token.__from in
  let name = match base with 2 -> "valid binary" | 8 -> "valid octal" | 10 -> "decimal" | _ -> "valid hexadecimal" in
  if __digit_value first >= base then __refuse (Printf.sprintf "character %C is not a %s digit" first name);
  __more_digits token base

let __integer from conversion width =
  let token = __start from width in
  let prefixed marks base = __accept token (__one_of marks) && (__digits token base; true) in
  let unsigned prefix base = Buffer.add_string token.__seen prefix; __digits token base in
  (match conversion with
   | 'x' | 'X' -> unsigned "0x" 16
   | 'o' -> unsigned "0o" 8
   | 'u' -> unsigned "0u" 10
   | _ ->
       __sign token;
       if not (conversion = 'i' && __accept token (fun c -> c = '0')) then __digits token 10
       else if not (prefixed "xX" 16 || prefixed "o" 8 || prefixed "b" 2) then __more_digits token 10);
  __finish token

let __int from conversion width = int_of_string (__integer from conversion width)
let __int32 from conversion width = Int32.of_string (__integer from conversion width)
let __int64 from conversion width = Int64.of_string (__integer from conversion width)
let __nativeint from conversion width = Nativeint.of_string (__integer from conversion width)

(* What follows a float's whole part. False if there is nothing. *)
let __fraction_and_exponent token base precision =
  let pointed = __accept token (fun c -> c = '.') in
  if pointed then begin
    let spare = if token.__room > precision then token.__room - precision else 0 in
    token.__room <- token.__room - spare;
    if __sees token (fun c -> __digit_value c < base) then __more_digits token base;
    token.__room <- token.__room + spare
  end;
  let scaled = __accept token (__one_of (if base = 10 then "eE" else "pP")) in
  if scaled then (__sign token; __digits token 10);
  pointed || scaled

let __hexadecimal_float token precision =
  if not (__sees token (__one_of ".pP")) && __sees token (fun _ -> true) then __digits token 16;
  __fraction_and_exponent token 16 precision

let __float from conversion width precision =
  let token = __start from width and hexadecimal = conversion = 'h' || conversion = 'H' in
  let bad () =
    __refuse
      (if hexadecimal then "not a valid float in hexadecimal notation"
       else "no dot or exponent part found in float token") in
  let need wanted = if not (__accept token wanted) then bad () in
  let spell word = String.iter (fun letter -> need (fun c -> Char.lowercase_ascii c = letter)) word in
  if (hexadecimal || conversion = 'F') && not (__sees token (fun _ -> true)) then bad ();
  __sign token;
  if hexadecimal then
    if __sees token (__one_of "nN") then spell "nan"
    else if __sees token (__one_of "iI") then spell "infinity"
    else (spell "0x"; ignore (__hexadecimal_float token precision))
  else if conversion <> 'F' then (__more_digits token 10; ignore (__fraction_and_exponent token 10 precision))
  else begin
    let zero = __sees token (fun c -> c = '0') in
    need (fun c -> __digit_value c < 10);
    if zero && __accept token (__one_of "xX") then (if not (__hexadecimal_float token precision) then bad ())
    else (__more_digits token 10; if not (__fraction_and_exponent token 10 precision) then bad ())
  end;
  float_of_string (__finish token)

(* Literals as OCaml writes them *)

let __inside token what =
  __need_room token what;
  if Scanning.end_of_input token.__from then
    __refuse ("scanning of " ^ what ^ " failed: premature end of file occurred before end of token");
  __next_char token.__from

let __delimiter token what quote =
  if __inside token what = quote then __drop token else __mismatch quote (__next_char token.__from)

(* What follows a backslash. *)
let __escape token =
  let illegal c = __refuse (Printf.sprintf "illegal escape character %C" c) in
  let digit base =
    __skip token.__from;
    let c = if Scanning.end_of_input token.__from then '\000' else __next_char token.__from in
    if __digit_value c < base then __digit_value c else illegal c in
  match __inside token "a Char" with
  | ('\\' | '\'' | '"') as c -> __keep token c
  | ('n' | 't' | 'b' | 'r') as c -> __keep token "\n\t\b\r".[String.index "ntbr" c]
  | '0' .. '9' as c ->
      let tens = digit 10 in
      let code = 100 * __digit_value c + 10 * tens + digit 10 in
      if code > 255 then __refuse (Printf.sprintf "bad character decimal encoding \\%d" code);
      token.__room <- token.__room - 2;
      __keep token (Char.chr code)
  | 'x' ->
      let high = digit 16 in
      let code = 16 * high + digit 16 in
      token.__room <- token.__room - 2;
      __keep token (Char.chr code)
  | c -> illegal c

let __quoted_char from =
  let token = __start from max_int in
  __expect from '\'';
  (match __inside token "a Char" with '\\' -> __drop token; __escape token | c -> __keep token c);
  __delimiter token "a Char" '\'';
  (__finish token).[0]

let __quoted_string from width =
  let token = __start from width in
  let next () = __inside token "a String" in
  let continue_line () = __drop token; while next () = ' ' do __drop token done in
  __expect from '"';
  token.__room <- width - 1;
  while next () <> '"' do
    if next () <> '\\' then __keep token (next ())
    else
      match __drop token; next () with
      | '\n' -> continue_line ()
      | '\r' -> __drop token; if next () = '\n' then continue_line () else __keep token '\r'
      | _ -> __escape token
  done;
  __drop token;
  __finish token

let unescaped text = sscanf ("\"" ^ text ^ "\"") "%S%!" Fun.id
