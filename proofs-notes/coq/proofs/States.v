(* When the machine's registers and frame are as the checker's state says. *)
From Tal Require Export Scope.

(* Reinterpreting a word keeps its name. *)
Definition bits (w : word) : word := match w with Float n => Int n | _ => w end.

Definition size_of (W : world) (w : word) : Z :=
  match w with
  | Int n | Float n => n
  | Pointer a => match fetch (contents W) a with Some o => size o | None => 0 end
  | _ => 0
  end.

(* Gives each name a word and its measure. *)
Definition valuation := name -> word * Z.
Definition about (W : world) (w : word) : word * Z := (bits w, size_of W w).
Definition measures (nu : valuation) (a : name) : Z := snd (nu a).

Lemma read_put L r w r' : negb (is_slot r) || in_frame L r = true -> read (put L r w) r' = if r' =? r then w
  else read L r'.
Proof.
  unfold read, put, in_frame. cbn. intros F.
  destruct (is_slot r) eqn:?, (is_slot r') eqn:?; rewrite ?get_set; destruct (Z.eqb_spec r' r); subst; try congruence.
  cbn in F. now rewrite F.
Qed.

Global Arguments read : simpl never.

Lemma float_no_slot r : is_float r = true -> is_slot r = false.
Proof. unfold is_float, is_slot, between, first_overflow, first_slot. lia. Qed.

Section States.
Variable P : program.

Definition register_has (W : world) (theta : Z -> ty) (w : word) (t : ty) : Prop :=
  if is SVector t then exists a b, w = Vector a b else has P W w (close theta t).

Definition cell_holds (W : world) (theta : Z -> ty) (nu : valuation) (w : word) (c : cell) : Prop :=
  register_has W theta w (type c) /\ nu (named c) = about W w /\ denotes (measures nu) (measure_of c) (size_of W w).

(* `credit` is the fuel that has been paid for this call and not yet used. *)
Record satisfies (W : world) (theta : Z -> ty) (credit : Z) (nu : valuation) (G : state) (L : locals) : Prop := {
  sat_cells : forall r c, cell_at G r = Some c -> exists w, read L r = Some w /\ cell_holds W theta nu w c;
  sat_frame : frame L = frame_size G;
  sat_bounds : forall i a, In (Some (i, a)) (bounds G) -> 0 <= measures nu i < measures nu a;
  sat_young : forall y, young G = Some y -> exists a, newest L = Some a /\ fst (nu y) = Pointer a;
  sat_known : facts_hold (measures nu) (known G);
  sat_fuel : in_hand G <= credit;
  sat_probed : has_probed G = true -> probed L = true }.

Definition fits_state W theta credit G L : Prop := exists nu, satisfies W theta credit nu G L.

Lemma has_register W theta w t : has P W w (close theta t) -> register_has W theta w t.
Proof. unfold register_has. case_goal; auto. equations. intros H. now inv H. Qed.

Lemma register_subtype W theta w a b :
  data_ok (data P) -> subtype (data P) a b = true -> register_has W theta w a -> register_has W theta w b.
Proof.
  intros D S H. unfold register_has in H. case_in H; [|eauto using has_register, subtype_sound]. equations.
  apply orb_prop in S as [<-%same_eq|S]; [cbn; eauto|now destruct b as [|[]]].
Qed.

Lemma register_join W theta w a b t : data_ok (data P) ->
  join (data P) a b = Some t -> register_has W theta w a \/ register_has W theta w b -> register_has W theta w t.
Proof.
  intros D J H. destruct (is SVector a || is SVector b) eqn:V.
  - unfold join in J. do 2 (case_in J; [tidy; destruct H; eauto using register_subtype|]).
    apply orb_prop in V as [V|V]; equations; [destruct b as [|[]]|destruct a as [|[]]]; cbn in J; try easy;
      unfold join_as_int in J; cbn in J; now rewrite ?andb_false_r in J.
  - apply orb_false_elim in V as [A B]. unfold register_has in H. rewrite A, B in H.
    eauto using has_register, join_sound.
Qed.

Lemma has_object W w t : well_typed P W -> has P W w t ->
  match w with Pointer a => exists o, fetch (contents W) a = Some o /\ 0 <= size o <= max_length | _ =>
    is_word (size_of W w) end.
Proof.
  intros T. induction 1; auto; try (cbn; arithmetic); try destruct H as [H|H];
    edestruct (typed_objects _ _ T) as (o & ? & _ & ? & _); eauto.
Qed.

Lemma measure_in_type W theta w t : well_typed P W -> register_has W theta w t ->
  is_word (size_of W w) /\ lies_in (size_of W w) (interval_of_type t).
Proof.
  unfold register_has. intros T H. case_in H; [equations; cbn; arithmetic|]. pose proof (has_object _ _ _ T H) as O.
  assert (is_word (size_of W w)) by (destruct w; auto; destruct O as (o & F & ?); cbn; rewrite F; arithmetic).
  split; [easy|]. destruct t as [|[]]; try easy; inv H; try easy; destruct O as (o & F & ?); cbn; now rewrite F.
Qed.

Lemma size_later W W' theta w t : well_typed P W -> later W W' -> register_has W theta w t ->
  size_of W' w = size_of W w.
Proof.
  unfold register_has. intros T L H. case_in H; [now tidy|]. apply has_object in H; auto. destruct w; auto.
  destruct H as (o & F & _). cbn. rewrite F. now apply L in F as (? & -> & ? & _).
Qed.

Lemma satisfies_later W W' theta credit nu G L :
  well_typed P W -> later W W' -> satisfies W theta credit nu G L -> satisfies W' theta credit nu G L.
Proof.
  intros T LATER [C]. split; auto. intros r c (w & ? & H & ?)%C. exists w. unfold cell_holds, about.
  erewrite (size_later W W'); eauto. do 2 (split; auto). unfold register_has in *. case_goal; eauto using has_later.
Qed.

Lemma fits_later W W' theta credit G L :
  well_typed P W -> later W W' -> fits_state W theta credit G L -> fits_state W' theta credit G L.
Proof. intros ? ? [nu ?]. exists nu. eauto using satisfies_later. Qed.

Lemma satisfies_types W theta theta' credit nu delta n G L : wf delta n G ->
  (forall i, i < delta -> theta' i = theta i) ->
  satisfies W theta credit nu G L -> satisfies W theta' credit nu G L.
Proof.
  intros WF THETA [C]. split; auto. intros r c H. destruct (C r c H) as (w & ? & ? & ?). exists w. do 2 (split; auto).
  unfold register_has in *. rewrite (close_agree delta theta' theta); eauto using wf_type.
Qed.

Lemma satisfies_names W theta credit nu nu' n G L : aged n G -> (forall a, fst a < n -> nu' a = nu a) ->
  satisfies W theta credit nu G L -> satisfies W theta credit nu' G L.
Proof.
  intros [AC AB AY AK] NU [C ? B Y K].
  assert (MU : forall a, fst a < n -> measures nu' a = measures nu a) by (intros; unfold measures; now rewrite NU).
  split; eauto using facts_agree.
  - intros r c H. destruct (C r c H) as (w & ? & ? & ? & ?), (AC r c H). exists w. unfold cell_holds.
    rewrite NU; eauto using denotes_agree.
  - intros i a H. rewrite !MU by now apply AB in H. auto.
  - intros y H. rewrite NU; auto.
Qed.

Definition stamp (W : world) (nu : valuation) (n : Z) (ws : Z -> word) : valuation :=
  fun a => if fst a <? n then nu a else about W (ws (snd a)).

Lemma stamp_old W nu n ws a : fst a < n -> stamp W nu n ws a = nu a.
Proof. unfold stamp. case_goal; [easy|lia]. Qed.

Lemma stamp_new W nu n ws time k : n <= time -> stamp W nu n ws (time, k) = about W (ws k).
Proof. unfold stamp. cbn. case_goal; [lia|easy]. Qed.

(* The names that are yet to be made may stand for any words. *)
Lemma fresh_names (ws : Z -> word) W theta credit delta n G L : wf delta n G -> fits_state W theta credit G L ->
  exists nu, satisfies W theta credit nu G L /\ forall k, nu (n, k) = about W (ws k).
Proof.
  intros [? _]%wf_halves [nu ?]. exists (stamp W nu n ws).
  split; [eapply (satisfies_names W theta credit nu); eauto using stamp_old|intros; now apply stamp_new].
Qed.

Section Changes.
Context (W : world) (theta : Z -> ty) (credit : Z) (nu : valuation) (TYPED : well_typed P W).
Notation satisfies := (satisfies W theta credit nu).
Notation cell_holds := (cell_holds W theta nu).

Lemma atom_cell_holds a w t i :
  register_has W theta w t -> nu a = about W w -> lies_in (size_of W w) i -> cell_holds w (atom_cell a t i).
Proof.
  intros H N ?. do 2 (split; [easy|]). apply atom_denotes; [unfold measures; now rewrite N| |easy].
  eapply measure_in_type; eauto.
Qed.

Lemma new_cell_holds a w t : register_has W theta w t -> nu a = about W w -> cell_holds w (new_cell a t).
Proof. intros. apply atom_cell_holds; auto. eapply measure_in_type; eauto. Qed.

Lemma retyped_holds w c t : cell_holds w c -> register_has W theta w t -> cell_holds w (retyped c t).
Proof. now intros (? & ? & ?). Qed.

Lemma satisfies_put G L r c w : satisfies G L -> negb (is_slot r) || in_frame L r = true ->
  (forall d, c = Some d -> exists v, w = Some v /\ cell_holds v d) -> satisfies (assign G r c) (put L r w).
Proof. intros [] ? ?. split; auto. intros r' d. rewrite cell_at_assign, read_put by easy. case_goal; auto. Qed.

Lemma satisfies_clobber b G L r : satisfies G L -> is_slot r = false -> satisfies (clobber b G r) (clobber_if b L r).
Proof. destruct b; auto. intros ? R. apply satisfies_put; now rewrite ?R. Qed.

Lemma satisfies_assign G L r c w :
  satisfies G L -> read L r = Some w -> cell_holds w c -> satisfies (assign G r (Some c)) L.
Proof. intros [] ? ?. split; auto. intros r' d. rewrite cell_at_assign. case_goal; auto. intros. tidy. eauto. Qed.

Lemma satisfies_known G L k : satisfies G L -> facts_hold (measures nu) k -> satisfies (with_known G k) L.
Proof. now intros []. Qed.

Lemma satisfies_define_file time G L given : satisfies G L ->
  (forall t r, In (t, r) given -> exists w, read L r = Some w /\ has P W w (close theta t) /\
    nu (time, r) = about W w) ->
  satisfies (define_file time G given) L.
Proof.
  intros S. induction given as [|[t r]]; cbn [define_file fold_right In]; intros H; auto.
  destruct (H t r) as (w & ? & ? & ?); auto. eapply satisfies_assign; eauto using new_cell_holds, has_register.
Qed.

End Changes.

Definition word_in (L : locals) (r : Z) : word := match read L r with Some w => w | None => Int 0 end.

Lemma file_has_registers W theta L t : file_has P W (registers L) (close theta t) ->
  forall type r, In (type, r) (parts_of t) -> exists w, read L r = Some w /\ has P W w (close theta type).
Proof.
  intros (wanted & E & H) type r I. destruct t as [|s parts]; [easy|]. assert (s = SFile) as -> by now injection E.
  rewrite close_node in E by easy. inv E. destruct (H (close theta type) r) as [N ?]; [|unfold read; now rewrite N].
  apply in_map_iff. now exists (type, r).
Qed.

Lemma fits_define_file W theta credit delta n G L given : well_typed P W -> wf delta n G ->
  fits_state W theta credit G L ->
  (forall t r, In (t, r) given -> exists w, read L r = Some w /\ has P W w (close theta t)) ->
  fits_state W theta credit (define_file n G given) L.
Proof.
  intros T WF F H. destruct (fresh_names (word_in L) _ _ _ _ _ _ _ WF F) as (nu & S & N). exists nu.
  apply satisfies_define_file; auto. intros t r (w & R & ?)%H. exists w. rewrite N. unfold word_in. now rewrite R.
Qed.

End States.
