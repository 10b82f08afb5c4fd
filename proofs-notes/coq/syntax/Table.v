(* Lists and tables indexed by integers. *)
From Coq Require Export Bool List ZArith.
Export ListNotations.
Global Open Scope bool_scope.
Global Open Scope Z_scope.

Notation "'let?' x := e 'in' k" := (match e with Some x => k | None => None end)
  (at level 200, x pattern, e at level 100, k at level 200).

Definition is_some {A} (o : option A) : bool := match o with Some _ => true | None => false end.
Definition only_if {A} (b : bool) (o : option A) : option A := if b then o else None.
Definition count {A} (l : list A) : Z := Z.of_nat (length l).
Definition between (low x high : Z) : bool := (low <=? x) && (x <=? high).
Definition index_of (i size : Z) : bool := (0 <=? i) && (i <? size).

Fixpoint item {A} (l : list A) (i : Z) : option A :=
  match l with
  | [] => None
  | x :: rest => if i =? 0 then Some x else item rest (i - 1)
  end.

(* [first; first + 1; ...], with n items. *)
Fixpoint upwards (first : Z) (n : nat) : list Z :=
  match n with O => [] | S n' => first :: upwards (first + 1) n' end.

Fixpoint numbered {A} (first : Z) (l : list A) : list (Z * A) :=
  match l with [] => [] | x :: rest => (first, x) :: numbered (first + 1) rest end.

Definition all2 {A B} (test : A -> B -> bool) : list A -> list B -> bool :=
  fix go xs ys :=
    match xs, ys with
    | [], [] => true
    | x :: xs', y :: ys' => test x y && go xs' ys'
    | _, _ => false
    end.

(* A table is a partial function. Changes are kept in a binary trie only so that the extracted code is quick. *)
Inductive trie A := Leaf | Fork (zero : trie A) (here : option A) (one : trie A).
Arguments Leaf {A}.
Arguments Fork {A}.

Fixpoint trie_get {A} (t : trie A) (p : positive) : option A :=
  match t with
  | Leaf => None
  | Fork zero here one => match p with xH => here | xO q => trie_get zero q | xI q => trie_get one q end
  end.

Fixpoint trie_set {A} (t : trie A) (p : positive) (x : A) : trie A :=
  let '(zero, here, one) := match t with Leaf => (Leaf, None, Leaf) | Fork z h o => (z, h, o) end in
  match p with
  | xH => Fork zero (Some x) one
  | xO q => Fork (trie_set zero q x) here one
  | xI q => Fork zero here (trie_set one q x)
  end.

Definition path (i : Z) : positive := match i with Z0 => xH | Zpos p => xO p | Zneg p => xI p end.

Record table A := { initially : Z -> option A; changes : trie (option A) }.
Arguments initially {A}.
Arguments changes {A}.

Definition tabulate {A} (f : Z -> option A) : table A := {| initially := f; changes := Leaf |}.
Definition empty {A} : table A := tabulate (fun _ => None).
Definition get {A} (t : table A) (i : Z) : option A :=
  match trie_get (changes t) (path i) with Some x => x | None => initially t i end.
Definition set {A} (t : table A) (i : Z) (x : option A) : table A :=
  {| initially := initially t; changes := trie_set (changes t) (path i) x |}.
