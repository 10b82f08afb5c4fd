(* The meanings of those of OCaml's primitives that no other function has. typing/ocaml_primitives.cpp has the table. *)

let int_of_char c = Char.code c
let char_of_int n = Char.unsafe_chr (n land 255)
let swap32 n = Int32.of_int (String.__swap32 (Int32.to_int n))
let format_int spec n = Printf.__c_int spec n n
let never () = false
let always () = true
let word_size () = 64
