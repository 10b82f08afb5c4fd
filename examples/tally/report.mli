(** The two ways to show a ranking. *)

type style = [ `Table | `Prose ]

val print : style -> total:int -> Format.formatter -> (string * int) list -> unit
