(* What it means for a word, and a heap, to have a type. The theorem needs this only to speak of the host: of the
   arguments that it passes, the answers that it gives, and the results that it gets. *)
From Tal Require Export Machine.

(* A heap, and Ψ: the type that each object was made at, with all flags raised. *)
Record world := { psi : Z -> option ty; contents : heap }.

Definition is_set (W : world) (a i : Z) : Prop :=
  exists o, fetch (contents W) a = Some o /\ get (cells o) i <> None.

(* At any arguments, the code type with n variables and these parts is what the block's type is at some arguments. *)
Definition instance_of (b : block) (n : nat) (parts : list part) : Prop :=
  forall types, length types = n ->
  exists m declared types', block_type b = Node (SCode m) declared /\ length types' = m /\
    forall i, (i < 3)%nat -> substitute types (nth_part i parts) = substitute types' (nth_part i declared).

Inductive has (P : program) (W : world) : word -> ty -> Prop :=
| has_int n parts : min_int <= n <= max_int -> has P W (Int n) (Node SInt parts)
| has_float n parts : min_int <= n <= max_int -> has P W (Float n) (Node SFloat parts)
| has_range n low high parts : low <= n <= high -> 0 <= n < small_limit ->
  has P W (Int n) (Node (SRange low high) parts)
| has_string a parts : psi W a = Some string \/ psi W a = Some bytes -> has P W (Pointer a) (Node SString parts)
| has_bytes a parts : psi W a = Some bytes -> has P W (Pointer a) (Node SBytes parts)
| has_array a parts : psi W a = Some (array (nth_part 0 parts)) -> has P W (Pointer a) (Node SArray parts)
| has_record a s fields :
    is_record s = true -> psi W a = Some (Node s (all_initialised fields)) ->
    (forall i t flag, item fields i = Some (t, flag) -> 1 <= flag -> is_set W a i) ->
    has P W (Pointer a) (Node s fields)
| has_closure w fields parts :
    has P W w (Node SEnv (all_initialised fields)) -> nth_part 0 fields = nth_part 0 parts ->
    has P W w (Node SClosure parts)
| has_exists w witness parts : has P W w (substitute [witness] (nth_part 0 parts)) -> has P W w (Node SExists parts)
| has_constant c id low high types :
    low <= c <= high -> 0 <= c < small_limit -> c < constants (declaration (data P) id) ->
    has P W (Int c) (Node (SData id low high) types)
| has_payload w c id low high types :
    low <= c <= high -> has P W w (payload (declaration (data P) id) types c) ->
    has P W w (Node (SData id low high) types)
| has_code i b n parts : item (blocks P) i = Some b -> instance_of b n parts -> has P W (Code i) (Node (SCode n) parts).

Definition cell_type (t : ty) (i : Z) : ty :=
  match t with
  | Node SArray parts => nth_part 0 parts
  | Node (SString | SBytes) _ => int
  | Node s fields => field_type s fields i
  | Var _ => never
  end.

Definition object_has (P : program) (W : world) (o : object) (t : ty) : Prop :=
  layout_of o = layout_for t /\ 0 <= size o <= max_length /\ (has_fields o = true -> size o = count (parts_of t)) /\
  forall i, 0 <= i < size o ->
    match get (cells o) i with Some w => has P W w (cell_type t i) | None => has_fields o = true end /\
    (scanned o = false -> scalar (data P) (cell_type t i) = true).

Definition static_psi (P : program) (a : Z) : option ty :=
  if a <? 0 then option_map (fun _ => string) (string_at P (string_address a))
  else option_map (fun s => match static_type s with
                            | Node SArray parts => array (nth_part 0 parts)
                            | Node SBytes _ => bytes
                            | Node kind fields => Node kind (all_initialised fields)
                            | t => t
                            end) (item (statics P) a).

Definition initial_world (P : program) : world := {| psi := static_psi P; contents := initial_heap P |}.

(* Objects keep their types and sizes, and what is set stays set. *)
Record later (W W' : world) : Prop := {
  keeps_types : forall a t, psi W a = Some t -> psi W' a = Some t;
  keeps_objects : forall a o, fetch (contents W) a = Some o ->
    exists o', fetch (contents W') a = Some o' /\ size o' = size o /\
      forall i, get (cells o) i <> None -> get (cells o') i <> None }.

Record well_typed (P : program) (W : world) : Prop := {
  typed_objects : forall a t, psi W a = Some t -> exists o, fetch (contents W) a = Some o /\ object_has P W o t;
  unused_free : forall a, unused (contents W) <= a -> fetch (contents W) a = None;
  from_start : later (initial_world P) W }.

(* The registers hold what a register file asks for. *)
Definition file_has (P : program) (W : world) (given : table word) (t : ty) : Prop :=
  exists wanted, t = file wanted /\
    forall type r, In (type, r) wanted -> is_slot r = false /\ exists w, get given r = Some w /\ has P W w type.
