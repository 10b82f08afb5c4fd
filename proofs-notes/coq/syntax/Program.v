(* A TAL program, as in verifier/trusted/syntax/program.hpp. *)
From Tal Require Export Instructions.

Record hint := { hinted : Z; hint_type : option ty; fixed : bool }.
(* offset + Σ coefficient × register ≥ 0 *)
Record invariant := { offset : Z; multiples : list (Z * Z) }.
Record label_info := { loop : bool; loop_frame : Z; hints : list hint; invariants : list invariant }.
(* Places in the list of facts, each with a multiplier. *)
Definition sum := list (Z * N).

Record block := {
  block_type : ty; body : list instruction; labels : list label_info; linear : bool; sums : list sum }.
Record static := { static_type : ty; static_fields : list operand }.
Record signature := { takes : list ty; gives : ty }.
Record import := { import_name : list Z; import_signature : signature }.
Record export := { export_name : list Z; export_signature : signature; export_block : Z }.

Record program := {
  data : list data_type;
  blocks : list block;
  statics : list static;
  imports : list import;
  exports : list export;
  rodata : table Z;
  rodata_size : Z;
  main : Z;
  metered : bool }.

Definition max_length := 2 ^ 47.
Definition entry_fuel := 16.

Fixpoint little_endian (octets : list Z) : Z :=
  match octets with [] => 0 | low :: rest => low mod 256 + 256 * little_endian rest end.

Definition rodata_byte (P : program) (i : Z) : Z := match get (rodata P) i with Some b => b | None => 0 end.

(* The length of the string at an offset of the constants, if one fits there. *)
Definition string_at (P : program) (start : Z) : option Z :=
  let n := little_endian (map (rodata_byte P) (upwards start 8)) in
  only_if ((0 <=? start) && (start mod 8 =? 0) && (start + 8 + n <=? rodata_size P)) (Some n).

(* Floats go in f1, f2, ..., and everything else in r1, r2, .... *)
Definition word_register (n : Z) : Z := if n <=? machine_words then n else first_overflow + n - machine_words - 1.
Definition file_of (types : list ty) : ty :=
  let real t := match t with Node SFloat _ => true | _ => false end in
  let words := map (fun p => (snd p, word_register (fst p))) (numbered 1 (filter (fun t => negb (real t)) types)) in
  let floats := map (fun p => (snd p, ft + fst p)) (numbered 1 (filter real types)) in
  file (filter (fun p => snd p <? ft) words ++ floats ++ filter (fun p => ft <=? snd p) words).

Definition code_type (s : signature) : ty := code 0 (file_of (takes s)) (file_of [gives s]) never.

Definition service_type (s : service) : ty :=
  let a := Var (Bound 0) in
  match s with
  | NewArray | NewScalars => code 1 (file [(int, 1); (a, 2)]) (file [(array a, 1)]) never
  | EmptyArray => code 1 (file []) (file [(array a, 1)]) never
  | NewBytes => code 0 (file [(int, 1)]) (file [(bytes, 1)]) never
  | CopyArray => code 1 (file [(array a, 1); (int, 2); (array a, 3); (int, 4); (int, 5)]) (file []) never
  | CopyBytes => code 0 (file [(string, 1); (int, 2); (bytes, 3); (int, 4); (int, 5)]) (file []) never
  | FillBytes => code 0 (file [(bytes, 1); (int, 2); (int, 3); (int, 4)]) (file []) never
  | CompareStrings => code 0 (file [(string, 1); (string, 2)]) (file [(int, 1)]) never
  | Fail => code 0 (file [(string, 1)]) never never
  | Exit => code 0 (file [(int, 1)]) never never
  end.
