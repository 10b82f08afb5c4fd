(* Stdlib's older name. *)

include Stdlib
