(* verifier/trusted/check/linear.cpp: intervals and linear forms. *)
From Tal Require Export Words.

Record interval := span { low : Z; high : Z }.

Definition of_signed (bits : Z) : interval := span (- 2 ^ (bits - 1)) (2 ^ (bits - 1) - 1).
Definition of_unsigned (bits : Z) : interval := span 0 (2 ^ bits - 1).
Definition any_word : interval := span min_int max_int.
Definition any_coefficient : interval := of_signed 32.
Definition any_half : interval := of_unsigned 32.
Definition contains (i : interval) (n : Z) : bool := between (low i) n (high i).
Definition lies_within (i outer : interval) : bool := contains outer (low i) && contains outer (high i).
Definition single (i : interval) : bool := low i =? high i.
Definition same_interval (i j : interval) : bool := (low i =? low j) && (high i =? high j).
Definition hull (i j : interval) : interval := span (Z.min (low i) (low j)) (Z.max (high i) (high j)).
Definition or_else (i any : interval) : interval := if lies_within i any then i else any.

(* Of x + times × y. *)
Definition add_intervals (x y : interval) (times : Z) : interval :=
  if times <? 0 then span (low x + times * high y) (high x + times * low y)
  else span (low x + times * low y) (high x + times * high y).

Definition product (x y : interval) : interval :=
  let a := low x * low y in let b := low x * high y in let c := high x * low y in let d := high x * high y in
  span (Z.min (Z.min a b) (Z.min c d)) (Z.max (Z.max a b) (Z.max c d)).

Definition bit_width (n : Z) : Z := if n =? 0 then 0 else Z.log2 n + 1.

Definition bitwise (x y any : interval) : interval :=
  if (low x <? 0) || (low y <? 0) || (high x <? 0) || (high y <? 0) then any
  else of_unsigned (bit_width (Z.lor (high x) (high y))).

Definition masked (x y any : interval) : interval :=
  let top i := if 0 <=? low i then high i else high any in
  if (0 <=? low x) || (0 <=? low y) then span 0 (Z.min (top x) (top y)) else any.

Definition shifted (x : interval) (n : Z) : interval := span (Z.shiftr (low x) n) (Z.shiftr (high x) n).

(* Where x op y lies, given operands that lie within `any`. *)
Definition result_interval (op : int_op) (narrow : bool) (x y any : interval) : interval :=
  let known_count := single y && index_of (low y) (if narrow then 32 else 64) in
  match op with
  | Mul => product x y
  | And => masked x y any
  | Or | Xor => bitwise x y any
  | Shr => if known_count then if 0 <=? low x then shifted x (low y) else of_unsigned (64 - low y) else any
  | Sar => if known_count && negb narrow then shifted x (low y) else any
  | _ => any
  end.

Definition interval_of_result (op : int_op) (narrow : bool) (x y : interval) : interval :=
  let any := if narrow then any_half else any_word in
  or_else (result_interval op narrow (or_else x any) (or_else y any) any) any.

(* A name is the time at which the checker made it, and a number that sets it apart from others of that time. *)
Definition name := (Z * Z)%type.
Definition same_name (a b : name) : bool := (fst a =? fst b) && (snd a =? snd b).
Definition name_before (a b : name) : bool := (fst a <? fst b) || ((fst a =? fst b) && (snd a <? snd b)).

(* The C++ looks up the interval that an atom was born with in a table. Here the atom carries it. *)
Record term := { atom : name; birth : interval; coefficient : Z }.
Record affine := { constant : Z; terms : list term }.

Definition number (n : Z) : affine := {| constant := n; terms := [] |}.
Definition of_atom (a : name) (i : interval) : affine :=
  {| constant := 0; terms := [{| atom := a; birth := or_else i any_word; coefficient := 1 |}] |}.

Definition same_affine (f g : affine) : bool :=
  (constant f =? constant g) &&
  all2 (fun s t => same_name (atom s) (atom t) && same_interval (birth s) (birth t) && (coefficient s =? coefficient t))
    (terms f) (terms g).

Definition weighted (t : term) (c : Z) (rest : list term) : list term :=
  if c =? 0 then rest else {| atom := atom t; birth := birth t; coefficient := c |} :: rest.

(* Adds c times the atom of t, keeping the atoms in order. *)
Fixpoint add_term (t : term) (c : Z) (ts : list term) : list term :=
  match ts with
  | [] => weighted t c []
  | s :: rest =>
      if same_name (atom s) (atom t) then weighted s (coefficient s + c) rest
      else if name_before (atom t) (atom s) then weighted t c ts
      else s :: add_term t c rest
  end.

Definition max_terms := 6.

(* f + times × g. None is a form that has outgrown its fields, and says nothing. *)
Definition plus (f g : option affine) (times : Z) : option affine :=
  let? f := f in let? g := g in
  let total := {| constant := constant f + times * constant g;
                  terms := fold_right (fun t => add_term t (times * coefficient t)) (terms f) (terms g) |} in
  only_if (contains any_word (constant total) && (count (terms total) <=? max_terms) &&
           forallb (fun t => contains any_coefficient (coefficient t)) (terms total)) (Some total).
Definition minus (f g : option affine) : option affine := plus f g (-1).
Definition just (n : Z) : option affine := Some (number n).
