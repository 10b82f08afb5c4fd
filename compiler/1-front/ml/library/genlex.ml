(* A lexer for languages whose tokens look like OCaml's. *)

type token = Kwd of string | Ident of string | Int of int | Float of float | String of string | Char of char

let __is_digit c = '0' <= c && c <= '9'
let __is_letter = function 'a' .. 'z' | 'A' .. 'Z' | '_' | '\192' .. '\255' -> true | _ -> false
let __is_symbol c = String.contains "!%&$#+-/:<=>?@\\~^|*" c

let make_lexer keywords source =
  let seen = Buffer.create 32 and fail why = raise (Stream.Error why) in
  let sees wanted = match Stream.peek source with Some c -> wanted c | None -> false in
  let skip c = sees (Char.equal c) && (Stream.junk source; true) in
  let next () = try Stream.next source with Stream.Failure -> fail "" in
  let accept wanted = sees wanted && (Buffer.add_char seen (next ()); true) in
  let accept_all wanted = while accept wanted do () done in
  let word wanted =
    accept_all wanted;
    let text = Buffer.contents seen in
    if List.mem text keywords then Kwd text else Ident text in
  let punctuation c =
    let text = String.make 1 c in
    if List.mem text keywords then Kwd text else fail ("Illegal character " ^ text) in
  let number () =
    accept_all __is_digit;
    let pointed = accept (Char.equal '.') && (accept_all __is_digit; true) in
    let scaled = accept (String.contains "eE")
      && (ignore (accept (String.contains "+-")); accept_all __is_digit; true) in
    let text = Buffer.contents seen in
    if pointed || scaled then Float (float_of_string text) else Int (int_of_string text) in
  let digit () = if sees __is_digit then __digit_value (next ()) else fail "" in
  let character () =
    if not (skip '\\') then next ()
    else if sees __is_digit then
      let hundreds = digit () in
      let tens = digit () in
      Char.chr (100 * hundreds + 10 * tens + digit ())
    else match next () with 'n' -> '\n' | 'r' -> '\r' | 't' -> '\t' | c -> c in
  let rec comment () =
    match Stream.next source with
    | '*' when skip ')' -> ()
    | '(' when skip '*' -> comment (); comment ()
    | _ -> comment () in
  let rec token _ =
    if Option.is_none (Stream.peek source) then None
    else begin
      Buffer.clear seen;
      ignore (accept (fun _ -> true));
      match Buffer.nth seen 0 with
      | ' ' | '\n' | '\r' | '\t' | '\026' | '\012' -> token 0
      | '(' when skip '*' -> comment (); token 0
      | '\'' -> let c = character () in if skip '\'' then Some (Char c) else fail ""
      | '"' ->
          Buffer.clear seen;
          while not (skip '"') do
            if Option.is_none (Stream.peek source) then raise Stream.Failure;
            Buffer.add_char seen (character ())
          done;
          Some (String (Buffer.contents seen))
      | c when __is_digit c || (c = '-' && sees __is_digit) -> Some (number ())
      | c when __is_letter c -> Some (word (fun c -> __is_letter c || __is_digit c || c = '\''))
      | c -> Some (if __is_symbol c then word __is_symbol else punctuation c)
    end in
  Stream.from token
