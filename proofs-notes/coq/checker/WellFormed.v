(* Types::check_well_formed, which the C++ applies as it makes each type, and Δ ⊢ τ. *)
From Tal Require Export State.

Fixpoint everywhere (ok : shape -> list part -> bool) (t : ty) : bool :=
  match t with Var _ => true | Node s parts => ok s parts && forallb (fun p => everywhere ok (fst p)) parts end.

Definition is_value_type (t : ty) : bool := match t with Node (SNever | SVector | SFile) _ => false | _ => true end.

Definition well_shaped (data : list data_type) (s : shape) (parts : list part) : bool :=
  let values max_tag := forallb (fun p => is_value_type (fst p) && between 0 (snd p) max_tag) parts in
  let signature :=
    match nth_part 0 parts with
    | Node (SCode _) sig => forallb (fun p => r1 <? snd p) (parts_of (nth_part 0 sig))
    | _ => false
    end in
  match s with
  | SNever | SInt | SFloat | SVector | SString | SBytes => count parts =? 0
  | SRange low high => (count parts =? 0) && between 0 low high && (high <? small_limit)
  | SArray | SExists => (count parts =? 1) && values 0
  | STuple => values 1
  | SEnv => signature && values 1
  | SClosure => (count parts =? 1) && signature && values 0
  | SData id low high =>
      let d := declaration data id in
      (length parts =? parameters d)%nat && values 0 && between 0 low high &&
        between (high + 1) (constructors d) small_limit
  | SFile => values first_slot
  | SCode _ =>
      (count parts =? 3) && is SFile (nth_part 0 parts) && negb (is_value_type (nth_part 1 parts)) &&
      negb (is SFile (nth_part 2 parts))
  end.

Fixpoint rising (above : Z) (registers : list part) : bool :=
  match registers with [] => true | (_, r) :: rest => (above <? r) && negb (is_slot r) && rising r rest end.

Definition in_files (ok : list part -> bool) : ty -> bool :=
  everywhere (fun s parts => match s with SFile => ok parts | _ => true end).

Definition need_in_scope (data : list data_type) (delta : Z) (t : ty) : check unit :=
  need Premise.FileRegisters (in_files (rising (-1)) t) ;;
  need Premise.FloatRegister (in_files (forallb (fun p => negb (is_float (snd p)) || same (fst p) float)) t) ;;
  need Premise.TypeShape (is_value_type t && everywhere (well_shaped data) t) ;;
  need Premise.TypeInScope (loose_below 0 t && free_below delta t).
