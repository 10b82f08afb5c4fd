(* The little of the system that a program can see. *)

external time : unit -> float = "io.clock"
let argv = [| "main" |]
let os_type = "Unix"
let interactive = { contents = false }
let word_size = 64
let int_size = 64
let big_endian = false
let max_array_length = Array.__max_length
let max_string_length = __max_string_length
let opaque_identity x = x
