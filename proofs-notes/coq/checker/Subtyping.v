(* verifier/trusted/syntax/subtyping.cpp *)
From Tal Require Export Types.

Definition same_shape (a b : shape) : bool :=
  match a, b with
  | SNever, SNever | SInt, SInt | SFloat, SFloat | SVector, SVector | SString, SString | SBytes, SBytes
  | SArray, SArray | STuple, STuple | SEnv, SEnv | SClosure, SClosure | SExists, SExists | SFile, SFile => true
  | SRange low high, SRange low' high' => (low =? low') && (high =? high')
  | SData id low high, SData id' low' high' => (id =? id') && (low =? low') && (high =? high')
  | SCode n, SCode n' => (n =? n')%nat
  | _, _ => false
  end.

Fixpoint same (a b : ty) : bool :=
  match a, b with
  | Var (Bound i), Var (Bound j) => (i =? j)%nat
  | Var (Free i), Var (Free j) => i =? j
  | Node s parts, Node s' parts' =>
      same_shape s s' && all2 (fun p q => (snd p =? snd q) && same (fst p) (fst q)) parts parts'
  | _, _ => false
  end.

Definition same_parts : list part -> list part -> bool := all2 (fun p q => (snd p =? snd q) && same (fst p) (fst q)).
Definition is (s : shape) (t : ty) : bool := match t with Node s' _ => same_shape s' s | Var _ => false end.
Definition is_tuple_or_env (t : ty) : bool := match t with Node s _ => is_record s | Var _ => false end.
Definition whole (fields : list part) : bool := forallb (fun field => snd field =? 1) fields.
Definition low_of (t : ty) : Z := match t with Node (SRange low _ | SData _ low _) _ => low | _ => 0 end.
Definition high_of (t : ty) : Z := match t with Node (SRange _ high | SData _ _ high) _ => high | _ => 0 end.
Definition within (inner : ty) (low high : Z) : bool := (low <=? low_of inner) && (high_of inner <=? high).

Fixpoint raise_flag (fields : list part) (i : Z) : list part :=
  match fields with
  | [] => []
  | field :: rest => if i =? 0 then (fst field, 1) :: rest else field :: raise_flag rest (i - 1)
  end.
Definition initialise (t : ty) (i : Z) : ty := match t with Node s fields => Node s (raise_flag fields i) | _ => t end.

Section Subtyping.
Variable data : list data_type.

(* A data type of one constructor with a payload, as that payload. *)
Definition unfold (t : ty) : ty :=
  match t with
  | Node (SData id low high) types =>
      let d := declaration data id in
      if (low =? high) && (constants d <=? low) then payload d types low else t
  | _ => t
  end.

(* A range, or data with only constant constructors left. *)
Definition small (t : ty) : bool :=
  match t with Node (SRange _ _) _ => true | Node (SData _ _ _) _ => scalar data t | _ => false end.

Definition fewer_flags (found : ty) (s : shape) (fields : list part) : bool :=
  is s found && all2 (fun p q => (snd q <=? snd p) && same (fst p) (fst q)) (parts_of found) fields.

Definition constructor_of (found : ty) (id low high : Z) (types : list part) : bool :=
  let d := declaration data id in
  match found with
  | Node (SRange _ top) _ => within found low high && (top <? constants d)
  | Node (SData id' _ _) types' => (id' =? id) && within found low high && same_parts types' types
  | Node STuple (tag :: _) =>
      let c := if tagged d then low_of (fst tag) else constants d in
      (constants d <=? c) && between low c high && same (payload d types c) found
  | _ => false
  end.

Definition proper_subtype (found expected : ty) : bool :=
  match expected with
  | Node SInt _ => small found
  | Node (SRange low high) _ => small found && within found low high
  | Node SString _ => is SBytes found
  | Node (SData id low high) types => constructor_of found id low high types
  | Node ((STuple | SEnv) as s) fields => fewer_flags (unfold found) s fields
  | Node SClosure signature =>
      is SEnv found && same (nth_part 0 (parts_of found)) (nth_part 0 signature) && whole (parts_of found)
  | _ => false
  end.

Definition subtype (found expected : ty) : bool := same found expected || proper_subtype found expected.

Definition is_data (t : ty) : bool := match t with Node (SData _ _ _) _ => true | _ => false end.
Definition is_range (t : ty) : bool := match t with Node (SRange _ _) _ => true | _ => false end.

Definition join_as_data (a b : ty) : option ty :=
  match a with
  | Node (SData id low high) types =>
      let all := Node (SData id 0 (constructors (declaration data id) - 1)) types in
      let hull := Node (SData id (Z.min low (low_of b)) (Z.max high (high_of b))) types in
      only_if (subtype b all) (Some (if is_data b then hull else all))
  | _ => None
  end.

Definition join_as_int (a b : ty) : option ty :=
  if is_range a && is_range b then Some (range (Z.min (low_of a) (low_of b)) (Z.max (high_of a) (high_of b)))
  else only_if (subtype a int && subtype b int) (Some int).

Definition join (a b : ty) : option ty :=
  if subtype a b then Some b
  else if subtype b a then Some a
  else match (if is_data b then join_as_data b a else join_as_data a b) with
       | Some t => Some t
       | None => join_as_int a b
       end.

End Subtyping.

(* Every Bound that is not bound inside the type is below n. *)
Fixpoint loose_below (n : nat) (t : ty) : bool :=
  match t with
  | Var (Bound i) => (i <? n)%nat
  | Var (Free _) => true
  | Node s parts => forallb (fun p => loose_below (binds s + n) (fst p)) parts
  end.

(* Every Free inside the type is one of the first delta. *)
Fixpoint free_below (delta : Z) (t : ty) : bool :=
  match t with
  | Var (Bound _) => true
  | Var (Free i) => index_of i delta
  | Node _ parts => forallb (fun p => free_below delta (fst p)) parts
  end.
