(* Formatted input. The compiler expands a literal format into calls of the readers here. *)

exception Scan_failure of string

module Scanning = struct
  (* A string is read as a channel that holds all of it, and is not live. *)
  type scanbuf = { __channel : in_channel; __live : bool; mutable __taken : int }
  type in_channel = scanbuf

  let from_channel channel = { __channel = channel; __live = true; __taken = 0 }

  let from_string text =
    let channel = { __buffer = String.to_bytes text; __next = 0; __stop = String.length text } in
    { __channel = channel; __live = false; __taken = 0 }

  let stdin = from_channel stdin
  let stdib = stdin

  let end_of_input { __channel = channel; __live; _ } =
    not (if __live then __has_input channel else channel.__next < channel.__stop)
end

open Scanning

type ('receiver, 'result) __format = { __scan : scanbuf -> 'receiver -> 'result }

let bscanf from format receiver = format.__scan from receiver
let scanf format receiver = bscanf stdin format receiver
let sscanf text format receiver = bscanf (from_string text) format receiver

(* Characters *)

let __position from = from.__taken
let __refuse from why = raise (Scan_failure (Printf.sprintf "scanf: bad input at char number %d: %s" from.__taken why))

let __next_char from =
  if end_of_input from then raise End_of_file else __get from.__channel.__buffer from.__channel.__next

let __at from wanted = not (end_of_input from) && wanted (__next_char from)

let __char from =
  let c = __next_char from in
  from.__channel.__next <- from.__channel.__next + 1;
  from.__taken <- from.__taken + 1;
  c

let __skip from = ignore (__char from)
let __blanks from = while __at from (function ' ' | '\t' | '\n' | '\r' -> true | _ -> false) do __skip from done
let __end from = if not (end_of_input from) then __refuse from "end of input not found"

let __expect from c =
  let found = __next_char from in
  if found = c then __skip from else __refuse from (Printf.sprintf "looking for %C, found %C" c found)

let __newline from =
  if __next_char from = '\r' then __skip from;
  __expect from '\n'

(* Tokens, which grow up to a width *)

type __token = { __from : scanbuf; __seen : Buffer.t; __width : int }

let __start from width = { __from = from; __seen = Buffer.create 16; __width = width }

let __accept token wanted =
  Buffer.length token.__seen < token.__width
  && __at token.__from wanted
  && (Buffer.add_char token.__seen (__char token.__from); true)

let __accept_all token wanted = while __accept token wanted do () done
let __accept_sign token = ignore (__accept token (fun c -> c = '+' || c = '-'))
let __accept_digits token base = __accept_all token (fun c -> __digit_value c < base || c = '_')
let __parse token parse = try parse (Buffer.contents token.__seen) with Failure why -> __refuse token.__from why

(* `members` has a bit for each character. `stop` is the code of one to skip afterwards, or -1. *)
let __string from members stop width =
  let token = __start from width in
  __accept_all token (fun c -> (Char.code members.[Char.code c lsr 3] lsr (Char.code c land 7)) land 1 = 1);
  if __at from (fun c -> Char.code c = stop) then __skip from;
  Buffer.contents token.__seen

let __bool from =
  match __next_char from with
  | 't' -> String.iter (__expect from) "true"; true
  | 'f' -> String.iter (__expect from) "false"; false
  | c -> __refuse from (Printf.sprintf "the character %C cannot start a boolean" c)

let __integer parse from conversion width =
  let token = __start from width in
  let digits base name =
    let first = __next_char from in
    if __digit_value first >= base then __refuse from (Printf.sprintf "character %C is not a %s digit" first name);
    __accept_digits token base in
  let prefixed mark base =
    __accept token (fun c -> Char.lowercase_ascii c = mark) && (__accept_digits token base; true) in
  if conversion = 'd' || conversion = 'i' then __accept_sign token;
  let prefix =
    match conversion with
    | 'x' | 'X' -> digits 16 "valid hexadecimal"; "0x"
    | 'o' -> digits 8 "valid octal"; "0o"
    | 'i' when __accept token (fun c -> c = '0') ->
        if not (prefixed 'x' 16 || prefixed 'o' 8 || prefixed 'b' 2) then __accept_digits token 10;
        ""
    | _ -> digits 10 "decimal"; if conversion = 'u' then "0u" else "" in
  __parse token (fun text -> parse (prefix ^ text))

let __int from conversion width = __integer int_of_string from conversion width
let __int32 from conversion width = __integer Int32.of_string from conversion width
let __int64 from conversion width = __integer Int64.of_string from conversion width

let __float from width =
  if end_of_input from then raise End_of_file;
  let token = __start from width in
  __accept_sign token;
  __accept_digits token 10;
  if __accept token (fun c -> c = '.') then __accept_digits token 10;
  if __accept token (fun c -> c = 'e' || c = 'E') then (__accept_sign token; __accept_digits token 10);
  __parse token float_of_string
