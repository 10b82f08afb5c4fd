(* If Γ ⊢ v : τ, then v has a value, of that type and of the measure that the checker gives it. *)
From Tal Require Export Coercions.

(* What holds at every moment of a run. *)
Record sound_world (P : program) (W : world) : Prop := {
  world_declared : declared P;
  world_typed : well_typed P W;
  world_constants : constants_typed P W }.
Global Hint Immediate world_typed world_constants : core.
Global Hint Extern 1 (declared _) => eapply world_declared; eassumption : core.

Lemma sound_world_evolves P W W' : sound_world P W -> evolves P W W' -> sound_world P W'.
Proof. intros [? ? []] []. split; auto. split; eauto using has_later. Qed.

Lemma load_count h a i n ws : load h a i n = Some ws -> count ws = n.
Proof.
  unfold load, inside, count. intros H. cases_in H. enough (length ws = Z.to_nat n) by lia. clear - H. revert i ws H.
  induction (Z.to_nat n); cbn; intros; cases_in H; tidy; cbn; eauto.
Qed.

Section World.
Context (P : program) (W : world) (theta : Z -> ty) (WORLD : sound_world P W).
Notation h := (contents W).

Lemma initial_size a o : fetch (initial_heap P) a = Some o -> size_of W (Pointer a) = size o.
Proof. intros (? & F & ? & _)%(from_start _ _ (world_typed _ _ WORLD)). cbn. now rewrite F. Qed.

Lemma static_has a s : item (statics P) a = Some s -> has P W (Pointer a) (close theta (static_type s)).
Proof. intros. rewrite close_closed by (eapply declared_statics; eauto). now apply WORLD. Qed.

Lemma static_size a s : item (statics P) a = Some s -> has_length (static_type s) = true ->
  size_of W (Pointer a) = count (static_fields s) - 1.
Proof.
  intros I T. rewrite (initial_size a (static_object P s)); [cbn; now destruct (static_type s) as [|[]]|].
  unfold fetch. cbn. rewrite get_tabulate, I. apply item_range in I. case_goal; [lia|easy].
Qed.

Lemma string_size start n : string_at P start = Some n -> size_of W (Pointer (string_address start)) = n.
Proof.
  intros S. assert (0 <= start) by (apply only_if_some in S; lia). erewrite initial_size.
  2: unfold fetch; cbn; rewrite get_tabulate; unfold string_object, string_address;
     replace (-1 - (-1 - start)) with start by lia; rewrite S; case_goal; [reflexivity|lia].
  easy.
Qed.

Lemma length_sound w t : has_length t = true -> has P W w (close theta t) ->
  exists a, w = Pointer a /\ load_field h a 0 = Some (Int (size_of W w)) /\ 0 <= size_of W w <= max_length.
Proof.
  intros T H. assert (exists a o e, w = Pointer a /\ is_sequence W a o e) as (a & o & e & -> & F & N & ? & _).
  { destruct t as [|[]]; try easy; [eapply string_form in H|eapply bytes_form in H|eapply array_form in H]; tidy; eauto.
    }
  exists a. unfold load_field. cbn. now rewrite F, N.
Qed.

Lemma load_record w s fields i t flag : is_record s = true -> has P W w (Node s fields) ->
  item fields i = Some (t, flag) -> 1 <= flag ->
  exists a o v, w = Pointer a /\ fetch h a = Some o /\ has_fields o = true /\ is_environment o = same_shape s SEnv /\
    load_one h a i = Some v /\ has P W v (field_type s fields i).
Proof.
  intros R H I ?. eapply record_form in H as (a & o & -> & T & F & LAYOUT & ? & _ & SIZE & ?); auto.
  pose proof (item_range _ _ _ I). destruct (load_one_sound P W (world_typed _ _ WORLD) a _ o i T F) as (v & ? & V);
    eauto with zarith.
  rewrite cell_type_record in V by easy. exists a, o, v. unfold is_environment. rewrite LAYOUT. now destruct s.
Qed.

Lemma tag_sound w id low high types (d := declaration (data P) id) :
  tagged d = true -> constants d <= low -> has P W w (Node (SData id low high) types) ->
  exists a c, w = Pointer a /\ load_field h a 0 = Some (Int c) /\ low <= c <= high /\ 0 <= c < small_limit /\
    forall low' high', low' <= c <= high' -> has P W w (Node (SData id low' high') types).
Proof.
  intros T LOW (c & [C _] & NARROW & [K|[H _]])%data_form; auto; [subst d; lia|].
  edestruct payload_form as (_ & _ & ? & first & more & _ & E & TAG); [|exact H|]; auto. rewrite E, (TAG T) in H.
  eapply load_record with (i := 0) in H as (a & o & v & -> & F & R & N & LOAD & V); try reflexivity. inv V; [|easy].
  replace n with c in * by lia. exists a, c. unfold load_field. now rewrite F, R, N.
Qed.

Lemma load_element a o e i : is_sequence W a o e -> inside o i 1 = true -> exists w, load_one h a i = Some w /\
  has P W w e.
Proof.
  intros S I. unfold load_one. edestruct load_sequence as (ws & -> & N & H); eauto.
  destruct H as [|w []]; unfold count in N; cbn [length] in N; eauto; lia.
Qed.

End World.

Section Operands.
Context (E : scope) (W : world) (theta : Z -> ty) (credit : Z) (nu : valuation) (G : state) (L : locals).
Notation P := (psi_of E).
Notation h := (contents W).
Context (WORLD : sound_world P W) (SAT : satisfies P W theta credit nu G L).
Notation "w ::: t" := (has P W w (close theta t)) (at level 70).

Lemma cell_sound r c : cell_at G r = Some c -> is SVector (type c) = false ->
  exists w, read L r = Some w /\ w ::: type c /\ cell_holds P W theta nu w c.
Proof.
  intros (w & ? & H)%SAT V. exists w. do 2 (split; auto). destruct H as [H _]. unfold register_has in H.
  now rewrite V in H.
Qed.

Lemma read_sound r c : read_cell G r ==> c -> exists w, read L r = Some w /\ w ::: type c /\
  cell_holds P W theta nu w c.
Proof. intros []%read_cell_ok. auto using cell_sound. Qed.

Lemma type_at_sound r s parts : type_at G r = Node s parts -> s <> SNever -> s <> SVector ->
  exists w c, read L r = Some w /\ w ::: Node s parts /\ cell_at G r = Some c /\ cell_holds P W theta nu w c.
Proof.
  unfold type_at. case_goal; [|congruence]. intros T ? ?. destruct (cell_sound r c) as (w & ? & ? & ?); auto.
  - rewrite T. now destruct s.
  - rewrite <- T. eauto 6.
Qed.

Lemma need_register_sound why r t u : need_register E why G r t ==> u -> exists w, read L r = Some w /\ w ::: t.
Proof.
  intros H%need_ok. case_in H; [|easy]. apply word_cell_ok in Heqo as [C V].
  destruct (cell_sound _ _ C V) as (w & ? & ? & _). exists w. split; [easy|]. eapply subtype_sound; eauto.
Qed.

Lemma shown_sound goal n : shown (known G) goal ==> true -> may_denote (measures nu) goal n -> 0 <= n.
Proof.
  pose proof (sat_known _ _ _ _ _ _ _ SAT). unfold shown. intros S ?. case_in S; [eauto using evident_sound|].
  apply bind_ok in S as ([] & _ & S%accept_ok); [eauto using proves_sound|easy].
Qed.

Lemma element_of_sound byte s t : element_of E G byte s ==> t -> 0 <= width s ->
  exists a o i, locate h L s (if byte then is_text else is_array) = Some (a, i) /\ is_sequence W a o (close theta t) /\
    inside o i (width s) = true /\ (byte && is SString (type_at G (sequence s)) = false -> writable o = true) /\
    (byte = true -> t = int).
Proof.
  intros (c & C & (position & POSITION &
    (_ & BASE%need_ok & (_ & INT%need_ok & (ok & IN & H)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok ?.
  assert (ok = true /\ t = if byte then int else nth_part 0 (parts_of (type c))) as [-> T] by now steps.
  unfold type_at. rewrite (proj1 (read_cell_ok _ _ _ C)). apply read_sound in C as (w & R & HAS & _ & NAME & FORM).
  assert (exists a o, w = Pointer a /\ is_sequence W a o (close theta t) /\
    (if byte then is_text else is_array) o = true /\
            (byte && is SString (type c) = false -> writable o = true)) as (a & o & -> & SEQ & SUITS & ?).
  { rewrite T. clear H T. destruct byte; [apply orb_prop in BASE as [B|B]|rename BASE into B];
      apply is_shape in B as [parts B]; rewrite B, close_node in * by easy;
      [eapply string_form in HAS|eapply bytes_form in HAS|eapply array_form in HAS; rewrite ?close_nth in HAS]; auto;
      destruct HAS as (a & o & ?); exists a, o; intuition easy. }
  pose proof (proj1 SEQ) as F. unfold about in NAME. cbn [size_of] in NAME, FORM. rewrite F in NAME, FORM.
  assert (exists i, int_or_zero L (index s) = Some i /\ (forall p, position = Some p -> measures nu (named p) = i) /\
            may_denote (measures nu) match position with Some p => Some (measure_of p) | None => just 0 end i)
              as (i & I & N & ?).
  { clear H IN. destruct (index s); steps; [|exists 0; intuition (easy || auto with forms)].
    use read_sound as (v & V & HV & _ & NV & ?). eapply int_form in HV as (i & -> & _); eauto. exists i. cbn. rewrite V.
    split; [easy|]. split; [|auto with forms]. intros ? [= <-]. unfold measures. now rewrite NV. }
  exists a, o, (i + displacement s). unfold locate, object_in. rewrite R, I. cbn [as_pointer]. rewrite F, SUITS.
  do 2 (split; [easy|]). split; [|split; [easy|now intros ->]]. unfold inside. clear H T.
  cbv zeta in IN. destruct (linear _ && _); steps.
  - repeat match goal with S : shown _ _ ==> _ |- _ => eapply shown_sound in S; [|solve [eauto with forms]] end. lia.
  - destruct position; tidy.
    match goal with K : knows_bound _ _ _ = true |- _ => apply knows_bound_in, SAT in K; rename K into B end.
    rewrite N in B by easy. unfold measures in B. rewrite NAME in B. cbn in B. lia.
Qed.

Lemma place_of_sound f : uncoerced_value P h L (place_of G f) = uncoerced_value P h L f /\
  forall w, store_at h L (place_of G f) w = store_at h L f w.
Proof.
  destruct f; try easy. cbn [place_of]. case_goal; [|easy]. equations.
  eapply type_at_sound in H0 as (w & ? & R & (a & o & -> & (F & N & _) & A & _)%array_form & _); auto; try easy.
  cbn. unfold locate, object_in, load_field, store_field. cbn. rewrite R. cbn. rewrite F, N, A. cbn. rewrite Z.add_0_l.
  now replace (word =? 0) with false by (unfold between in *; lia).
Qed.

Lemma field_of_sound base i t w : field_of E base i ==> t -> w ::: base ->
  exists a v, w = Pointer a /\ load_field h a i = Some v /\ v ::: t.
Proof.
  unfold field_of. intros H B. case_in H; [|case_in H]; steps.
  - eapply length_sound in B as (a & -> & ? & ?); eauto. do 2 eexists. do 2 (split; eauto). constructor. arithmetic.
  - destruct base as [|[]]; try easy. cbn in H1. eapply tag_sound in B as (a & c & -> & ? & ? & ? & _); eauto; try lia.
    do 2 eexists. do 2 (split; eauto). now constructor.
  - destruct base as [|s fields]; [easy|]. cbn in *. destruct (item_exists fields i) as [[t flag] I]; [arithmetic|].
    rewrite I in *. cbn in *. subst. rewrite close_node in B by now apply record_binds.
    assert (I' : item (map_parts (close theta) fields) i = Some (close theta t, 1)) by now rewrite item_map_parts, I.
    eapply load_record in B as (a & o & v & -> & F & R & N & ? & V); eauto; [|easy]. exists a, v.
    unfold load_field, field_type in *. rewrite I' in V. rewrite F, R, N, H3. do 2 (split; [easy|]).
    destruct s; try easy. now destruct (i =? 0).
Qed.

Lemma uncoerced_sound f t : uncoerced E G f ==> t -> exists w, uncoerced_value P h L f = Some w /\ w ::: t.
Proof.
  intros H. destruct (is_constant f) eqn:C; [apply (literal_sound E W theta) in H; auto; now destruct f|].
  rewrite <- (proj1 (place_of_sound f)). unfold uncoerced in H.
  assert (is_constant (place_of G f) = false) by (destruct f; cbn; auto; now case_goal).
  destruct (place_of G f); try easy; steps; cbn [uncoerced_value].
  - use read_sound as (w & -> & V & _). exists w. split; [|easy]. destruct w; auto. now apply has_no_vector in V.
  - use read_sound as (w & -> & V%unfold_sound & _); auto. use field_of_sound as (a & v & -> & ? & ?). eauto.
  - eapply static_has in H1; eauto. use field_of_sound as (a & v & [= <-] & ? & ?). eauto.
  - assert (width s = 1) as N by (unfold is_word_slice in *; arithmetic).
    eapply element_of_sound in H as (a & o & i & -> & ? & I & _); [|lia]. rewrite N in *. eapply load_element; eauto.
  - eapply element_of_sound in H as (a & o & i & -> & ? & I & _ & ->); [|easy|unfold is_word_slice in *; arithmetic].
    edestruct load_sequence as (ws & -> & _); eauto. eexists. split; [easy|]. constructor. apply wrap_word.
Qed.

Lemma type_of_sound v t : type_of E G v ==> t -> exists w, value P h L v = Some w /\ w ::: t.
Proof. unfold value. intros (t0 & (w & -> & ?)%uncoerced_sound & ?)%bind_ok. eapply coerced_sound; eauto. Qed.

Lemma need_int_sound v u : need_int E G v ==> u -> exists n, value P h L v = Some (Int n) /\ is_word n.
Proof. intros (t & (w & -> & H)%type_of_sound & ?%need_ok)%bind_ok. eapply int_form in H as (n & -> & ?); eauto. Qed.

Lemma need_float_sound v u : need_float E G v ==> u -> exists n, value P h L v = Some (Float n).
Proof. intros (t & (w & -> & H)%type_of_sound & ?%need_ok)%bind_ok. eapply float_form in H as (n & -> & ?); eauto. Qed.

Lemma register_value r w : value P h L (plain (Register r)) = Some w -> read L r = Some w.
Proof. unfold value. cbn. now destruct (read L r) as [[]|]. Qed.

Lemma known_measure_sound f w m :
  uncoerced_value P h L f = Some w -> known_measure E G f = Some m -> denotes (measures nu) m (size_of W w).
Proof.
  assert (STATIC : forall a, static_length E a = Some m -> exists s, item (statics P) a = Some s /\
            has_length (static_type s) = true /\ denotes (measures nu) m (size_of W (Pointer a))).
  { unfold static_length. intros a S. case_in S; [|easy]. apply only_if_some in S as [? [= <-]]. exists s.
    erewrite static_size; eauto with forms. }
  intros V M. destruct f; try easy; cbn [uncoerced_value known_measure literal] in *.
  - destruct (cell_at G r) eqn:C; inv M. apply SAT in C as (v & R & _ & _ & ?). rewrite R in V. now destruct v; tidy.
  - inv V. inv M. apply number_denotes.
  - destruct (string_at _ _) eqn:S; inv V. inv M. erewrite string_size; eauto with forms.
  - inv V. now apply STATIC in M as (? & _ & _ & ?).
  - destruct word; try easy. apply only_if_some in M as [T M]. unfold type_at in T. destruct (cell_at G r) eqn:C; inv M.
    apply cell_sound in C as (v & R & H & _ & _ & ?); [|now destruct (type c) as [|[]]].
    eapply length_sound in H as (a & -> & LOAD & _); eauto. rewrite R in V. cbn in V. rewrite LOAD in V. now inv V.
  - destruct word; try easy. apply STATIC in M as (s & H & ? & ?). eapply (static_has _ _ theta) in H; eauto.
    eapply length_sound in H as (a & [= <-] & LOAD & _); eauto. rewrite LOAD in V. now inv V.
Qed.

Lemma measure_sound k v t w : value P h L v = Some w -> nu (now E, k) = about W w ->
  is_word (size_of W w) /\ lies_in (size_of W w) (interval_of_type t) ->
    denotes (measures nu) (measure E G k v t) (size_of W w).
Proof.
  unfold value, measure. intros V N [? ?]. destruct (uncoerced_value _ _ _ _) as [w0|] eqn:U; [|easy].
  apply (coerce_about W) in V. assert (S : size_of W w = size_of W w0) by now injection V.
  destruct (known_measure _ _ _) eqn:K; [rewrite S; eauto using known_measure_sound|].
  destruct (form_of v); apply atom_denotes; auto; try (unfold measures; now rewrite N). case_goal; auto.
  cbn in U. cases_in U. tidy. apply load_count in Heqo0. pose proof (little_endian_range (octets l)) as R.
  unfold octets at 3 in R. rewrite count_map, Heqo0 in R.
  assert (2 ^ (8 * width s) <= 2 ^ 56) by (apply Z.pow_le_mono_r; lia).
  rewrite S. cbn [size_of]. rewrite wrap_id; arithmetic.
Qed.

Lemma measure_int k v n : value P h L v = Some (Int n) -> nu (now E, k) = about W (Int n) -> is_word n ->
  denotes (measures nu) (measure E G k v int) n.
Proof. intros. now apply (measure_sound k v int (Int n)). Qed.

Lemma value_of_sound v c w : value_of E G v ==> c -> value P h L v = Some w -> nu (now E, 0) = about W w ->
  w ::: type c /\ cell_holds P W theta nu w c.
Proof.
  intros (t & (w' & V' & H)%type_of_sound & C)%bind_ok V N. rewrite V in V'. injection V' as <-.
  pose proof (has_register _ _ _ _ _ H) as R. pose proof (measure_sound 0 v t w V N) as M.
  destruct (form_of v) eqn:F; steps; (split; [easy|]); try (do 2 (split; [easy|]); eapply M, measure_in_type;
    now eauto).
  use read_sound as (w0 & READ & _ & _ & ?). unfold value in V. rewrite F in V. cbn in V. rewrite READ in V.
  assert (A : about W w = about W w0) by (destruct w0; try easy; eauto using coerce_about).
  split; [easy|]. rewrite A. now injection A as _ ->.
Qed.

Lemma write_sound r c G' w : write_cell E G r (Some c) ==> G' -> cell_holds P W theta nu w c ->
  write L r (Some w) = Some (put L r (Some w)) /\ satisfies P W theta credit nu G' (put L r (Some w)).
Proof.
  unfold write_cell. intros H C. steps. rewrite <- (sat_frame _ _ _ _ _ _ _ SAT) in H1. fold (in_frame L r) in H1.
  split; [|apply satisfies_put; auto; intros ? [= <-]; eauto]. unfold write. rewrite H1, andb_true_r.
  apply only_if_true.
  unfold fits. destruct (is_float r); [|now destruct w]. eapply register_subtype in H0; [|auto|apply C]. now inv H0.
Qed.

End Operands.
