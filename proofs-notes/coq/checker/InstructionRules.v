(* verifier/trusted/check/instructions.cpp and vectors.cpp: the instructions that neither test nor jump. *)
From Tal Require Export ValueRules.

Section Rules.
Variables (E : scope) (G : state).
Notation P := (psi_of E).
Notation register r := (plain (Register r)).

(* T-Mov *)
Definition check_mov (target : Z) (source : operand) : check state :=
  let! c := value_of E G source in write_cell E G target (Some c).

(* T-Swap *)
Definition check_swap (a b : Z) : check state :=
  need Premise.SwapWords (negb (is_float a) && negb (is_float b)) ;;
  let! G' := write_cell E G a (cell_at G b) in write_cell E G' b (cell_at G a).

Definition field_to_store (base : ty) (i : Z) : check ty :=
  need Premise.StoreTuple (is_tuple_or_env base) ;;
  need Premise.StoreIndex (index_of i (count (parts_of base))) ;;
  accept match base with Node s fields => field_type s fields i | Var _ => never end.

Definition element_to_store (byte : bool) (s : slice) : check ty :=
  need Premise.ValueForm (is_word_slice byte s) ;;
  let! a := read_cell G (sequence s) in
  need Premise.StoreWritable (negb (is SString (type a))) ;;
  element_of E G byte s.

(* The type that a place takes. *)
Definition type_to_store (place : form) : check ty :=
  match place with
  | Field r i => let! c := read_cell G r in field_to_store (unfold (data P) (type c)) i
  | StaticField s i => let! s := static_at E s in field_to_store (static_type s) i
  | Element s => element_to_store false s
  | Byte s => element_to_store true s
  | _ => refuse Premise.ValueForm
  end.

Definition in_young (place : form) : bool :=
  match place with
  | Field r _ => match cell_at G r with Some c => is_young G (named c) | None => false end
  | _ => false
  end.

(* The flag rises for the base register alone. *)
Definition initialised (place : form) : state :=
  match place with
  | Field r i =>
      match cell_at G r with
      | Some c => if is_tuple_or_env (type c) then assign G r (Some (retyped c (initialise (type c) i))) else G
      | None => G
      end
  | _ => G
  end.

(* T-Store *)
Definition check_store (place source : operand) (barrier : bool) : check state :=
  let place := place_of G (plain_form place) in
  let! expected := type_to_store place in
  let! found := type_of E G source in
  need_type E Premise.StoreType found expected ;;
  need Premise.StoreBarrier (barrier || scalar (data P) found || in_young place) ;;
  accept (clobber barrier (initialised place) rt).

Definition is_length (place : form) : bool :=
  match place with
  | Field r 0 => has_length (unfold (data P) (type_at G r))
  | StaticField s 0 => is_some (static_length E s)
  | _ => false
  end.

(* T-Update *)
Definition check_update (place source : operand) : check state :=
  let place := plain_form place in
  need Premise.ValueForm match place with Field _ _ | StaticField _ _ | Element _ => true | _ => false end ;;
  let! t := uncoerced E G place in
  need Premise.UpdateInt (same t int && negb (is_length place)) ;;
  need_int E G source ;;
  accept G.

Definition result_name : name := (now E, 0).
Definition write_int (G : state) (target : Z) (f : affine) : check state :=
  write_cell E G target (Some {| type := int; named := result_name; measure_of := f |}).

(* T-Arith *)
Definition check_arith (op : int_op) (narrow : bool) (target a : Z) (b : operand) : check state :=
  need_int E G (register a) ;; need_int E G b ;;
  let result := compute (known G) result_name op narrow (measure E G 1 (register a) int) (measure E G 2 b int) in
  write_int (knowing E G (snd result)) target (fst result).

Definition unary_form (op : unary_op) (x : affine) : affine :=
  match op with
  | Neg => combine (known G) result_name any_word (just 0) (Some x) (-1)
  | Not => combine (known G) result_name any_word (just (-1)) (Some x) (-1)
  | SwapBytes => of_atom result_name any_word
  | SwapBytes32 => of_atom result_name any_half
  | Signed e => of_atom result_name (of_signed (bits_in e))
  | Unsigned e => of_atom result_name (of_unsigned (bits_in e))
  end.

Definition check_unary (op : unary_op) (target : Z) (source : operand) : check state :=
  need_int E G source ;; write_int G target (unary_form op (measure E G 1 source int)).

Definition check_scale (target : Z) (base : option Z) (scaled scale offset : Z) : check state :=
  let base := match base with Some r => register r | None => plain (Integer 0) end in
  need_int E G base ;; need_int E G (register scaled) ;;
  write_int G target (combine (known G) result_name any_word (plus (Some (measure E G 1 base int)) (just offset) 1)
                        (Some (measure E G 2 (register scaled) int)) scale).

Definition check_wide (b : operand) : check state :=
  need_int E G (register r1) ;; need_int E G b ;; let! G' := define E G r1 int in define E G' r4 int.

(* T-Float *)
Definition check_float_arith (target a : Z) (b : operand) : check state :=
  need_float E G (register a) ;; need_float E G b ;; define E G target float.

Definition check_convert (op : conversion) (target : Z) (source : operand) : check state :=
  match op with ToFloat => need_int E G source | _ => need_float E G source end ;;
  define E G target match op with ToInt => int | _ => float end.

(* T-Malloc *)
Definition check_malloc (target : Z) (t : ty) (words : Z) (scan : bool) : check state :=
  in_scope E t ;;
  need Premise.MallocTuple (is_tuple_or_env t && forallb (fun field => snd field =? 0) (parts_of t)) ;;
  need Premise.MallocSize (count (parts_of t) <=? words) ;;
  need Premise.MallocScanned (scan || forallb (fun field => scalar (data P) (fst field)) (parts_of t)) ;;
  let! G' := define E G target t in accept (with_young G' (Some (now E, target))).

(* T-Unpack *)
Definition check_unpack (alpha target : Z) (source : operand) : check state :=
  let! c := value_of E G source in
  need Premise.UnpackPackage (is SExists (type c)) ;;
  need Premise.UnpackFresh (delta E <=? alpha) ;;
  write_cell E G target (Some (retyped c (substitute [Var (Free alpha)] (nth_part 0 (parts_of (type c)))))).

(* T-Frame *)
Definition new_frame (n : Z) : state := with_frame_size (keep (fun r => negb (is_slot r)) G) n.

Definition check_salloc (n : Z) : check state :=
  need Premise.FrameEmpty (frame_size G =? 0) ;; need Premise.FrameSize (n <=? max_slots) ;; accept (new_frame n).

Definition check_sfree (n : Z) : check state := need Premise.FrameWhole (n =? frame_size G) ;; accept (new_frame 0).

(* T-Vector *)
Definition need_vector (f : form) : check unit :=
  need Premise.VectorOperand match f with Register r => is SVector (type_at G r) | _ => false end.

Definition need_vector_place (place : form) : check unit :=
  let! t := match place with
            | Element s => need Premise.ValueForm (width s =? 2) ;; element_of E G false s
            | Byte s => need Premise.ValueForm (width s =? 16) ;; element_of E G true s
            | _ => refuse Premise.ValueForm
            end in
  need Premise.VectorPlace (same t int || same t float).

Definition define_vector (target : Z) : check state :=
  need Premise.VectorOperand (is_float target) ;; accept (assign G target (Some (new_cell (now E, target) vector))).

Definition check_packed (op : packed_op) (target : Z) (source : operand) : check state :=
  match op with
  | Load => need_vector_place (plain_form source) ;; define_vector target
  | Splat => need_float E G source ;; define_vector target
  | Move => need_vector (plain_form source) ;; define_vector target
  | Low => need_vector (plain_form source) ;; define E G target float
  | Signs => need_vector (plain_form source) ;; define E G target int
  | Lanewise _ => need_vector (plain_form source) ;; need_vector (Register target) ;; define_vector target
  end.

Definition check_packed_store (place : operand) (source : Z) : check state :=
  need_vector_place (plain_form place) ;;
  need Premise.StoreWritable match plain_form place with Byte s => negb (is SString (type_at G (sequence s))) | _ =>
    true end ;;
  need_vector (Register source) ;;
  accept G.

End Rules.
