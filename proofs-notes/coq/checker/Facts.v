(* verifier/trusted/check/facts.cpp: what a linear block knows of its names' measures. *)
From Tal Require Export Linear.

(* claim ≥ 0, and what that left of the intervals of its atoms. `learnt` stands for the C++'s FactId. *)
Record fact := { learnt : Z; claim : affine; narrowed : list (name * interval) }.

(* The newest first. *)
Definition facts := list fact.

Fixpoint interval_of_atom (known : facts) (t : term) : interval :=
  match known with
  | [] => birth t
  | f :: older =>
      match find (fun n => same_name (fst n) (atom t)) (narrowed f) with
      | Some n => snd n
      | None => interval_of_atom older t
      end
  end.

Definition interval_of_form (known : facts) (f : affine) : interval :=
  fold_right (fun t total => add_intervals total (interval_of_atom known t) (coefficient t))
    (span (constant f) (constant f)) (terms f).

Definition evident (known : facts) (f : option affine) : bool :=
  match f with Some f => 0 <=? low (interval_of_form known f) | None => false end.

(* The form and its interval, if that shows it to be a word. *)
Definition as_word (known : facts) (f : option affine) : option (affine * interval) :=
  let? f := f in let i := interval_of_form known f in only_if (lies_within i any_word) (Some (f, i)).

Definition clamp (n : Z) : Z := Z.max min_int (Z.min n max_int).

(* The total is at most `most`, so a term can fall short of its own greatest value by no more than that. *)
Definition narrow_atom (known : facts) (most : Z) (t : term) : name * interval :=
  let i := interval_of_atom known t in
  let slack := most / Z.abs (coefficient t) in
  (atom t, match coefficient t with
           | Zpos _ => span (Z.max (low i) (clamp (high i - slack))) (high i)
           | Zneg _ => span (low i) (Z.min (high i) (clamp (low i + slack)))
           | Z0 => i
           end).

Definition learn (now : Z) (known : facts) (f : option affine) : facts :=
  match f with
  | None => known
  | Some f =>
      let total := interval_of_form known f in
      if 0 <=? low total then known
      else {| learnt := now; claim := f; narrowed := map (narrow_atom known (high total)) (terms f) |} :: known
  end.

Definition knows (known : facts) (f : option affine) : bool :=
  evident known f ||
  match f with
  | Some f => (0 <? count (terms f)) && existsb (fun k => same_affine (claim k) f) known
  | None => false
  end.

Definition learn_order (now : Z) (known : facts) (is_unsigned strict : bool) (small large : option affine) : facts :=
  let gap := minus (minus large small) (just (Z.b2z strict)) in
  if is_unsigned then if evident known large then learn now (learn now known small) gap else known
  else learn now known gap.

(* What follows if x is, or is not, so related to y. *)
Definition learn_outcome (now : Z) (known : facts) (r : relation) (outcome : bool) (x y : option affine) : facts :=
  let order is_unsigned strict :=
    if outcome then learn_order now known is_unsigned strict x y
      else learn_order now known is_unsigned (negb strict) y x in
  match r with
  | Equal =>
      if outcome then learn now (learn now known (minus y x)) (minus x y)
      else if knows known (minus y x) then learn now known (minus (minus y x) (just 1))
      else if knows known (minus x y) then learn now known (minus (minus x y) (just 1))
      else known
  | Less => order false true
  | LessEqual => order false false
  | Below => order true true
  | BelowEqual => order true false
  | _ => known
  end.

(* The form of a new name for the wrapped result of x + times × y, which lies in `otherwise` if nothing more is known.
   *)
Definition combine (known : facts) (n : name) (otherwise : interval) (x y : option affine) (times : Z) : affine :=
  match as_word known (plus x y times), as_word known x, as_word known y with
  | Some (exact, _), _, _ => exact
  | None, Some (_, i), Some (_, j) => of_atom n (add_intervals i j times)
  | None, _, _ => of_atom n otherwise
  end.

Definition small_factor (i : interval) : bool := single i && (Z.abs (low i) <=? high any_coefficient).

(* The form of a new name for x op y, and the facts after it. *)
Definition compute (known : facts) (n : name) (op : int_op) (narrow : bool) (x y : affine) : affine * facts :=
  let i := interval_of_form known x in
  let j := interval_of_form known y in
  let bounds := interval_of_result op narrow i j in
  let result := of_atom n bounds in
  let exact base scaled times := (combine known n bounds base (Some scaled) times, known) in
  let learn := learn (fst n) in
  let shift := single j && between 0 (low j) 30 in
  let quotient _ :=
    let rest := plus (Some x) (Some result) (- 2 ^ low j) in
    (result, learn (learn known rest) (minus (just (2 ^ low j - 1)) rest)) in
  let at_most (i : interval) f known := if 0 <=? low i then learn known (minus (Some f) (Some result)) else known in
  if narrow then (result, known) else
  match op with
  | Add => exact (Some x) y 1
  | Sub => exact (Some x) y (-1)
  | Mul => if small_factor j then exact (just 0) x (low j) else if small_factor i then exact (just 0) y (low i)
    else (result, known)
  | Shl => if shift then exact (just 0) x (2 ^ low j) else (result, known)
  | And => (result, at_most j y (at_most i x known))
  | Sar => if shift then quotient tt else (result, known)
  | Shr => if shift && (0 <=? low i) then quotient tt else (result, known)
  | _ => (result, known)
  end.

Definition same_fact (f g : fact) : bool :=
  (learnt f =? learnt g) && same_affine (claim f) (claim g) &&
  all2 (fun m n => same_name (fst m) (fst n) && same_interval (snd m) (snd n)) (narrowed f) (narrowed g).

(* Both lists have their oldest facts first. *)
Fixpoint common (a b kept : facts) : facts :=
  match a, b with
  | f :: a', g :: b' => if same_fact f g then common a' b' (f :: kept) else kept
  | _, _ => kept
  end.
Definition shared (a b : facts) : facts := common (rev_append a []) (rev_append b []) [].

(* Whether these multiples of facts, added to the goal's denial, give something impossible. *)
Definition proves (known : facts) (goal : option affine) (s : sum) : bool :=
  let denial := minus (just (-1)) goal in
  let addend place :=
    if place =? 0 then denial else match item known (place - 1) with Some f => Some (claim f) | None => just 0 end in
  match fold_left (fun total a => plus total (addend (fst a)) (Z.of_N (snd a))) s denial with
  | Some total => high (interval_of_form known total) <? 0
  | None => false
  end.
