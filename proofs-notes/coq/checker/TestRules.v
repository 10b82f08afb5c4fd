(* verifier/trusted/check/tests.cpp: comparisons, and what a branch learns from one. *)
From Tal Require Export CallRules.

(* A test against a literal, as "is k" or "is below k". *)
Inductive threshold := Is (k : Z) | IsBelow (k : Z).

Definition threshold_of (t : test) : option threshold :=
  match plain_form (rhs t) with
  | Integer n =>
      only_if (index_of n small_limit)
        match relation_of t with
        | Equal => Some (Is n) | Below => Some (IsBelow n) | BelowEqual => Some (IsBelow (n + 1)) | _ => None
        end
  | _ => None
  end.

(* Equality under an abstract type could compare an address with a guess at it. *)
Fixpoint hides_representation (t : ty) : bool :=
  match t with
  | Var _ => true
  | Node SExists ((body, _) :: _) => hides_representation body
  | _ => false
  end.

Inductive lesson := Nothing | InBounds (i a : name) | Narrower (subject : cell) (low high : Z).

Definition narrowing (t : ty) (low high : Z) : ty :=
  match t with
  | Node (SData id _ _) types => Node (SData id low high) types
  | _ => range low high
  end.

(* A narrower type goes to every copy of the subject that has the same type. *)
Definition learn_lesson (G : state) (l : lesson) : state :=
  match l with
  | Nothing => G
  | InBounds i a => learn_bound G i a
  | Narrower subject low high =>
      map_cells (fun _ c => Some (if same_name (named c) (named subject) && same (type c) (type subject)
                                  then retyped c (narrowing (type c) low high) else c)) G
  end.

Section Rules.
Variables (E : scope) (G : state).
Notation P := (psi_of E).

Definition data_type_of (t : ty) : data_type :=
  declaration (data P) match t with Node (SData id _ _) _ => id | _ => -1 end.

Definition is_literal (v : operand) : bool := match plain_form v with Integer _ => true | _ => false end.

(* T-Compare. Tells whether both operands are integers. *)
Definition check_test (t : test) : check bool :=
  if on_floats (relation_of t) then need_float E G (lhs t) ;; need_float E G (rhs t) ;; accept false
  else
    let! a := type_of E G (lhs t) in
    let! b := type_of E G (rhs t) in
    if negb (subtype (data P) a int) && is_data a && is_literal (rhs t) then
      need Premise.CompareConstructor match threshold_of t with
                                      | Some (Is k) => k <? constants (data_type_of a)
                                      | Some (IsBelow k) => k <=? constants (data_type_of a)
                                      | None => false
                                      end ;;
      accept false
    else
      let integers := subtype (data P) a int && subtype (data P) b int in
      need Premise.CompareOperands
        (integers || match relation_of t with
                     | Equal => is_some (join (data P) a b) && negb (hides_representation a)
                     | _ => false
                     end) ;;
      accept integers.

Definition below_lesson (subject : cell) (low high k : Z) : lesson :=
  if 0 <? k then Narrower subject (Z.min low (k - 1)) (Z.min high (k - 1)) else Nothing.

Definition constructor_lesson (subject : cell) (th : threshold) (outcome : bool) : lesson :=
  let low := low_of (type subject) in
  let high := high_of (type subject) in
  let if_constructor k l := if k <? constructors (data_type_of (type subject)) then l else Nothing in
  match th, outcome with
  | IsBelow k, true => below_lesson subject low high k
  | IsBelow k, false => if_constructor k (Narrower subject (Z.max low k) (Z.max high k))
  | Is k, true => if_constructor k (Narrower subject k k)
  | Is k, false =>
      if low =? high then Nothing
      else if_constructor k (Narrower subject (if low =? k then low + 1 else low) (if high =? k then high - 1
        else high))
  end.

Definition integer_lesson (subject : cell) (th : threshold) (outcome : bool) : lesson :=
  match th, outcome, type subject with
  | IsBelow k, true, Node SInt _ => below_lesson subject 0 small_limit k
  | IsBelow k, true, Node (SRange low high) _ => below_lesson subject low high k
  | _, _, _ => Nothing
  end.

Definition bounds_lesson (subject : cell) (t : test) (outcome : bool) : lesson :=
  match relation_of t, outcome, plain_form (rhs t) with
  | Below, true, Field r 0 =>
      match cell_at G r with
      | Some a => if has_length (type a) then InBounds (named subject) (named a) else Nothing
      | None => Nothing
      end
  | _, _, _ => Nothing
  end.

(* What it shows that the relation holds, or does not. *)
Definition lesson_of (t : test) (outcome : bool) : lesson :=
  match plain_form (lhs t), threshold_of t with
  | Register r, th =>
      match cell_at G r, th with
      | Some subject, Some th =>
        (if is_data (type subject) then constructor_lesson else integer_lesson) subject th outcome
      | Some subject, None => bounds_lesson subject t outcome
      | None, _ => Nothing
      end
  | Field r 0, Some th =>
      match cell_at G r with
      | Some subject => if has_tags E (type subject) then constructor_lesson subject th outcome else Nothing
      | None => Nothing
      end
  | _, _ => Nothing
  end.

(* The linear facts where the test is passed, or is not. *)
Definition facts_after (t : test) (integers passed : bool) : facts :=
  if linear (block_of E) && integers
  then learn_outcome (now E + Z.b2z passed) (known G) (relation_of t) (xorb (negated t) passed)
         (Some (measure E G 1 (lhs t) int)) (Some (measure E G 2 (rhs t) int))
  else known G.

Definition after_test (t : test) (integers passed : bool) : state :=
  with_known (learn_lesson G (lesson_of t (xorb (negated t) passed))) (facts_after t integers passed).

Definition check_set (target : Z) (t : test) : check state :=
  let! _ := check_test t in define E (clobber (on_floats (relation_of t)) G ft) target (range 0 1).

(* T-Select *)
Definition check_select (target : Z) (t : test) (source : operand) : check state :=
  let! integers := check_test t in
  let! old := read_cell G target in
  let! other := type_of E G source in
  let! either := given Premise.SelectJoin (join (data P) (type old) other) in
  let kept := interval_of_form (facts_after t integers false) (measure_of old) in
  let moved := interval_of_form (facts_after t integers true) (measure E G 3 source int) in
  write_cell E G target (Some (atom_cell (now E, 0) either (hull kept moved))).

(* T-Compare and T-Jump *)
Definition check_branch (t : test) (target : operand) : check paths :=
  let! integers := check_test t in
  let! taken := check_jump E (after_test t integers true) target in
  accept {| onward := Some (after_test t integers false); edges := taken |}.

Definition in_case (subject : cell) (n : Z) : state :=
  let t := type subject in
  assign (if is_data t && (n <? constructors (data_type_of t)) then learn_lesson G (Narrower subject n n)
    else G) rt None.

(* T-Switch *)
Definition check_switch (r : Z) (by_tag : bool) (first : Z) (table : list Z) : check paths :=
  let! subject := read_cell G r in
  let t := type subject in
  need Premise.SwitchSubject (if by_tag then has_tags E t else small (data P) t) ;;
  need Premise.SwitchCovers ((first <=? low_of t) && (high_of t - first <? count table)) ;;
  accept {| onward := None; edges :=
    map (fun entry => (snd entry, in_case subject (fst entry))) (numbered first table) |}.

End Rules.
