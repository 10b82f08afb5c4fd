(* verifier/trusted/check/labels.cpp and meter.cpp: the one forward pass over a block, and inference at its labels. *)
From Tal Require Export InstructionRules TestRules.

Definition rule (E : scope) (G : state) (i : instruction) : check paths :=
  let straight c := let! G' := c in accept {| onward := Some G'; edges := [] |} in
  let last c := c ;; accept {| onward := None; edges := [] |} in
  let need_meter := need Premise.MeterDeclared (metered (psi_of E)) in
  match i with
  | Label _ | Nop => straight (accept G)
  | Mov target source => straight (check_mov E G target source)
  | Swap a b => straight (check_swap E G a b)
  | Store place source barrier => straight (check_store E G place source barrier)
  | Update _ place source => straight (check_update E G place source)
  | Arith op narrow target a b => straight (check_arith E G op narrow target a b)
  | FloatArith _ target a b => straight (check_float_arith E G target a b)
  | Unary op target source => straight (check_unary E G op target source)
  | Convert op target source => straight (check_convert E G op target source)
  | Scale target base scaled scale offset => straight (check_scale E G target base scaled scale offset)
  | Wide _ b => straight (check_wide E G b)
  | Packed op target source => straight (check_packed E G op target source)
  | PackedStore place source => straight (check_packed_store E G place source)
  | SetIf target t => straight (check_set E G target t)
  | Select target t source => straight (check_select E G target t source)
  | Branch t target => check_branch E G t target
  | Switch r by_tag first table => check_switch E G r by_tag first table
  | Jump target => let! taken := check_jump E G target in accept {| onward := None; edges := taken |}
  | Call target handler => check_call E G target handler
  | Return raise => last (check_return E G raise)
  | Halt t _ => last (check_halt E G t)
  | Malloc target t words scan => straight (check_malloc E G target t words scan)
  | Unpack alpha target source => straight (check_unpack E G alpha target source)
  | Salloc n => straight (check_salloc G n)
  | Sfree n => straight (check_sfree G n)
  | Meter _ => straight (need_meter ;; accept G)
  | Probe => straight (need_meter ;; accept (with_probed G))
  end.

(* T-Meter *)

Definition kept_fuel := 64.
Definition is_call (i : instruction) : bool := match i with Call _ _ => true | _ => false end.
Definition units_of (i : instruction) : Z := match i with Meter units => units | _ => 0 end.
Definition leaves (i : instruction) : bool :=
  match i with
  | Jump target | Branch _ target => match form_of target with LabelAt _ => false | _ => true end
  | _ => is_call i
  end.
Definition price (i : instruction) : Z := if leaves i then 1 + entry_fuel else 1.
Definition grows_stack (G : state) (i : instruction) : bool :=
  match i with Salloc _ => true | _ => is_call i && (frame_size G =? 0) end.

Definition pay_for (G : state) (i : instruction) : check state :=
  let spare := in_hand G + units_of i - price i in
  need Premise.MeterPaid (0 <=? spare) ;;
  need Premise.StackProbed (negb (grows_stack G i) || has_probed G) ;;
  accept (with_fuel G (if is_call i then Z.min spare kept_fuel else spare)).

(* T-Label *)

(* The join of the paths so far; or, once the label is placed, the precondition of a loop head. *)
Inductive arrival := Waiting (joined : state) | Placed (head : state).

Definition merge_cell (E : scope) (into path : state) (r : Z) (c : cell) : option cell :=
  let? d := cell_at path r in
  let? t := join (data (psi_of E)) (type c) (type d) in
  Some (if same_value c d then retyped c t
        else atom_cell (now E, r) t
               (hull (interval_of_form (known into) (measure_of c)) (interval_of_form (known path) (measure_of d)))).

(* Keeps what holds on both paths. *)
Definition merge (E : scope) (into path : state) : state :=
  {| gamma := gamma (map_cells (merge_cell E into path) into);
     frame_size := frame_size into;
     bounds := map (fun b => let? (i, a) := b in only_if (knows_bound path i a) b) (bounds into);
     young := let? y := young into in only_if (is_young path y) (Some y);
     known := shared (known into) (known path);
     in_hand := Z.min (in_hand into) (in_hand path);
     has_probed := has_probed into && has_probed path |}.

Definition apply_hint (G : state) (h : hint) : state :=
  match hint_type h, cell_at G (hinted h) with
  | Some t, Some c => assign G (hinted h) (Some (retyped c t))
  | _, _ => G
  end.

Definition need_hint (E : scope) (path : state) (r : Z) (wanted : option ty) : check unit :=
  need Premise.LabelHint match wanted, cell_at path r with
                         | Some t, Some c => subtype (data (psi_of E)) (type c) t
                         | Some _, None => false
                         | None, _ => true
                         end.

Definition form_of_invariant (G : state) (i : invariant) : check (option affine) :=
  fold (multiples i) (just (offset i)) (fun total m =>
    let! c := given Premise.RegisterTyped (cell_at G (fst m)) in accept (plus total (Some (measure_of c)) (snd m))).

Definition invariants_of (E : scope) (info : label_info) : list invariant :=
  if linear (block_of E) then invariants info else [].
Definition is_fixed (E : scope) (h : hint) : bool := linear (block_of E) && fixed h.

(* T-Invariant *)
Definition need_invariants (E : scope) (info : label_info) (path : state) : check unit :=
  each (invariants_of E info) (fun i =>
    let! goal := form_of_invariant path i in let! ok := shown (known path) goal in need Premise.InvariantHolds ok).

Definition from_below (E : scope) (info : label_info) (head path : state) : check unit :=
  need Premise.LabelLoop (loop info) ;;
  need Premise.LabelFrame (frame_size path =? loop_frame info) ;;
  each (hints info) (fun h => need_hint E path (hinted h) (option_map type (cell_at head (hinted h)))) ;;
  need_invariants E info path ;;
  each (hints info) (fun h =>
    need Premise.LoopFixed (negb (is_fixed E h) || match cell_at path (hinted h), cell_at head (hinted h) with
                                                   | Some c, Some d => same_value c d
                                                   | None, None => true
                                                   | _, _ => false
                                                   end)) ;;
  need Premise.LoopFixed (all2 same_fact (shared (known path) (known head)) (known head)).

Definition from_above (E : scope) (info : label_info) (so_far : option state) (path : state) : check state :=
  need Premise.LabelFrame (negb (loop info) || (frame_size path =? loop_frame info)) ;;
  need Premise.LabelFrame match so_far with Some into => frame_size path =? frame_size into | None => true end ;;
  each (hints info) (fun h => need_hint E path (hinted h) (hint_type h)) ;;
  need_invariants E info path ;;
  accept (fold_left apply_hint (hints info) match so_far with Some into => merge E into path | None => path end).

(* Each round has its own values but for the fixed ones. *)
Definition start_round (E : scope) (above head : state) (h : hint) : check state :=
  let r := hinted h in
  let kept := cell_at above r in
  let widened := option_map (fun c => if is_range (type c) then int else type c) kept in
  match (match hint_type h with Some t => Some t | None => widened end) with
  | None => accept head
  | Some t =>
      let '(head, c) := match only_if (is_fixed E h) kept with
                        | Some c => (with_known head (known above), retyped c t)
                        | None => (head, new_cell (now E, r) t)
                        end in
      if is SVector t then accept (assign head r (Some c)) else write_cell E head r (Some c)
  end.

Definition start_loop (E : scope) (info : label_info) (above : state) : check state :=
  need Premise.FrameSize (loop_frame info <=? max_slots) ;;
  fold (hints info) (blank (loop_frame info) 0) (start_round E above).

Definition learn_invariants (E : scope) (info : label_info) (G : state) : check state :=
  fold (invariants_of E info) G (fun G i =>
    let! f := form_of_invariant G i in accept (with_known G (learn (now E) (known G) f))).

(* The pass. `here` is None where no path falls in. *)

Record context := { at_hand : scope; here : option state; arrivals : table arrival; reached : list Z }.

Definition advance (E : scope) (delta' ticks : Z) : scope :=
  {| psi_of := psi_of E; block_of := block_of E; own_type := own_type E; delta := delta'; now := now E + ticks |}.
Definition tick (E : scope) : scope := advance E (delta E) 1.

Definition info_of (E : scope) (l : Z) : check label_info :=
  given Premise.CertificateRange (item (labels (block_of E)) l).

(* One path to a label. *)
Definition arrive (C : context) (edge : Z * state) : check context :=
  let E := at_hand C in
  let l := fst edge in
  let! info := info_of E l in
  let wait so_far :=
    let! joined := from_above E info so_far (snd edge) in
    accept {| at_hand := tick E; here := here C; arrivals := set (arrivals C) l (Some (Waiting joined));
              reached := l :: reached C |} in
  match get (arrivals C) l with
  | Some (Placed head) => from_below E info head (snd edge) ;; accept C
  | Some (Waiting joined) => wait (Some joined)
  | None => wait None
  end.

Definition is_placed (C : context) (l : Z) : bool := match get (arrivals C) l with Some (Placed _) => true | _ =>
  false end.
Definition waiting (C : context) (l : Z) : option state :=
  match get (arrivals C) l with Some (Waiting joined) => Some joined | _ => None end.

(* Every path from above has arrived. *)
Definition place (C : context) (l : Z) (info : label_info) : check context :=
  let E := at_hand C in
  need Premise.Reachable (is_some (waiting C l) || loop info) ;;
  let above := match waiting C l with Some joined => joined | None => blank 0 0 end in
  let! head := if loop info then start_loop E info above else accept above in
  let! G := learn_invariants E info head in
  accept {| at_hand := tick E; here := Some G; arrivals := set (arrivals C) l (Some (Placed head)); reached :=
    reached C |}.

Definition check_label (C : context) (l : Z) : check context :=
  let! info := info_of (at_hand C) l in
  need Premise.LabelPlaced (negb (is_placed C l)) ;;
  each (hints info) (fun h =>
    match hint_type h with Some t => in_scope (at_hand C) t | None => accept tt end) ;;
  let! C := match here C with Some path => arrive C (l, path) | None => accept C end in
  place C l info.

Definition delta_after (E : scope) (i : instruction) : Z := match i with Unpack alpha _ _ => alpha + 1 | _ =>
  delta E end.

Definition check_reached (C : context) (G : state) (i : instruction) : check context :=
  let E := at_hand C in
  let! G := if metered (psi_of E) then pay_for G i else accept G in
  let! out := rule E G i in
  fold (edges out)
    {| at_hand := advance E (delta_after E i) 2; here := onward out; arrivals := arrivals C; reached :=
      reached C |} arrive.

Definition check_instruction (C : context) (i : instruction) : check context :=
  match i, here C with
  | Label l, _ => check_label C l
  | _, Some path => check_reached C path i
  | _, None => need Premise.Reachable match i with Nop => true | _ => false end ;; accept C
  end.

Definition check_rest (C : context) (instructions : list instruction) : check unit :=
  let! C := fold instructions C check_instruction in
  need Premise.Terminated (negb (is_some (here C))) ;;
  need Premise.LabelPlaced (forallb (is_placed C) (reached C)).

Definition variables_of (b : block) : nat := match block_type b with Node (SCode n) _ => n | _ => O end.
Definition opened (b : block) : list part :=
  map_parts (substitute (map (fun i => Var (Free i)) (upwards 0 (variables_of b)))) (parts_of (block_type b)).

Definition entering (P : program) (b : block) : context :=
  {| at_hand := {| psi_of := P; block_of := b; own_type := opened b; delta := Z.of_nat (variables_of b); now := 1 |};
     here := Some (define_file 0 (blank 0 entry_fuel) (parts_of (nth_part 0 (opened b))));
     arrivals := empty; reached := [] |}.

(* T-Code *)
Definition check_block (P : program) (b : block) : check unit :=
  with_sums (sums b) (check_rest (entering P b) (body b)).
