(* verifier/trusted/check/declarations.cpp: the rules for Ψ, and the whole checker. *)
From Tal Require Export LabelRules.

Section Rules.
Variable P : program.

Definition outside_blocks : scope :=
  {| psi_of := P; block_of := {| block_type := never; body := []; labels := []; linear := false; sums := [] |};
     own_type := []; delta := 0; now := 0 |}.
Notation E := outside_blocks.

(* WF-Data *)
Definition check_data (d : data_type) : check unit :=
  need Premise.TypeShape (0 <=? constants d) ;;
  each (numbered (constants d) (payloads d)) (fun '(c, p) =>
    need Premise.DataPayload
      (is STuple p && (0 <? count (parts_of p)) && whole (parts_of p) && free_below 0 p &&
        loose_below (parameters d) p) ;;
    need Premise.DataTag (negb (tagged d) || same (nth_part 0 (parts_of p)) (range c c))).

Definition check_block_type (b : block) : check unit :=
  need Premise.BlockType match block_type b with Node (SCode _) _ => true | _ => false end ;;
  in_scope E (block_type b).

Definition is_constant (f : form) : bool :=
  match f with Integer _ | Real _ | StringAt _ | BlockAt _ | StaticAt _ => true | _ => false end.

Definition check_static_word (v : operand) (expected : ty) : check unit :=
  need Premise.ValueForm (is_constant (form_of v)) ;;
  let! found := type_of E (blank 0 0) v in need_type E Premise.StaticField found expected.

(* T-Static *)
Definition check_static (s : static) : check unit :=
  let words := static_fields s in
  need Premise.FileSize (count words <=? max_length) ;;
  match static_type s with
  | Node ((STuple | SEnv) as kind) fields =>
      need Premise.StaticShape (count fields =? count words) ;;
      each (numbered 0 words) (fun '(i, v) =>
        match form_of v, item fields i with
        | Junk, Some (_, 0) => accept tt
        | _, _ => check_static_word v (field_type kind fields i)
        end)
  | t =>
      need Premise.StaticShape
        ((is SArray t || (is SBytes t && (count words =? 1))) &&
         match words with v :: _ => match plain_form v with Integer n => n =? count words - 1 | _ => false end | [] =>
           false end) ;;
      each (tl words) (fun v => check_static_word v (nth_part 0 (parts_of t)))
  end.

Definition each_named {A} (items : list A) (name_of : A -> list Z) (f : A -> check unit) : check unit :=
  let! _ := fold items [] (fun seen x =>
    need Premise.DistinctNames (negb (existsb (all2 Z.eqb (name_of x)) seen)) ;; f x ;; accept (name_of x :: seen)) in
  accept tt.

Definition need_block_type (why : Premise.t) (b : Z) (t : ty) : check unit :=
  let! b := given Premise.CertificateRange (item (blocks P) b) in need_type E why (block_type b) t.

(* T-Program *)
Definition check_declarations : check unit :=
  need Premise.FileSize (rodata_size P <=? max_length) ;;
  each (data P) check_data ;;
  each (blocks P) check_block_type ;;
  each (statics P) (fun s => in_scope E (static_type s)) ;;
  each (statics P) check_static ;;
  each_named (imports P) import_name (fun i => in_scope E (code_type (import_signature i))) ;;
  each_named (exports P) export_name (fun x =>
    need Premise.TypeShape (everywhere (well_shaped (data P)) (code_type (export_signature x))) ;;
    need_block_type Premise.ExportType (export_block x) (code_type (export_signature x))) ;;
  need_block_type Premise.MainType (main P) (code 0 (file []) never never).

(* The premise that fails first, if any does. *)
Definition refusal : option Premise.t :=
  match (check_declarations ;; each (blocks P) (check_block P)) [] with Accepted _ _ => None | Refused why =>
    Some why end.

Definition accepted : Prop := refusal = None.

End Rules.
