(* Buffers for lexers, and the interpreter of the tables that ocamllex writes. *)

type position = { pos_fname : string; pos_lnum : int; pos_bol : int; pos_cnum : int }

type lexbuf = {
  refill_buff : lexbuf -> unit;
  mutable lex_buffer : bytes;
  mutable lex_buffer_len : int;
  mutable lex_abs_pos : int;
  mutable lex_start_pos : int;
  mutable lex_curr_pos : int;
  mutable lex_last_pos : int;
  mutable lex_last_action : int;
  mutable lex_eof_reached : bool;
  mutable lex_mem : int array;
  mutable lex_start_p : position;
  mutable lex_curr_p : position;
}

let dummy_pos = { pos_fname = ""; pos_lnum = 0; pos_bol = 0; pos_cnum = -1 }

(* Lexers test this with `!=`, but identity is unspecified for an immutable record. *)
let with_positions buffer = buffer.lex_curr_p.pos_cnum >= 0 || buffer.lex_curr_p <> dummy_pos

let __make tracked refill bytes filled =
  let start = if tracked then { pos_fname = ""; pos_lnum = 1; pos_bol = 0; pos_cnum = 0 } else dummy_pos in
  { refill_buff = refill; lex_buffer = bytes; lex_buffer_len = filled; lex_abs_pos = 0; lex_start_pos = 0;
    lex_curr_pos = 0; lex_last_pos = 0; lex_last_action = 0; lex_eof_reached = false; lex_mem = [||];
    lex_start_p = start; lex_curr_p = start }

(* Drops what lies before the current lexeme, and grows the buffer if that leaves too little room. *)
let __make_room buffer wanted =
  let old = buffer.lex_buffer and dropped = buffer.lex_start_pos in
  let kept = buffer.lex_buffer_len - dropped in
  if kept + wanted > Bytes.length old then buffer.lex_buffer <- Bytes.create (2 * Bytes.length old);
  Bytes.blit old dropped buffer.lex_buffer 0 kept;
  buffer.lex_abs_pos <- buffer.lex_abs_pos + dropped;
  buffer.lex_buffer_len <- kept;
  buffer.lex_start_pos <- 0;
  buffer.lex_curr_pos <- buffer.lex_curr_pos - dropped;
  buffer.lex_last_pos <- buffer.lex_last_pos - dropped;
  Array.iteri (fun i mark -> if mark >= 0 then buffer.lex_mem.(i) <- mark - dropped) buffer.lex_mem

let from_function ?(with_positions = true) read =
  let chunk = Bytes.create 512 in
  let refill buffer =
    let count = max 0 (read chunk (Bytes.length chunk)) in
    if count = 0 then buffer.lex_eof_reached <- true;
    if buffer.lex_buffer_len + count > Bytes.length buffer.lex_buffer then __make_room buffer count;
    Bytes.blit chunk 0 buffer.lex_buffer buffer.lex_buffer_len count;
    buffer.lex_buffer_len <- buffer.lex_buffer_len + count in
  __make with_positions refill (Bytes.create 1024) 0

let from_channel ?with_positions channel =
  from_function ?with_positions (fun bytes count -> input channel bytes 0 count)

let from_string ?(with_positions = true) text =
  let finish buffer = buffer.lex_eof_reached <- true in
  let buffer = __make with_positions finish (Bytes.of_string text) (String.length text) in
  finish buffer;
  buffer

(* Positions *)

let set_position buffer position =
  buffer.lex_curr_p <- { position with pos_fname = buffer.lex_curr_p.pos_fname };
  buffer.lex_abs_pos <- position.pos_cnum

let set_filename buffer name = buffer.lex_curr_p <- { buffer.lex_curr_p with pos_fname = name }

let new_line buffer =
  let here = buffer.lex_curr_p in
  if with_positions buffer then buffer.lex_curr_p <- { here with pos_lnum = here.pos_lnum + 1; pos_bol = here.pos_cnum }

let flush_input buffer =
  buffer.lex_curr_pos <- 0;
  buffer.lex_abs_pos <- 0;
  buffer.lex_buffer_len <- 0;
  if with_positions buffer then buffer.lex_curr_p <- { buffer.lex_curr_p with pos_lnum = 1; pos_bol = 0; pos_cnum = 0 }

(* Lexemes *)

let sub_lexeme buffer start stop = Bytes.sub_string buffer.lex_buffer start (stop - start)
let sub_lexeme_opt buffer start stop = if start < 0 then None else Some (sub_lexeme buffer start stop)
let sub_lexeme_char buffer at = Bytes.get buffer.lex_buffer at
let sub_lexeme_char_opt buffer at = if at < 0 then None else Some (sub_lexeme_char buffer at)
let lexeme buffer = sub_lexeme buffer buffer.lex_start_pos buffer.lex_curr_pos
let lexeme_char buffer i = sub_lexeme_char buffer (buffer.lex_start_pos + i)
let lexeme_start_p buffer = buffer.lex_start_p
let lexeme_end_p buffer = buffer.lex_curr_p
let lexeme_start buffer = buffer.lex_start_p.pos_cnum
let lexeme_end buffer = buffer.lex_curr_p.pos_cnum

(* The automaton. Each table is of signed 16-bit numbers, indexed by state or by a state's base plus a character (256 at
   the end of the input). A negative base is an action. `lex_check` says whose transition a place holds, and a state
   that has none there takes its default. The tables named `_code` do the same for short programs in `lex_code`, which
   record the places of the parts that a rule binds with `as`. *)

type lex_tables = {
  lex_base : string;
  lex_backtrk : string;
  lex_default : string;
  lex_trans : string;
  lex_check : string;
  lex_base_code : string;
  lex_backtrk_code : string;
  lex_default_code : string;
  lex_trans_code : string;
  lex_check_code : string;
  lex_code : string;
}

let __entry table i = String.get_int16_le table (2 * i)

(* Pairs of a target and a source, up to the target 255. The source 255 stands for `fresh`. *)
let rec __run_code tables buffer at fresh =
  let target = String.get_uint8 tables.lex_code at in
  if target <> 255 then begin
    let source = String.get_uint8 tables.lex_code (at + 1) in
    buffer.lex_mem.(target) <- (if source = 255 then fresh else buffer.lex_mem.(source));
    __run_code tables buffer (at + 2) fresh
  end

let __mark tables buffer state c =
  let place = __entry tables.lex_base_code state + c in
  let code =
    if __entry tables.lex_check_code place = state then __entry tables.lex_trans_code place
    else __entry tables.lex_default_code state in
  if code > 0 then __run_code tables buffer code buffer.lex_curr_pos

(* Gives the action, or -1 - state when it needs more input. Called with that, it goes on. *)
let __run marking tables start buffer =
  let { lex_base; lex_backtrk; lex_default; lex_trans; lex_check; _ } = tables and bytes = buffer.lex_buffer in
  let rec visit state at =
    let base = __entry lex_base state in
    if base < 0 then begin
      if marking then __run_code tables buffer (__entry tables.lex_base_code state) (-1);
      buffer.lex_curr_pos <- at;
      -1 - base
    end
    else
      let action = __entry lex_backtrk state in
      if action >= 0 then begin
        if marking then __run_code tables buffer (__entry tables.lex_backtrk_code state) (-1);
        buffer.lex_last_pos <- at;
        buffer.lex_last_action <- action
      end;
      if at < buffer.lex_buffer_len then move state base (Bytes.get_uint8 bytes at) (at + 1)
      else if buffer.lex_eof_reached then move state base 256 at
      else (buffer.lex_curr_pos <- at; -1 - state)
  and move state base c at =
    let next =
      if __entry lex_check (base + c) = state then __entry lex_trans (base + c) else __entry lex_default state in
    if next >= 0 then begin
      if marking then (buffer.lex_curr_pos <- at; __mark tables buffer state c);
      if c = 256 then buffer.lex_eof_reached <- false;
      visit next at
    end
    else begin
      buffer.lex_curr_pos <- buffer.lex_last_pos;
      if buffer.lex_last_action < 0 then failwith "lexing: empty token" else buffer.lex_last_action
    end in
  if start >= 0 then begin
    buffer.lex_start_pos <- buffer.lex_curr_pos;
    buffer.lex_last_pos <- buffer.lex_curr_pos;
    buffer.lex_last_action <- -1
  end;
  visit (if start >= 0 then start else -1 - start) buffer.lex_curr_pos

let __plain tables start buffer = __run false tables start buffer
let __marking tables start buffer = __run true tables start buffer

let __tracked buffer action =
  if action >= 0 && with_positions buffer then begin
    buffer.lex_start_p <- buffer.lex_curr_p;
    buffer.lex_curr_p <- { buffer.lex_curr_p with pos_cnum = buffer.lex_abs_pos + buffer.lex_curr_pos }
  end;
  action

let engine tables start buffer = __tracked buffer (__plain tables start buffer)
let new_engine tables start buffer = __tracked buffer (__marking tables start buffer)
