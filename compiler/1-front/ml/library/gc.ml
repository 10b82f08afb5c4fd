(* Requests to the collector, which has a schedule of its own and ignores them. *)

let minor () = ()
let major () = ()
let full_major () = ()
let compact () = ()
