(* Naming values for C code. A program has none, so nothing is kept: a host calls exports instead. *)

let register (_ : string) _ = ()
let register_exception (_ : string) (_ : exn) = ()
