(* verifier/trusted/check/values.cpp and bounds.cpp: Ψ; Δ; Γ ⊢ v : τ. *)
From Tal Require Export WellFormed.

Section Rules.
Variable E : scope.
Notation P := (psi_of E).

Definition in_scope (t : ty) : check unit := need_in_scope (data P) (delta E) t.
Definition need_type (why : Premise.t) (found expected : ty) : check unit := need why (subtype (data P) found expected).

Definition word_cell (G : state) (r : Z) : option cell :=
  let? c := cell_at G r in only_if (negb (is SVector (type c))) (Some c).

(* T-Register *)
Definition read_cell (G : state) (r : Z) : check cell := given Premise.RegisterTyped (word_cell G r).

Definition need_register (why : Premise.t) (G : state) (r : Z) (expected : ty) : check unit :=
  need why match word_cell G r with Some c => subtype (data P) (type c) expected | None => false end.

(* Γ{r: τ} *)
Definition write_cell (G : state) (r : Z) (c : option cell) : check state :=
  need Premise.TargetFloat (negb (is_float r) || match c with Some c => subtype (data P) (type c) float | None =>
    false end) ;;
  need Premise.TargetSlot (negb (is_slot r) || (r - first_slot <? frame_size G)) ;;
  accept (assign G r c).

Definition define (G : state) (r : Z) (t : ty) : check state := write_cell G r (Some (new_cell (now E, r) t)).

(* Whether goal ≥ 0, by its interval or else by the next sum. *)
Definition shown (k : facts) (goal : option affine) : check bool :=
  if evident k goal then accept true
  else let! s := next_sum in accept match s with Some s => proves k goal s | None => false end.

(* T-Element *)
Definition element_of (G : state) (byte : bool) (s : slice) : check ty :=
  let! a := read_cell G (sequence s) in
  let! position := match index s with Some r => let! c := read_cell G r in accept (Some c) | None => accept None end in
  need Premise.ElementBase (if byte then is SString (type a) || is SBytes (type a) else is SArray (type a)) ;;
  need_type Premise.ArithInt match position with Some c => type c | None => int end int ;;
  let tested := match position with
                | Some c => (displacement s =? 0) && (width s =? 1) && knows_bound G (named c) (named a)
                | None => false
                end in
  let! in_bounds :=
    if linear (block_of E) && negb tested then
      let first := plus match position with Some c => Some (measure_of c) | None =>
        just 0 end (just (displacement s)) 1 in
      let! starts_inside := shown (known G) first in
      let! ends_inside := shown (known G) (minus (minus (Some (measure_of a)) first) (just (width s))) in
      accept (starts_inside && ends_inside)
    else accept tested in
  need Premise.ElementInBounds in_bounds ;;
  accept (if byte then int else nth_part 0 (parts_of (type a))).

(* In machine code, an array's element at a constant index looks like a field. *)
Definition place_of (G : state) (f : form) : form :=
  match f with
  | Field r i =>
      if between 1 i (high any_coefficient) && is SArray (type_at G r)
      then Element {| sequence := r; index := None; displacement := i - 1; width := 1 |} else f
  | _ => f
  end.

Definition static_at (s : Z) : check static := given Premise.CertificateRange (item (statics P) s).

Definition has_tags (t : ty) : bool :=
  match t with
  | Node (SData id low _) _ => let d := declaration (data P) id in tagged d && (constants d <=? low)
  | _ => false
  end.

(* T-Load *)
Definition field_of (base : ty) (i : Z) : check ty :=
  if (i =? 0) && has_length base then accept int
  else if (i =? 0) && has_tags base then accept (range (low_of base) (high_of base))
  else
    need Premise.LoadTuple (is_tuple_or_env base) ;;
    need Premise.LoadIndex (index_of i (count (parts_of base))) ;;
    let field := match item (parts_of base) i with Some field => field | None => (int, 1) end in
    need Premise.LoadInitialised (snd field =? 1) ;;
    need Premise.LoadNotEntry (negb (is SEnv base && (i =? 0))) ;;
    accept (fst field).

Definition is_word_slice (byte : bool) (s : slice) : bool := between 1 (width s) (if byte then 8 else 1).

(* T-Value *)
Definition uncoerced (G : state) (f : form) : check ty :=
  match place_of G f with
  | Register r => let! c := read_cell G r in accept (type c)
  | Integer n => accept (if index_of n small_limit then range n n else int)
  | Real _ => accept float
  | StringAt start => need Premise.StringFits (is_some (string_at P start)) ;; accept string
  | BlockAt b => let! b := given Premise.CertificateRange (item (blocks P) b) in accept (block_type b)
  | StaticAt s => let! s := static_at s in accept (static_type s)
  | Field r i => let! c := read_cell G r in field_of (unfold (data P) (type c)) i
  | StaticField s i => let! s := static_at s in field_of (static_type s) i
  | Element s => need Premise.ValueForm (is_word_slice false s) ;; element_of G false s
  | Byte s => need Premise.ValueForm (is_word_slice true s) ;; element_of G true s
  | _ => refuse Premise.ValueForm
  end.

Definition apply_coercion (t : ty) (c : coercion) : check ty :=
  match c with
  (* T-Instantiate *)
  | Instantiate argument =>
      in_scope argument ;;
      match t with
      | Node (SCode (S n)) parts => accept (instantiate n parts argument)
      | _ => refuse Premise.Polymorphic
      end
  (* T-Pack *)
  | Pack witness package =>
      in_scope package ;; in_scope witness ;;
      need Premise.PackExistential (is SExists package) ;;
      need_type Premise.PackContents t (substitute [witness] (nth_part 0 (parts_of package))) ;;
      accept package
  (* T-Cast *)
  | Cast wider => in_scope wider ;; need_type Premise.CastUpwards t wider ;; accept wider
  (* T-Bits *)
  | Reinterpret =>
      need Premise.BitsScalar (same t float || subtype (data P) t int) ;; accept (if same t float then int else float)
  end.

Definition coerced (t : ty) (v : operand) : check ty := fold (coercions v) t apply_coercion.
Definition type_of (G : state) (v : operand) : check ty := let! t := uncoerced G (form_of v) in coerced t v.

Definition need_int (G : state) (v : operand) : check unit := let! t := type_of G v in need_type Premise.ArithInt t int.
Definition need_float (G : state) (v : operand) : check unit :=
  let! t := type_of G v in need_type Premise.ArithFloat t float.

Definition static_length (s : Z) : option affine :=
  let? s := item (statics P) s in only_if (has_length (static_type s)) (just (count (static_fields s) - 1)).

Definition known_measure (G : state) (f : form) : option affine :=
  match f with
  | Integer n => just (wrap n)
  | StringAt start => option_map number (string_at P start)
  | Register r => option_map measure_of (cell_at G r)
  | Field r 0 => only_if (has_length (type_at G r)) (option_map measure_of (cell_at G r))
  | StaticAt s | StaticField s 0 => static_length s
  | _ => None
  end.

(* Of an operand that has been checked. If it needs an atom, that is the kth of this time. *)
Definition measure (G : state) (k : Z) (v : operand) (t : ty) : affine :=
  match known_measure G (form_of v), form_of v with
  | Some f, _ => f
  | None, Byte s => of_atom (now E, k) (if width s <? 8 then of_unsigned (8 * width s) else interval_of_type t)
  | None, _ => of_atom (now E, k) (interval_of_type t)
  end.

(* A copy of a register is the same value, under whatever type. *)
Definition value_of (G : state) (v : operand) : check cell :=
  let! t := type_of G v in
  match form_of v with
  | Register r => let! c := read_cell G r in accept (retyped c t)
  | _ => accept {| type := t; named := (now E, 0); measure_of := measure G 0 v t |}
  end.

(* Only a linear block keeps facts. *)
Definition knowing (G : state) (k : facts) : state := if linear (block_of E) then with_known G k else G.

End Rules.
