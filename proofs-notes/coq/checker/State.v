(* verifier/trusted/check/state.hpp: what the checker knows between two instructions. *)
From Tal Require Export Premises Subtyping Facts.

(* The C++ looks up the form of a name in a table. Here the cell carries it. *)
Record cell := { type : ty; named : name; measure_of : affine }.

Record state := {
  gamma : list (Z * option cell);
  frame_size : Z;
  bounds : list (option (name * name));   (* an index and an array; the newest first *)
  young : option name;
  known : facts;
  in_hand : Z;
  has_probed : bool }.

Fixpoint look_up (g : list (Z * option cell)) (r : Z) : option cell :=
  match g with [] => None | (r', c) :: rest => if r' =? r then c else look_up rest r end.
Definition cell_at (G : state) (r : Z) : option cell := look_up (gamma G) r.
Definition type_at (G : state) (r : Z) : ty := match cell_at G r with Some c => type c | None => never end.

Definition with_gamma G g := Build_state g (frame_size G) (bounds G) (young G) (known G) (in_hand G) (has_probed G).
Definition with_frame_size G n := Build_state (gamma G) n (bounds G) (young G) (known G) (in_hand G) (has_probed G).
Definition with_bounds G b := Build_state (gamma G) (frame_size G) b (young G) (known G) (in_hand G) (has_probed G).
Definition with_young G y := Build_state (gamma G) (frame_size G) (bounds G) y (known G) (in_hand G) (has_probed G).
Definition with_known G k := Build_state (gamma G) (frame_size G) (bounds G) (young G) k (in_hand G) (has_probed G).
Definition with_fuel G n := Build_state (gamma G) (frame_size G) (bounds G) (young G) (known G) n (has_probed G).
Definition with_probed G := Build_state (gamma G) (frame_size G) (bounds G) (young G) (known G) (in_hand G) true.
Definition blank (frame fuel : Z) : state := Build_state [] frame [] None [] fuel false.

Definition keep (wanted : Z -> bool) (G : state) : state := with_gamma G (filter (fun e => wanted (fst e)) (gamma G)).
Definition assign (G : state) (r : Z) (c : option cell) : state :=
  with_gamma G ((r, c) :: filter (fun e => negb (fst e =? r)) (gamma G)).
Definition clobber (b : bool) (G : state) (r : Z) : state := if b then assign G r None else G.
Definition map_cells (f : Z -> cell -> option cell) (G : state) : state :=
  with_gamma G (map (fun e => (fst e, let? c := snd e in f (fst e) c)) (gamma G)).

Definition retyped (c : cell) (t : ty) : cell := {| type := t; named := named c; measure_of := measure_of c |}.
Definition same_value (c d : cell) : bool := same_name (named c) (named d) && same_affine (measure_of c) (measure_of d).

Definition knows_bound (G : state) (i a : name) : bool :=
  existsb (fun b => match b with Some (i', a') => same_name i' i && same_name a' a | None => false end) (bounds G).
Definition learn_bound (G : state) (i a : name) : state :=
  if knows_bound G i a then G else with_bounds G (firstn 8 (Some (i, a) :: bounds G)).
Definition is_young (G : state) (n : name) : bool := match young G with Some y => same_name y n | None => false end.

Definition has_length (t : ty) : bool := match t with Node (SArray | SString | SBytes) _ => true | _ => false end.
Definition interval_of_type (t : ty) : interval :=
  if is_range t then span (low_of t) (high_of t) else if has_length t then span 0 max_length else any_word.

Definition atom_cell (n : name) (t : ty) (i : interval) : cell :=
  {| type := t; named := n; measure_of := of_atom n i |}.
Definition new_cell (n : name) (t : ty) : cell := atom_cell n t (interval_of_type t).

(* What a rule sees besides Γ: Ψ, the block and its type's parts with the variables Free, Δ, and the time. *)
Record scope := { psi_of : program; block_of : block; own_type : list part; delta : Z; now : Z }.
