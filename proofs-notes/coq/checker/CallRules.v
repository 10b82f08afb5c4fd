(* verifier/trusted/check/calls.cpp: jumps, calls, returns and halting. *)
From Tal Require Export ValueRules.

(* The paths out of an instruction: to the next one, and to labels. *)
Record paths := { onward : option state; edges : list (Z * state) }.

Section Rules.
Variables (E : scope) (G : state).
Notation P := (psi_of E).

(* Γ ≤ Γ′. The first two needs always hold of a well-formed type. *)
Definition need_file (why : Premise.t) (wanted : ty) : check unit :=
  need Premise.TypeShape (is SFile wanted) ;;
  each (parts_of wanted) (fun p =>
    need Premise.FileRegisters (negb (is_slot (snd p))) ;; need_register E why G (snd p) (fst p)).

Definition define_file (time : Z) (G : state) (given : list part) : state :=
  fold_right (fun p G => assign G (snd p) (Some (new_cell (time, snd p) (fst p)))) G given.

Definition closure_in (f : form) : option (Z * ty) :=
  match f with
  | Field r 0 => let t := type_at G r in only_if (is SClosure t || is SEnv t) (Some (r, t))
  | _ => None
  end.

Definition uncoerced_callee (calling : bool) (f : form) : check ty :=
  match closure_in f, calling, f with
  | Some (r, self), _, _ =>
      let signature := nth_part 0 (parts_of self) in
      need Premise.TargetClosure ((r =? r1) &&
        (is SClosure self || subtype (data P) self (Node SClosure [(signature, 0)]))) ;;
      accept signature
  | None, true, ImportAt i =>
      let! i := given Premise.CertificateRange (item (imports P) i) in accept (code_type (import_signature i))
  | None, true, ServiceAt s => accept (service_type s)
  | None, _, _ => uncoerced E G f
  end.

(* Γ ⊢ v : ∀[].Γ′ and Γ ≤ Γ′. Gives the parts of v's type. *)
Definition callee_of (calling : bool) (target : operand) : check (list part) :=
  let! t := uncoerced_callee calling (form_of target) in
  let! t := coerced E t target in
  need Premise.TargetCode match t with Node (SCode _) _ => true | _ => false end ;;
  need Premise.TargetInstantiated (is (SCode 0) t) ;;
  need_file Premise.TargetArgument (nth_part 0 (parts_of t)) ;;
  accept (parts_of t).

Definition agrees (callee : list part) (i : nat) : bool :=
  is SNever (nth_part i callee) || same (nth_part i callee) (nth_part i (own_type E)).

(* T-Jump. Gives the edges. *)
Definition check_jump (target : operand) : check (list (Z * state)) :=
  match plain_form target with
  | LabelAt l => accept [(l, G)]
  | _ =>
      let! callee := callee_of false target in
      need Premise.JumpFrame (frame_size G =? 0) ;;
      need Premise.JumpResults (agrees callee 1) ;;
      need Premise.JumpRaises (agrees callee 2) ;;
      accept []
  end.

Definition only_slots : state := with_young (keep is_slot G) None.

(* T-Call *)
Definition check_call (target : operand) (handler : option Z) : check paths :=
  let! callee := callee_of true target in
  let results := nth_part 1 callee in
  let raises := nth_part 2 callee in
  need Premise.CallHandler (eqb (negb (is SNever raises)) (is_some handler)) ;;
  need Premise.CallScalars match form_of target with
                           | ServiceAt NewScalars => scalar (data P) (nth_part 1 (parts_of (nth_part 0 callee)))
                           | _ => true
                           end ;;
  need Premise.TypeShape (is SNever results || is SFile results) ;;
  accept {| onward := only_if (is SFile results) (Some (define_file (now E) only_slots (parts_of results)));
            edges := match handler with
                     | Some l => [(l, define_file (now E + 1) only_slots [(raises, r1)])]
                     | None => []
                     end |}.

(* T-Return *)
Definition check_return (raise : bool) : check unit :=
  let outcome := nth_part (if raise then 2 else 1) (own_type E) in
  need Premise.ReturnAllowed (negb (is SNever outcome)) ;;
  need Premise.ReturnFrame (frame_size G =? 0) ;;
  if raise then need_register E Premise.ReturnValue G r1 outcome else need_file Premise.ReturnValue outcome.

(* T-Halt *)
Definition check_halt (t : ty) : check unit := in_scope E t ;; need_register E Premise.HaltValue G r1 t.

End Rules.
