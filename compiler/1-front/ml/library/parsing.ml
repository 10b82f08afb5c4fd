(* What ocamlyacc writes casts every value through Obj. These are only declarations, so that
   a program is refused just if it reaches one. *)

external symbol_start : unit -> int = "%refused"
external symbol_end : unit -> int = "%refused"
external rhs_start : int -> int = "%refused"
external rhs_end : int -> int = "%refused"
external symbol_start_pos : unit -> Lexing.position = "%refused"
external symbol_end_pos : unit -> Lexing.position = "%refused"
external rhs_start_pos : int -> Lexing.position = "%refused"
external rhs_end_pos : int -> Lexing.position = "%refused"
external clear_parser : unit -> unit = "%refused"
exception Parse_error
external set_trace : bool -> bool = "%refused"
type parser_env
type parse_tables = { actions : (parser_env -> Obj.t) array; transl_const : int array; transl_block : int array; lhs :
  string; len : string; defred : string; dgoto : string; sindex : string; rindex : string; gindex : string; tablesize :
  int; table : string; check : string; error_function : string -> unit; names_const : string; names_block : string }
exception YYexit of Obj.t
external yyparse : parse_tables -> int -> (Lexing.lexbuf -> 'a) -> Lexing.lexbuf -> 'b = "%refused"
external peek_val : parser_env -> int -> 'a = "%refused"
external is_current_lookahead : 'a -> bool = "%refused"
external parse_error : string -> unit = "%refused"
