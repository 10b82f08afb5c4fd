(* Linked only with the copy of the checker in which `need` lets one premise pass: the one that $WAIVED names. *)
let () = Model.is_waived := (let name = Sys.getenv "WAIVED" in fun premise -> Premise_names.name premise = name)
