(* What each instruction does. *)
From Tal Require Export Operands.

Inductive ending := Halted (t : ty) (uncaught : bool) (w : word) | Returned | Exited (status : Z) | Trapped.

Inductive effect :=
| Continue (h : heap) (L : locals)
| Goto (label : Z) (L : locals)
| Pay (units : Z)
| Enter (block : Z)
| Invoke (block : Z) (handler : option Z)
| Ask (import : Z)
| Leave (raise : bool)
| Stop (e : ending).

Section Effects.
Variables (fpu : float_unit) (P : program) (h : heap) (L : locals).

Definition int_in (r : Z) : option Z := as_int (read L r).

(* Services. A bad length or range is a trap, which is safe. *)

Definition give (h' : heap) (w : option word) : option effect := Some (Continue h' (after_call L (only_r1 w))).

Definition new_sequence (l : layout) (n : Z) (scan : bool) (fill : option word) : option effect :=
  if between 0 n max_length then give (allocate h l n scan fill) (Some (Pointer (unused h))) else Some (Stop Trapped).

Definition in_range (a first n : Z) (k : unit -> option effect) : option effect :=
  let? o := fetch h a in if inside o first n then k tt else Some (Stop Trapped).

Definition copy (suits : object -> bool) : option effect :=
  let? from := object_in h L 1 suits in let? i := int_in 2 in
  let? to := object_in h L 3 suits in let? j := int_in 4 in let? n := int_in 5 in
  in_range from i n (fun _ => in_range to j n (fun _ =>
    let? ws := load h from i n in let? h' := store h to j ws in give h' None)).

Definition text_in (r : Z) : option (list Z) :=
  let? a := object_in h L r is_text in let? o := fetch h a in option_map octets (load h a 0 (size o)).

Fixpoint order (xs ys : list Z) : comparison :=
  match xs, ys with
  | [], [] => Eq
  | [], _ => Lt
  | _, [] => Gt
  | x :: xs', y :: ys' => match x ?= y with Eq => order xs' ys' | c => c end
  end.

Definition serve (s : service) : option effect :=
  match s with
  | NewArray => let? n := int_in 1 in let? w := read L 2 in new_sequence Array n true (Some w)
  | NewScalars =>
      let? n := int_in 1 in let? w := read L 2 in only_if (negb (is_pointer w)) (new_sequence Array n false (Some w))
  | EmptyArray => new_sequence Array 0 false None
  | NewBytes => let? n := int_in 1 in new_sequence Bytes n false (Some (Int 0))
  | CopyArray => copy is_array
  | CopyBytes => copy is_text
  | FillBytes =>
      let? a := object_in h L 1 is_text in let? i := int_in 2 in let? n := int_in 3 in let? b := int_in 4 in
      in_range a i n (fun _ => let? h' := store h a i (repeat (Int (unsigned 8 b)) (Z.to_nat n)) in give h' None)
  | CompareStrings =>
      let? xs := text_in 1 in let? ys := text_in 2 in
      give h (Some (Int match order xs ys with Lt => -1 | Eq => 0 | Gt => 1 end))
  | Fail => let? _ := text_in 1 in Some (Stop Trapped)
  | Exit => let? n := int_in 1 in Some (Stop (Exited n))
  end.

(* Control. *)

Definition holds (t : test) : option bool :=
  let? a := value P h L (lhs t) in let? b := value P h L (rhs t) in
  option_map (xorb (negated t)) (compare_words fpu (relation_of t) a b).

(* r1[0] enters the closure in r1. *)
Definition callee (target : operand) : option Z :=
  match form_of target, object_in h L r1 is_environment with
  | Field 1 0, Some a => as_code (load_one h a 0)
  | _, _ => as_code (value P h L target)
  end.

Definition jump (target : operand) : option effect :=
  match plain_form target with
  | LabelAt l => Some (Goto l L)
  | _ => let? b := callee target in only_if (frame L =? 0) (Some (Enter b))
  end.

(* A metered program may use more stack only once it has probed. *)
Definition may_grow : bool := negb (metered P) || probed L.

Definition call (target : operand) (handler : option Z) : option effect :=
  if may_grow || negb (frame L =? 0) then
    match form_of target with
    | ServiceAt s => serve s
    | ImportAt i => Some (Ask i)
    | _ => let? b := callee target in Some (Invoke b handler)
    end
  else None.

Definition result (r : Z) (w : word) : option effect := option_map (Continue h) (write L r (Some w)).

Definition vector_result (r : Z) (v : Z * Z) : option effect :=
  only_if (is_float r) (Some (Continue h (put L r (Some (Vector (fst v) (snd v)))))).

Definition packed (op : packed_op) (target : Z) (source : operand) : option effect :=
  let given := match plain_form source with Register r => as_vector (read L r) | _ => None end in
  match op with
  | Load => let? v := load_vector h L (plain_form source) in vector_result target v
  | Splat => let? x := as_float (value P h L source) in vector_result target (x, x)
  | Move => let? v := given in vector_result target v
  | Low => let? v := given in result target (Float (wrap (fst v)))
  | Signs => let? v := given in result target (Int (wrap (signs fpu v)))
  | Lanewise opcode =>
      let? v := given in let? old := as_vector (read L target) in vector_result target (lanewise fpu opcode old v)
  end.

Definition is_newest (a : Z) : bool := match newest L with Some a' => a =? a' | None => false end.

Definition perform (i : instruction) : option effect :=
  let value := value P h L in
  match i with
  | Label _ | Nop => Some (Continue h L)
  | Mov target source => let? w := value source in result target w
  | Swap a b => let? L1 := write L a (read L b) in option_map (Continue h) (write L1 b (read L a))
  | Store place source barrier =>
      let? w := value source in
      let? (h', a) := store_at h L (plain_form place) w in
      (* C4 *)
      only_if (barrier || negb (is_pointer w) || is_newest a) (Some (Continue h' (clobber_if barrier L rt)))
  | Update op place source =>
      let? x := as_int (value place) in let? y := as_int (value source) in
      let? (h', _) := store_at h L (plain_form place) (Int (arith op false x y)) in Some (Continue h' L)
  | Arith op narrow target a b =>
      let? x := int_in a in let? y := as_int (value b) in result target (Int (arith op narrow x y))
  | FloatArith op target a b =>
      let? x := as_float (read L a) in let? y := as_float (value b) in
      result target (Float (wrap (float_arith fpu op x y)))
  | Unary op target source => let? x := as_int (value source) in result target (Int (unary op x))
  | Convert op target source =>
      let? x := (match op with ToFloat => as_int | _ => as_float end) (value source) in
      result target ((match op with ToInt => Int | _ => Float end) (wrap (convert fpu op x)))
  | Scale target base scaled scale offset =>
      let? x := int_or_zero L base in let? y := int_in scaled in result target (Int (wrap (x + scale * y + offset)))
  | Wide divide b =>
      let? x := int_in r1 in let? y := as_int (value b) in
      let low := arith (if divide then Div else Mul) false x y in
      let high := wrap (if divide then exactly 64 Rem x y else Z.shiftr (x * y) 64) in
      Some (Continue h (put (put L r1 (Some (Int low))) r4 (Some (Int high))))
  | Packed op target source => packed op target source
  | PackedStore place source =>
      let? (low, high) := as_vector (read L source) in
      let? h' := store_vector h L (plain_form place) low high in Some (Continue h' L)
  | SetIf target t =>
      let? b := holds t in
      option_map (Continue h) (write (clobber_if (on_floats (relation_of t)) L ft) target (Some (Int (Z.b2z b))))
  | Select target t source =>
      let? b := holds t in let? old := value (plain (Register target)) in let? other := value source in
      result target (if b then other else old)
  | Branch t target => let? b := holds t in if b then jump target else Some (Continue h L)
  | Switch r by_tag first table =>
      let? n := as_int (value (plain (if by_tag then Field r 0 else Register r))) in
      let? l := item table (n - first) in Some (Goto l (put L rt None))
  | Jump target => jump target
  | Call target handler => call target handler
  | Return raise => only_if (frame L =? 0) (Some (Leave raise))
  | Halt t uncaught => let? w := read L r1 in Some (Stop (Halted t uncaught w))
  | Malloc target t words scan =>
      let n := count (parts_of t) in
      (* C2: the object fits its cell. *)
      let? L' := only_if (n <=? words) (write L target (Some (Pointer (unused h)))) in
      Some (if n <=? max_length then Continue (allocate h (layout_for t) n scan None) (with_newest L' (unused h))
            else Stop Trapped)
  | Unpack _ target source => let? w := value source in result target w
  | Salloc n => only_if ((frame L =? 0) && (n <=? max_slots) && may_grow) (Some (Continue h (with_frame L n)))
  | Sfree n => only_if (n =? frame L) (Some (Continue h (with_frame L 0)))
  | Meter units => only_if (metered P) (Some (Pay units))
  | Probe => only_if (metered P) (Some (Continue h (with_probe L)))
  end.

End Effects.
