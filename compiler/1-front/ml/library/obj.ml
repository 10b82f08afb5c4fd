(* Values carry no tags, and no cast can be certified. These are only declarations, so that
   a program is refused just if it reaches one. *)

type t
type raw_data = nativeint
external repr : 'a -> t = "%refused"
external obj : t -> 'a = "%refused"
external magic : 'a -> 'b = "%refused"
external is_block : t -> bool = "%refused"
external is_int : t -> bool = "%refused"
external tag : t -> int = "%refused"
external size : t -> int = "%refused"
external reachable_words : t -> int = "%refused"
external field : t -> int -> t = "%refused"
external set_field : t -> int -> t -> unit = "%refused"
external set_tag : t -> int -> unit = "%refused"
external double_field : t -> int -> float = "%refused"
external set_double_field : t -> int -> float -> unit = "%refused"
external raw_field : t -> int -> raw_data = "%refused"
external set_raw_field : t -> int -> raw_data -> unit = "%refused"
external new_block : int -> int -> t = "%refused"
external dup : t -> t = "%refused"
external truncate : t -> int -> unit = "%refused"
external add_offset : t -> Int32.t -> t = "%refused"
external with_tag : int -> t -> t = "%refused"
external first_non_constant_constructor_tag : int = "%refused"
external last_non_constant_constructor_tag : int = "%refused"
external lazy_tag : int = "%refused"
external closure_tag : int = "%refused"
external object_tag : int = "%refused"
external infix_tag : int = "%refused"
external forward_tag : int = "%refused"
external no_scan_tag : int = "%refused"
external abstract_tag : int = "%refused"
external string_tag : int = "%refused"
external double_tag : int = "%refused"
external double_array_tag : int = "%refused"
external custom_tag : int = "%refused"
external final_tag : int = "%refused"
external int_tag : int = "%refused"
external out_of_heap_tag : int = "%refused"
external unaligned_tag : int = "%refused"
module Closure = struct
  type info = { arity: int; start_env: int; }
  external info : t -> info = "%refused"
end
module Extension_constructor = struct
  type t = extension_constructor
  external of_val : 'a -> t = "%refused"
  external name : t -> string = "%refused"
  external id : t -> int = "%refused"
end
external extension_constructor : 'a -> extension_constructor = "%refused"
external extension_name : extension_constructor -> string = "%refused"
external extension_id : extension_constructor -> int = "%refused"
external marshal : t -> bytes = "%refused"
external unmarshal : bytes -> int -> t * int = "%refused"
module Ephemeron = struct
  type obj_t = t
  type t
  external create : int -> t = "%refused"
  external length : t -> int = "%refused"
  external get_key : t -> int -> obj_t option = "%refused"
  external get_key_copy : t -> int -> obj_t option = "%refused"
  external set_key : t -> int -> obj_t -> unit = "%refused"
  external unset_key : t -> int -> unit = "%refused"
  external check_key : t -> int -> bool = "%refused"
  external blit_key : t -> int -> t -> int -> int -> unit = "%refused"
  external get_data : t -> obj_t option = "%refused"
  external get_data_copy : t -> obj_t option = "%refused"
  external set_data : t -> obj_t -> unit = "%refused"
  external unset_data : t -> unit = "%refused"
  external check_data : t -> bool = "%refused"
  external blit_data : t -> t -> unit = "%refused"
  external max_ephe_length : int = "%refused"
end
