(* Operations on any object. *)

external copy : (< .. > as 'a) -> 'a = "%copy_object"
external id : < .. > -> int = "%object_identity"
