(* The checker and the machine as OCaml. Only booleans, options, pairs and lists are mapped to OCaml's own. *)
From Coq Require Import Extraction ExtrOcamlBasic.
From Tal Require Import Declarations Machine.

Extraction "model.ml" refusal start step resume initial_heap allocate store.
