(* Values carry no tags to write out, and reading one in would be a cast. These are only declarations, so that
   a program is refused just if it reaches one. *)

type extern_flags = No_sharing | Closures | Compat_32
external to_channel : out_channel -> 'a -> extern_flags list -> unit = "%refused"
external to_bytes : 'a -> extern_flags list -> bytes = "%refused"
external to_string : 'a -> extern_flags list -> string = "%refused"
external to_buffer : bytes -> int -> int -> 'a -> extern_flags list -> int = "%refused"
external from_channel : in_channel -> 'a = "%refused"
external from_bytes : bytes -> int -> 'a = "%refused"
external from_string : string -> int -> 'a = "%refused"
external header_size : int = "%refused"
external data_size : bytes -> int -> int = "%refused"
external total_size : bytes -> int -> int = "%refused"
