(* Exceptions as text. No backtrace is ever recorded. *)

external to_string : exn -> string = "%describe_exception"
let record_backtrace (_ : bool) = ()
let get_backtrace () = ""
let print_backtrace (_ : out_channel) = ()
