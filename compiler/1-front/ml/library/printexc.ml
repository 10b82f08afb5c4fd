(* Exceptions as text. *)

type t = exn = ..

external to_string_default : exn -> string = "%describe_exception"

let __printers : (exn -> string option) list ref = { contents = [] }
let register_printer printer = __printers := printer :: !__printers
let use_printers failure = List.find_map (fun printer -> try printer failure with _ -> None) !__printers
let to_string failure = match use_printers failure with Some text -> text | None -> to_string_default failure
let exn_slot_name failure = List.hd (String.split_on_char '(' (to_string_default failure))

let __report failure = flush stdout; prerr_endline ("Uncaught exception: " ^ to_string failure)
let print f x = try f x with failure -> __report failure; raise failure
let catch f x = try f x with failure -> __report failure; exit 2

(* Backtraces, which are recorded under -g and never without it. A raw one is its text, and has no slots. *)

let __recording = { contents = false }
let record_backtrace on = __recording := on
let backtrace_status () = !__recording
external get_backtrace : unit -> string = "trace.text"
let print_backtrace channel = output_string channel (get_backtrace ())

type raw_backtrace = { __lines : string }
type raw_backtrace_entry = private int
type raw_backtrace_slot = { __raw_slot : int }
type location = { filename : string; line_number : int; start_char : int; end_char : int }
type backtrace_slot = { __location : location option }

let get_raw_backtrace () = { __lines = get_backtrace () }
let get_callstack (_ : int) = { __lines = "" }
let raw_backtrace_to_string trace = trace.__lines
let print_raw_backtrace channel trace = output_string channel trace.__lines
let raise_with_backtrace failure (_ : raw_backtrace) = raise failure
let raw_backtrace_length (_ : raw_backtrace) = 0
let raw_backtrace_entries (_ : raw_backtrace) : raw_backtrace_entry array = [||]
let backtrace_slots (_ : raw_backtrace) : backtrace_slot array option = None
let backtrace_slots_of_raw_entry (_ : raw_backtrace_entry) : backtrace_slot array option = None
let get_raw_backtrace_next_slot (_ : raw_backtrace_slot) : raw_backtrace_slot option = None
let convert_raw_backtrace_slot (_ : raw_backtrace_slot) = { __location = None }

let get_raw_backtrace_slot (_ : raw_backtrace) (_ : int) : raw_backtrace_slot =
  invalid_arg "Printexc.get_raw_backtrace_slot: index out of bounds"

module Slot = struct
  type t = backtrace_slot

  let location slot = slot.__location
  let is_raise (_ : t) = false
  let is_inline (_ : t) = false
  let name (_ : t) : string option = None
  let format (_ : int) (_ : t) : string option = None
end

let default_uncaught_exception_handler failure trace =
  prerr_endline ("Fatal error: exception " ^ to_string failure);
  print_raw_backtrace stderr trace

external set_uncaught_exception_handler : (exn -> raw_backtrace -> unit) -> unit = "%refused"
external exn_slot_id : exn -> int = "%refused"
