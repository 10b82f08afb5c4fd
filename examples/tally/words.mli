(** Splitting text into words. *)

(** Calls [f] on each word of the channel, in lower case. A word is a run of letters, and of apostrophes between them.
    Any byte above 127 counts as a letter, so UTF-8 text stays whole. *)
val iter : ?shortest:int -> f:(string -> unit) -> in_channel -> unit
