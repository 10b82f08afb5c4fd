(* Exceptions as text. *)

external to_string : exn -> string = "%describe_exception"
