(* Loads, stores and allocation in a well-typed heap. *)
From Tal Require Export Values.

Global Arguments fetch : simpl never.

Lemma get_all_sound (Q : Z -> word -> Prop) t n : forall first,
  (forall i, first <= i < first + Z.of_nat n -> exists w, get t i = Some w /\ Q i w) ->
  exists ws, get_all t first n = Some ws /\ length ws = n /\ forall i w, item ws i = Some w -> Q (first + i) w.
Proof.
  induction n; intros first H; cbn [get_all]; [now exists []|].
  destruct (H first) as (w & -> & ?); [lia|]. destruct (IHn (first + 1)) as (ws & -> & <- & I); [intros; apply H; lia|].
  exists (w :: ws). do 2 (split; [easy|]). intros i w'. cbn. case_goal; intros G.
  - tidy. now rewrite Z.add_0_r.
  - apply I in G. now replace (first + i) with (first + 1 + (i - 1)) by lia.
Qed.

Lemma get_set_all ws : forall t first i,
  get (set_all t first ws) i = match item ws (i - first) with Some w => Some w | None => get t i end.
Proof.
  induction ws; intros; cbn; [easy|]. rewrite IHws, get_set. replace (i - (first + 1)) with (i - first - 1) by lia.
  replace (i - first =? 0) with (i =? first) by lia. destruct (item ws _) eqn:I, (i =? first) eqn:?; auto.
  apply item_range in I. lia.
Qed.

Lemma in_item {A} (l : list A) x : In x l -> exists i, item l i = Some x.
Proof.
  induction l; [easy|]. intros [->|[i H]%IHl]; [now exists 0|]. exists (i + 1). pose proof (item_range _ _ _ H). cbn.
  case_goal; [lia|]. now rewrite Z.add_simpl_r.
Qed.

Lemma object_has_later P W W' o t : later W W' -> object_has P W o t -> object_has P W' o t.
Proof.
  intros L (? & ? & ? & H). do 3 (split; [easy|]). intros i [? ?]%H. split; [|easy]. case_goal; eauto using has_later.
Qed.

Definition with_heap (W : world) (h : heap) : world := {| psi := psi W; contents := h |}.

(* What a step that changes the heap must show. *)
Definition evolves (P : program) (W W' : world) : Prop := later W W' /\ well_typed P W'.

Lemma evolves_refl P W : well_typed P W -> evolves P W W.
Proof. split; auto using later_refl. Qed.

Section Heap.
Context (P : program) (W : world) (DATA : data_ok (data P)) (TYPED : well_typed P W).
Notation h := (contents W).

Lemma object_of a t : psi W a = Some t -> exists o, fetch h a = Some o /\ object_has P W o t.
Proof. apply TYPED. Qed.

Lemma load_sound a t o first n :
  psi W a = Some t -> fetch h a = Some o -> inside o first n = true ->
  (has_fields o = true -> forall i, first <= i < first + n -> is_set W a i) ->
  exists ws, load h a first n = Some ws /\ count ws = n /\ forall i w, item ws i = Some w ->
    has P W w (cell_type t (first + i)).
Proof.
  intros (o' & F' & _ & _ & _ & C)%object_of F I S. rewrite F in F'. injection F' as <-. unfold load. rewrite F, I.
  unfold inside in I. destruct (get_all_sound (fun i w => has P W w (cell_type t i)) (cells o) (Z.to_nat n) first)
    as (ws & ? & ? & ?).
  - intros i ?. destruct (C i) as [G _]; [lia|]. case_in G; eauto. destruct (S G i) as (? & ? & ?); [lia|congruence].
  - exists ws. unfold count. intuition lia.
Qed.

Lemma load_one_sound a t o i :
  psi W a = Some t -> fetch h a = Some o -> 0 <= i < size o -> (has_fields o = true -> is_set W a i) ->
  exists w, load_one h a i = Some w /\ has P W w (cell_type t i).
Proof.
  intros T F I S. unfold load_one. destruct (load_sound a t o i 1) as (ws & -> & N & H); auto.
  - unfold inside. lia.
  - intros ? j ?. replace j with i by lia. auto.
  - destruct ws as [|w []]; unfold count in N; cbn [length] in N; try lia. exists w. split; auto.
    rewrite <- (Z.add_0_r i). now apply H.
Qed.

Lemma store_sound a t o first ws :
  psi W a = Some t -> fetch h a = Some o -> inside o first (count ws) = true -> writable o = true ->
  (forall i w, item ws i = Some w -> has P W w (cell_type t (first + i))) ->
  exists h', store h a first ws = Some h' /\ evolves P W (with_heap W h') /\
    forall i, first <= i < first + count ws -> is_set (with_heap W h') a i.
Proof.
  intros T F I WR H. destruct (object_of _ _ T) as (o' & F' & O). rewrite F in F'. injection F' as <-.
  unfold store. rewrite F, I, WR, only_if_true.
  2: { destruct (scanned o) eqn:S, (existsb is_pointer ws) eqn:E; auto.
  apply existsb_exists in E as (w & [i G]%in_item & <-).
       pose proof (item_range _ _ _ G). erewrite scalar_not_pointer; eauto. apply O; [unfold inside in I; lia|easy]. }
  eexists. split; [reflexivity|]. set (W' := with_heap _ _).
  assert (L : later W W').
  { split; auto. intros a' o1 F1. unfold fetch. cbn. rewrite get_set. case_goal; [|eauto].
    tidy. rewrite F in F1. tidy. eexists. do 2 (split; [reflexivity|]). intros i. cbn. rewrite get_set_all.
    now case_goal. }
  split; [split; [easy|split]|].
  - intros a' t' T'. unfold fetch. cbn in *. rewrite get_set. case_goal.
    + tidy. rewrite T in T'. tidy. eexists. split; [reflexivity|]. apply (object_has_later _ _ _ _ _ L).
      destruct O as (? & ? & ? & C). do 3 (split; [easy|]). intros i [? ?]%C. split; [|easy]. cbn. rewrite get_set_all.
      destruct (item ws _) eqn:G; [|easy]. apply H in G. now rewrite Zplus_minus in G.
    + apply object_of in T' as (? & ? & ?). eauto using object_has_later.
  - intros a' U%(unused_free _ _ TYPED). unfold fetch. cbn. rewrite get_set. case_goal; tidy; auto. congruence.
  - eapply later_trans; [apply TYPED|easy].
  - intros i ?. unfold is_set, fetch. cbn. rewrite get_set, Z.eqb_refl. eexists. split; [reflexivity|]. cbn.
    rewrite get_set_all. destruct (item_exists ws (i - first)) as [? ->]; [lia|easy].
Qed.

Lemma allocate_sound t n scan fill :
  object_has P W {| layout_of := layout_for t; size := n; scanned := scan; cells := tabulate (fun _ => fill) |} t ->
  exists W', contents W' = allocate h (layout_for t) n scan fill /\ evolves P W W' /\ psi W' (unused h) = Some t.
Proof.
  intros O. set (W' := {| psi := fun a => if a =? unused h then Some t else psi W a;
                          contents := allocate h (layout_for t) n scan fill |}).
  pose proof (unused_free _ _ TYPED (unused h) (Z.le_refl _)) as U.
  assert (L : later W W').
  { split; intros a x G; unfold fetch; cbn; rewrite ?get_set; case_goal; eauto; tidy; [|congruence].
    apply object_of in G. tidy. congruence. }
  exists W'. split; [easy|]. split; [split; [easy|split]|cbn; now rewrite Z.eqb_refl].
  - intros a t'. unfold fetch. cbn. rewrite get_set. case_goal; [|intros (? & ? & ?)%object_of]; intros; tidy;
      eauto using object_has_later.
  - intros a. unfold fetch. cbn. rewrite get_set. case_goal; [lia|]. intros. apply TYPED. lia.
  - eapply later_trans; [apply TYPED|easy].
Qed.

(* Arrays, strings and bytes: objects whose cells all have one type, and are all set. *)
Definition is_sequence (a : Z) (o : object) (element : ty) : Prop :=
  fetch h a = Some o /\ has_fields o = false /\ 0 <= size o <= max_length /\
  exists t, psi W a = Some t /\ forall i, cell_type t i = element.

Ltac from_psi T :=
  let o := fresh "o" in let E := fresh in
  destruct (object_of _ _ T) as (o & ? & E & ? & _); eexists; exists o;
  unfold is_sequence, has_fields, is_array, is_text, writable; rewrite E; cbn; intuition eauto.

Lemma array_form w parts : has P W w (Node SArray parts) ->
  exists a o, w = Pointer a /\ is_sequence a o (nth_part 0 parts) /\ is_array o = true /\ writable o = true.
Proof. intros H. inv H; [|easy]. from_psi H2. Qed.

Lemma bytes_form w parts : has P W w (Node SBytes parts) ->
  exists a o, w = Pointer a /\ is_sequence a o int /\ is_text o = true /\ writable o = true.
Proof. intros H. inv H; [|easy]. from_psi H2. Qed.

Lemma string_form w parts : has P W w (Node SString parts) -> exists a o, w = Pointer a /\ is_sequence a o int /\
  is_text o = true.
Proof. intros H. inv H; [|easy]. destruct H2 as [T|T]; from_psi T. Qed.

Lemma load_sequence a o element first n : is_sequence a o element -> inside o first n = true ->
  exists ws, load h a first n = Some ws /\ count ws = n /\ Forall (fun w => has P W w element) ws.
Proof.
  intros (F & N & _ & t & T & E) I. destruct (load_sound a t o first n) as (ws & ? & ? & G); auto; [congruence|].
  exists ws. intuition. apply Forall_forall. intros w [i ?]%in_item. rewrite <- (E (first + i)). auto.
Qed.

Lemma store_sequence a o element first ws :
  is_sequence a o element -> inside o first (count ws) = true -> writable o = true ->
    Forall (fun w => has P W w element) ws ->
  exists h', store h a first ws = Some h' /\ evolves P W (with_heap W h').
Proof.
  intros (F & _ & _ & t & T & E) I WR H. destruct (store_sound a t o first ws) as (h' & ? & ? & _); eauto.
  intros i w ?%item_in. rewrite E. rewrite Forall_forall in H. auto.
Qed.

Lemma record_form w s fields : is_record s = true -> has P W w (Node s fields) ->
  exists a o, w = Pointer a /\ psi W a = Some (Node s (all_initialised fields)) /\ fetch h a = Some o /\
    layout_of o = layout_for (Node s []) /\ has_fields o = true /\ writable o = true /\ size o = count fields /\
    forall i t flag, item fields i = Some (t, flag) -> 1 <= flag -> is_set W a i.
Proof.
  intros R H. inv H; try easy. destruct (object_of _ _ H4) as (o & F & E & _ & S & _). exists a, o.
  unfold has_fields, writable in *. rewrite E in *. cbn [parts_of] in S. unfold all_initialised in S at 2.
  rewrite count_map in S. destruct s; try easy; intuition.
Qed.

End Heap.

Lemma cell_type_record s fields i : is_record s = true ->
  cell_type (Node s (all_initialised fields)) i = field_type s fields i.
Proof.
  intros R. transitivity (field_type s (all_initialised fields) i); [now destruct s|].
  unfold field_type, entry. rewrite nth_all_initialised, all_initialised_twice. unfold all_initialised at 1.
  rewrite item_map. now destruct (item fields i) as [[]|].
Qed.

(* A variable may stand for a signature, so closing may give an entry type where there was none. *)
Lemma close_entry theta fields : entry fields = never \/
  close theta (entry fields) = entry (map_parts (close theta) fields).
Proof.
  unfold entry. rewrite close_nth. destruct (nth_part 0 fields) as [|[] signature]; auto.
  unfold close at 2. cbn [replace binds]. rewrite !nth_part_map by easy.
  destruct (nth_part 0 signature) as [|[] given]; auto. right.
  rewrite all_initialised_map, <- close_node, (replace_node _ SFile) by easy. unfold close at 1.
  change (replace ?s (code ?n ?a ?b ?c))
    with (code n (replace (under n s) a) (replace (under n s) b) (replace (under n s) c)).
  rewrite (replace_node _ SFile) by easy. cbn [map_parts map fst snd]. now rewrite replace_lift.
Qed.

Lemma has_field_type P W theta w s fields i :
  has P W w (close theta (field_type s fields i)) -> has P W w (field_type s (map_parts (close theta) fields) i).
Proof.
  unfold field_type. rewrite item_map_parts. destruct (item fields i) as [[]|]; [|easy]. cbn. destruct s; auto.
  case_goal; auto. destruct (close_entry theta fields) as [-> | ->]; [now intros ?%has_never|easy].
Qed.
