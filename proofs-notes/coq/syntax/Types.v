(* TAL's types, as in verifier/trusted/syntax/types.hpp: a shape and a list of tagged parts. They are trees here,
   where the C++ shares equal ones. *)
From Tal Require Export Table.

Inductive shape :=
| SNever | SInt | SFloat | SVector | SString | SBytes
| SRange (low high : Z)
| SArray                    (* parts: the element *)
| STuple                    (* parts: the fields, tagged 1 if initialised *)
| SEnv                      (* the same, but part 0 is the signature of the code in word 0 *)
| SClosure                  (* parts: a signature *)
| SExists                   (* parts: the body *)
| SData (id low high : Z)   (* parts: the arguments *)
| SFile                     (* parts: the types of registers, tagged with their numbers *)
| SCode (variables : nat).  (* parts: the parameters, the results or never, the exception or never *)

(* A de Bruijn index, or a variable of Δ. *)
Inductive variable := Bound (i : nat) | Free (i : Z).

Inductive ty := Var (v : variable) | Node (s : shape) (parts : list (ty * Z)).
Notation part := (ty * Z)%type.

Notation never := (Node SNever []).
Notation int := (Node SInt []).
Notation float := (Node SFloat []).
Notation vector := (Node SVector []).
Notation string := (Node SString []).
Notation bytes := (Node SBytes []).
Notation range low high := (Node (SRange low high) []).
Notation array element := (Node SArray [(element, 0)]).
Notation file registers := (Node SFile registers).
Notation code n parameters results raises := (Node (SCode n) [(parameters, 0); (results, 0); (raises, 0)]).

Definition small_limit := 32768.

Definition parts_of (t : ty) : list part := match t with Node _ parts => parts | Var _ => [] end.
Definition nth_part (i : nat) (parts : list part) : ty := fst (nth i parts (never, 0)).
Definition map_parts (f : ty -> ty) (parts : list part) : list part := map (fun p => (f (fst p), snd p)) parts.
Definition binds (s : shape) : nat := match s with SCode n => n | SExists => 1 | _ => 0 end.

(* Substitution. *)

Definition rename_under (n : nat) (f : nat -> nat) (i : nat) : nat := (if i <? n then i else n + f (i - n))%nat.

Fixpoint rename (f : nat -> nat) (t : ty) : ty :=
  match t with
  | Var (Bound i) => Var (Bound (f i))
  | Var (Free _) => t
  | Node s parts => Node s (map_parts (rename (rename_under (binds s) f)) parts)
  end.

Definition lift (n : nat) (t : ty) : ty := match n with O => t | _ => rename (Nat.add n) t end.

Definition under (n : nat) (sigma : variable -> ty) (v : variable) : ty :=
  match v with
  | Bound i => if (i <? n)%nat then Var v else lift n (sigma (Bound (i - n)))
  | Free _ => lift n (sigma v)
  end.

Fixpoint replace (sigma : variable -> ty) (t : ty) : ty :=
  match t with
  | Var v => sigma v
  | Node s parts => Node s (map_parts (replace (under (binds s) sigma)) parts)
  end.

(* The last argument stands for Bound 0. *)
Definition arguments (types : list ty) (v : variable) : ty :=
  match v with
  | Bound i => nth i (rev types) (Var (Bound (i - length types)))
  | Free _ => Var v
  end.

Definition substitute (types : list ty) : ty -> ty := replace (arguments types).

(* Gives each variable of Δ the type that it stands for in a run. *)
Definition meanings (theta : Z -> ty) (v : variable) : ty := match v with Free i => theta i | Bound _ => Var v end.
Definition close (theta : Z -> ty) : ty -> ty := replace (meanings theta).

(* The code type of n + 1 variables and these parts, at an argument. *)
Definition instantiate (n : nat) (parts : list part) (argument : ty) : ty :=
  Node (SCode n) (map_parts (replace (under n (arguments [argument]))) parts).

(* Data types. Constant constructors come first. *)

Record data_type := { parameters : nat; constants : Z; payloads : list ty }.

Definition declaration (data : list data_type) (id : Z) : data_type :=
  match item data id with Some d => d | None => {| parameters := 0; constants := 0; payloads := [] |} end.
Definition constructors (d : data_type) : Z := constants d + count (payloads d).
Definition tagged (d : data_type) : bool := 1 <? count (payloads d).

Definition payload (d : data_type) (types : list part) (constructor : Z) : ty :=
  match item (payloads d) (constructor - constants d) with
  | Some tuple => substitute (map fst types) tuple
  | None => never
  end.

(* Tuples and environments. *)

Definition is_record (s : shape) : bool := match s with STuple | SEnv => true | _ => false end.
Definition all_initialised (fields : list part) : list part := map (fun field => (fst field, 1)) fields.

(* The type of the code in word 0 of an environment: its signature, with that very environment in r1. *)
Definition entry (fields : list part) : ty :=
  match nth_part 0 fields with
  | Node (SCode n) signature =>
      let self := lift n (Node SEnv (all_initialised fields)) in
      match nth_part 0 signature with
      | Node SFile registers => code n (file ((self, 1) :: registers)) (nth_part 1 signature) (nth_part 2 signature)
      | _ => never
      end
  | _ => never
  end.

Definition field_type (s : shape) (fields : list part) (i : Z) : ty :=
  match item fields i with
  | Some (t, _) => match s with SEnv => if i =? 0 then entry fields else t | _ => t end
  | None => never
  end.

(* No value of the type is an address that the collector must see. *)
Definition scalar (data : list data_type) (t : ty) : bool :=
  match t with
  | Node (SNever | SInt | SFloat | SVector | SRange _ _ | SCode _) _ => true
  | Node (SData id _ high) _ => high <? constants (declaration data id)
  | _ => false
  end.
