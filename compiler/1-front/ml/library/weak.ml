(* The collector has no weak pointers. These are only declarations, so that
   a program is refused just if it reaches one. *)

type 'a t
external create : int -> 'a t = "%refused"
external length : 'a t -> int = "%refused"
external set : 'a t -> int -> 'a option -> unit = "%refused"
external get : 'a t -> int -> 'a option = "%refused"
external get_copy : 'a t -> int -> 'a option = "%refused"
external check : 'a t -> int -> bool = "%refused"
external fill : 'a t -> int -> int -> 'a option -> unit = "%refused"
external blit : 'a t -> int -> 'a t -> int -> int -> unit = "%refused"
module type S = sig
  type data
  type t
  val create : int -> t
  val clear : t -> unit
  val merge : t -> data -> data
  val add : t -> data -> unit
  val remove : t -> data -> unit
  val find : t -> data -> data
  val find_opt : t -> data -> data option
  val find_all : t -> data -> data list
  val mem : t -> data -> bool
  val iter : (data -> unit) -> t -> unit
  val fold : (data -> 'a -> 'a) -> t -> 'a -> 'a
  val count : t -> int
  val stats : t -> int * int * int * int * int * int
end

module Make (Key : Hashtbl.HashedType) : S with type data = Key.t = struct
  type data = Key.t
  type t

  external create : int -> t = "%refused"
  external clear : t -> unit = "%refused"
  external merge : t -> data -> data = "%refused"
  external add : t -> data -> unit = "%refused"
  external remove : t -> data -> unit = "%refused"
  external find : t -> data -> data = "%refused"
  external find_opt : t -> data -> data option = "%refused"
  external find_all : t -> data -> data list = "%refused"
  external mem : t -> data -> bool = "%refused"
  external iter : (data -> unit) -> t -> unit = "%refused"
  external fold : (data -> 'a -> 'a) -> t -> 'a -> 'a = "%refused"
  external count : t -> int = "%refused"
  external stats : t -> int * int * int * int * int * int = "%refused"
end
