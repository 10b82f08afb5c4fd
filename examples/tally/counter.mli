(** How often each item was seen. *)

module Make (Item : Map.OrderedType) : sig
  type t

  val empty : t
  val add : Item.t -> t -> t
  val total : t -> int

  (** The commonest items, at most [limit] of them. Ties go to the lesser item. *)
  val ranking : limit:int -> t -> (Item.t * int) list
end
