(* Prints the extracted checker's verdict on each program: "accepted", or the premise that fails. *)
let () =
  Reader.answer_each (fun program ->
      match Model.refusal program with None -> "accepted" | Some premise -> Premise_names.name premise)
