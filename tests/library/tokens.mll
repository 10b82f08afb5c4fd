(* A lexer with and without `as`, read in pieces so small that its buffer has to be refilled and moved. *)
{
open Check
open Lexing
}

let digit = ['0'-'9']

rule token = parse
  | ' '+ { token lexbuf }
  | '\n' { new_line lexbuf; token lexbuf }
  | (digit+ as whole) ('.' (digit* as part))? (['e' 'E'] as mark)? { whole ^ "|" ^ option str part ^ option char mark }
  | (['a'-'z']+ as key) ' '* '=' ' '* (_ as value) { key ^ "=" ^ char value }
  | ['a'-'z']+ { int (String.length (lexeme lexbuf)) ^ char (lexeme_char lexbuf 0) }
  | "(*" { comment lexbuf; token lexbuf }
  | eof { raise End_of_file }

and comment = parse
  | "*)" { () }
  | "(*" { comment lexbuf; comment lexbuf }
  | _ { comment lexbuf }

{
let place p = Printf.sprintf "%s:%d:%d" p.pos_fname p.pos_lnum (p.pos_cnum - p.pos_bol)

let rec tokens buffer =
  match token buffer with
  | exception End_of_file -> [ bool (with_positions buffer); bool (buffer.lex_curr_p = dummy_pos) ]
  | text ->
      let shown = Printf.sprintf "%s@%d-%d,%s-%s" text (lexeme_start buffer) (lexeme_end buffer)
        (place (lexeme_start_p buffer)) (place (lexeme_end_p buffer)) in
      shown :: tokens buffer

let in_pieces text =
  let at = ref 0 in
  from_function (fun target _ ->
      let count = min 7 (String.length text - !at) in
      Bytes.blit_string text !at target 0 count;
      at := !at + count;
      count)

let moved text =
  let buffer = from_string text in
  set_filename buffer "f";
  set_position buffer { pos_fname = "g"; pos_lnum = 5; pos_bol = 90; pos_cnum = 100 };
  buffer

let flushed text = let buffer = moved text in flush_input buffer; buffer

let () =
  let long = String.make 1000 ' ' ^ String.make 3000 'k' ^ " 1\n" ^ String.make 1090 ' ' ^ "key    = v" in
  all "tokens" (list Fun.id) [ "12 3.50e a\n(* (* x *) *) b = c 7."; long; "a ?"; "(*" ]
    (List.map (fun make text -> tokens (make text))
       [ (fun text -> from_string text); from_string ~with_positions:false; in_pieces; moved; flushed ]);
  once "a channel" (list Fun.id) (fun () -> tokens (from_channel stdin))
}
