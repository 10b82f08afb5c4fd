(* The claims. proofs/Theorems.v proves each. *)
From Tal Require Export Typing.
From Tal Require Import Declarations.

Section Safety.
(* Any arithmetic on floats and vectors; the results that the host expects; and the fuel that it gives. *)
Variables (fpu : float_unit) (P : program) (expected : ty) (budget : Z).

(* An import's arguments have their types, and whatever the host answers, if it too is well typed, `next` holds. *)
Definition well_asked (W : world) (i : Z) (m : machine) (next : world -> machine -> Prop) : Prop :=
  exists import, item (imports P) i = Some import /\
    file_has P W (registers (own (current m))) (file_of (takes (import_signature import))) /\
    forall W' results, later W W' -> well_typed P W' ->
      file_has P W' results (file_of [gives (import_signature import)]) ->
      next W' (resume m (contents W') results).

Definition well_ended (W : world) (e : ending) (m : machine) : Prop :=
  match e with
  | Returned => file_has P W (registers (own (current m))) expected
  | Halted t _ w => exists theta, has P W w (close theta t)
  | Exited _ | Trapped => True
  end.

Definition machine_of (o : outcome) : machine := match o with Next m | Asks _ m | Ends _ m => m end.

(* For n steps, the machine is not stuck, its heap stays well typed, and it does no work that it has not paid for. *)
Fixpoint safe_for (n : nat) (W : world) (m : machine) : Prop :=
  (metered P = true -> work m <= budget - fuel m + entry_fuel /\ 0 <= fuel m) /\
  match n with
  | O => True
  | S n' =>
      exists o W', step fpu P m = Some o /\ contents W' = memory (machine_of o) /\ later W W' /\ well_typed P W' /\
        match o with
        | Next m' => safe_for n' W' m'
        | Asks i m' => well_asked W' i m' (safe_for n')
        | Ends e m' => well_ended W' e m'
        end
  end.

Definition safe_call (W : world) (b : Z) (given : table word) : Prop :=
  exists m, start P (contents W) b given budget = Some m /\ forall n, safe_for n W m.

End Safety.

(* An instance of an accepted program starts with a well-typed heap. *)
Definition loading_is_safe : Prop := forall P, accepted P -> well_typed P (initial_world P).

(* In any well-typed heap, main is safe, and so is each export if its arguments have their types. *)
Definition main_is_safe : Prop :=
  forall fpu P budget W, accepted P -> 0 <= budget -> well_typed P W -> safe_call fpu P never budget W (main P) empty.

Definition exports_are_safe : Prop :=
  forall fpu P budget W x given, accepted P -> 0 <= budget -> well_typed P W -> In x (exports P) ->
    file_has P W given (file_of (takes (export_signature x))) ->
    safe_call fpu P (file_of [gives (export_signature x)]) budget W (export_block x) given.

(* So is code that the host has been given, such as the entry of a closure. *)
Definition code_is_safe : Prop :=
  forall fpu P budget W b parameters results given, accepted P -> 0 <= budget -> well_typed P W ->
    has P W (Code b) (code 0 parameters results never) -> file_has P W given parameters ->
    safe_call fpu P results budget W b given.

(* What these come to, with no word of types, for a run of main up to its first import. *)
Inductive runs_to (fpu : float_unit) (P : program) : machine -> machine -> Prop :=
| run_none m : runs_to fpu P m m
| run_more m m' m'' : step fpu P m = Some (Next m') -> runs_to fpu P m' m'' -> runs_to fpu P m m''.

Definition never_stuck_and_within_fuel : Prop :=
  forall fpu P budget, accepted P -> 0 <= budget ->
  exists m, start P (initial_heap P) (main P) empty budget = Some m /\
    forall m', runs_to fpu P m m' -> step fpu P m' <> None /\ (metered P = true -> work m' <= budget + entry_fuel).
