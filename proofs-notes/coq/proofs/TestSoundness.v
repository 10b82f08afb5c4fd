(* A test has an outcome, and what a path learns from it is true on that path. *)
From Tal Require Export Comparisons InstructionSoundness.

Section Tests.
Context (fpu : float_unit) (E : scope) (W : world) (theta : Z -> ty) (credit : Z) (nu : valuation) (G : state) (L :
  locals).
Notation P := (psi_of E).
Notation h := (contents W).
Context (WORLD : sound_world P W) (SAT : satisfies P W theta credit nu G L).
Notation "w ::: t" := (has P W w (close theta t)) (at level 70).

Definition yields (t : test) (a b : word) (outcome : bool) : Prop :=
  value P h L (lhs t) = Some a /\ value P h L (rhs t) = Some b /\ compare_words fpu (relation_of t) a b = Some outcome.

Lemma check_test_sound t integers : check_test E G t ==> integers -> exists a b outcome, yields t a b outcome /\
  (integers = true -> exists x y, a = Int x /\ b = Int y /\ is_word x /\ is_word y /\
    outcome = related (relation_of t) x y).
Proof.
  unfold check_test, yields. intros H. case_in H.
  { steps. use need_float_sound as [y Y]. use need_float_sound as [x X]. exists (Float x), (Float y).
    destruct (relation_of t); try easy; now eexists. }
  apply bind_ok in H as (ta & A & (tb & B & H)%bind_ok).
  eapply type_of_sound in A as (a & A & HA), B as (b & B & HB); eauto. exists a, b.
  destruct (negb _ && _ && _) eqn:D; steps.
  - destruct (threshold_of t) eqn:T; [|easy].
    apply (threshold_sound fpu P h L) in T as (n & N & _ & _ & _ & INT & POINTER).
    rewrite B in N. inv N. destruct ta as [|[]]; try easy.
    apply data_form in HA as (c & _ & _ & [(-> & ? & _)|(_ & _ & p & ->)]); auto; eexists; repeat split; auto; try easy.
    apply INT. arithmetic.
  - destruct (subtype _ ta int && _) eqn:I.
    + tidy. eapply int_form in HA as (x & -> & ?), HB as (y & -> & ?); auto. eexists.
      split; [eauto using compare_ints|eauto 7].
    + destruct (relation_of t); try easy. apply andb_prop in H0 as [J ?%negb_true_iff].
      destruct (join _ _ _) eqn:?; [|easy].
      edestruct (equality_defined fpu P W theta ta tb) as [outcome ?]; eauto. now exists outcome.
Qed.

Definition is_true_lesson (l : lesson) : Prop :=
  match l with
  | Nothing => True
  | InBounds i a => 0 <= measures nu i < measures nu a
  | Narrower subject low high =>
      fst (nu (named subject)) ::: narrowing (type subject) low high /\
      match type subject with Node (SInt | SRange _ _ | SData _ _ _) _ => True | _ => False end
  end.

Lemma learn_lesson_sound l : is_true_lesson l -> satisfies P W theta credit nu (learn_lesson G l) L.
Proof.
  destruct l; cbn [is_true_lesson learn_lesson]; intros T; auto.
  - unfold learn_bound. case_goal; auto. destruct SAT. split; auto. intros ? ? [[= <- <-]|]%in_firstn; auto.
  - destruct SAT as [C]. split; auto. intros r c. rewrite cell_at_map. destruct (cell_at G r) as [d|] eqn:D; [|easy].
    apply C in D as (w & ? & D). intros [= <-]. exists w. split; [easy|]. case_goal; auto.
    apply retyped_holds, has_register; auto.
    apply andb_prop in Heqb as [N%same_name_eq S%same_eq]. destruct D as (HAS & NAME & _).
    rewrite <- N, <- S, NAME in T.
    destruct T as [T K], w; auto. destruct (type d) as [|[]]; try easy; try now inv HAS.
    apply data_form in HAS; auto. tidy. intuition tidy.
Qed.

(* The subject holds constructor c of its data type. *)
Definition holds_constructor (subject : cell) (c : Z) : Prop :=
  low_of (type subject) <= c <= high_of (type subject) /\ forall low high, low <= c <= high ->
    is_true_lesson (Narrower subject low high).

Lemma constructor_lesson_sound subject th c : holds_constructor subject c ->
  is_true_lesson (constructor_lesson E subject th (passes th c)).
Proof. intros [? H]. unfold constructor_lesson, below_lesson, passes. repeat case_goal; try easy; apply H; lia. Qed.

Lemma direct_constructor r subject : cell_at G r = Some subject -> is_data (type subject) = true ->
  exists w c, value P h L (plain (Register r)) = Some w /\ w ::: type subject /\ holds_constructor subject c /\
    (w = Int c /\ 0 <= c < small_limit \/ (exists a, w = Pointer a) /\ constants (data_type_of E (type subject)) <= c).
Proof.
  intros C D. eapply cell_sound in C as (w & R & HAS & _ & NAME & _); eauto; [|now destruct (type subject) as [|[]]].
  exists w. unfold holds_constructor, is_true_lesson, value. cbn [plain form_of uncoerced_value coercions].
  rewrite R, NAME.
  destruct (type subject) as [|[]]; try easy.
  pose proof HAS as FORM.
  apply data_form in FORM as (c & [? _] & N & [(-> & ? & _)|(_ & ? & a & ->)]); auto; exists c;
    repeat split; try easy; eauto; now apply N.
Qed.

Lemma tagged_constructor r subject : cell_at G r = Some subject -> has_tags E (type subject) = true ->
  exists c, value P h L (plain (Field r 0)) = Some (Int c) /\ holds_constructor subject c /\ 0 <= c < small_limit.
Proof.
  intros C D. eapply cell_sound in C as (w & R & HAS & _ & NAME & _); eauto; [|now destruct (type subject) as [|[]]].
  unfold holds_constructor, is_true_lesson, value. cbn [plain form_of uncoerced_value coercions]. rewrite R, NAME.
  destruct (type subject) as [|[]]; try easy. cbn in D.
  eapply tag_sound in HAS as (a & c & -> & LOAD & ? & ? & N); eauto; try lia. exists c. cbn [as_pointer]. rewrite LOAD.
  repeat split; try easy. now apply N.
Qed.

Lemma integer_lesson_sound r subject t th a b outcome : cell_at G r = Some subject -> lhs t = plain (Register r) ->
  threshold_of t = Some th -> yields t a b outcome -> is_true_lesson (integer_lesson subject th outcome).
Proof.
  intros C LHS (n & N & _ & _ & LIMIT & INT & _)%(threshold_sound fpu P h L) (A & B & O). rewrite LHS in A.
  rewrite B in N. inv N.
  apply register_value in A. apply SAT in C as (w & R & HAS & NAME & _). rewrite A in R. inv R.
  unfold integer_lesson, below_lesson. destruct th, outcome; try easy. cbn in LIMIT.
  destruct (type subject) as [|[]] eqn:T; try easy; case_goal; try easy; cbn [is_true_lesson]; rewrite T, NAME;
    (split; [|easy]);
    inv HAS; try easy; rewrite INT in O by arithmetic; injection O as O; unfold as_unsigned in O; case_in O;
      constructor; arithmetic.
Qed.

Lemma bounds_lesson_sound r subject t a b outcome : cell_at G r = Some subject -> lhs t = plain (Register r) ->
  yields t a b outcome -> is_true_lesson (bounds_lesson G subject t outcome).
Proof.
  intros C LHS (A & B & O). unfold bounds_lesson. destruct (relation_of t), outcome; try easy.
  destruct (plain_form (rhs t)) eqn:F; try easy. repeat case_goal; try easy. apply plain_form_eq in F; [|easy].
  rewrite LHS in A. apply register_value in A. apply SAT in C as (w & R & HAS & NAME & _). rewrite A in R. inv R.
  eapply cell_sound in Heqo as (v & R & V & _ & NAME' & _); eauto; [|now destruct (type c) as [|[]]].
  eapply length_sound in V as (p & -> & LOAD & ?); eauto. rewrite F in B. unfold value in B. cbn in B. rewrite R in B.
  cbn [as_pointer] in B.
  rewrite LOAD in B. injection B as <-. apply measure_in_type in HAS as [WORD _]; auto.
  cbn [is_true_lesson]. unfold measures. rewrite NAME, NAME'. cbn [about snd]. cbn [size_of] in *.
  set (n := match fetch h p with Some o => size o | None => 0 end) in *. destruct w; try easy; cbn in O, WORD |- *;
    [|now apply only_if_some in O].
  injection O as O. unfold as_unsigned in O. cases_in O; arithmetic.
Qed.

Lemma lesson_sound t integers a b outcome :
  check_test E G t ==> integers -> yields t a b outcome -> is_true_lesson (lesson_of E G t outcome).
Proof.
  intros CHECK Y. unfold lesson_of. destruct (plain_form (lhs t)) eqn:F; try easy; apply plain_form_eq in F; try easy.
  - destruct (cell_at G r) as [subject|] eqn:C; [|easy]. destruct (threshold_of t) as [th|] eqn:T;
      [|eauto using bounds_lesson_sound].
    destruct (is_data _) eqn:D; [|eauto using integer_lesson_sound]. destruct Y as (A & B & O).
    destruct (threshold_sound fpu P h L _ _ T) as (n & N & LITERAL & INTS & _ & INT & POINTER). rewrite B in N. inv N.
    destruct (direct_constructor _ _ C D) as (w & c & V & HAS & ? & K). rewrite F, V in A. inv A.
    replace outcome with (passes th c); [now apply constructor_lesson_sound|]. destruct K as [[-> ?]|[[p ->] ?]].
    + rewrite INT in O by arithmetic. unfold as_unsigned in O. case_in O; [lia|now inv O].
    + rewrite POINTER in O. inv O. unfold check_test in CHECK. rewrite INTS, F, T, LITERAL in CHECK.
      apply bind_ok in CHECK as (ta & TA & (tb & _ & CHECK)%bind_ok). unfold type_of, coerced, uncoerced in TA.
      cbn in TA. steps.
      use read_cell_ok as [C' _]. rewrite C in C'. inv C'. rewrite D in CHECK.
      destruct (subtype _ _ int) eqn:S; [eapply int_form in HAS as (? & ? & _); now eauto|]. cbn in CHECK. steps.
      destruct th; cbn; lia.
  - destruct word; try easy. destruct (threshold_of t) as [th|] eqn:T; [|easy]. repeat case_goal; try easy.
    destruct Y as (A & B & O). destruct (threshold_sound fpu P h L _ _ T) as (n & N & _ & _ & _ & INT & _).
    rewrite B in N. inv N.
    edestruct tagged_constructor as (k & V & ? & ?); eauto. rewrite F, V in A. inv A. rewrite INT in O by arithmetic.
    unfold as_unsigned in O. case_in O; [lia|]. inv O. now apply constructor_lesson_sound.
Qed.

Lemma case_sound r subject (by_tag : bool) : cell_at G r = Some subject ->
  (if by_tag then has_tags E (type subject) else small (data P) (type subject)) = true ->
  exists n, value P h L (plain (if by_tag then Field r 0 else Register r)) = Some (Int n) /\
    low_of (type subject) <= n <= high_of (type subject) /\
      (is_data (type subject) = true -> is_true_lesson (Narrower subject n n)).
Proof.
  intros C S. destruct by_tag; [destruct (tagged_constructor _ _ C S) as (c & ? & [] & _); exists c; auto with zarith|].
  destruct (is_data (type subject)) eqn:D.
  - destruct (direct_constructor _ _ C D) as (w & c & ? & HAS & [] & K). eapply small_form in HAS as (n & -> & _); auto.
    destruct K as [[[= ->] _]|[[]]]; [exists c; auto with zarith|easy].
  - eapply cell_sound in C as (w & R & HAS & _); eauto; [|now destruct (type subject) as [|[]]].
    eapply small_form in HAS as (n & -> & ? & _); auto. exists n. unfold value. cbn. now rewrite R.
Qed.

End Tests.

Section Rules.
Context (fpu : float_unit) (E : scope) (W : world) (theta : Z -> ty) (credit : Z) (G : state) (L : locals).
Notation P := (psi_of E).
Notation h := (contents W).
Context (WORLD : sound_world P W) (WF : wf (delta E) (now E) G).
Context (nu0 : valuation) (SAT : satisfies P W theta credit nu0 G L).
Notation continues := (continues E W theta credit).

(* The names 1 and 2 go to the test's operands, and the rest are the caller's to choose. *)
Lemma test_sound t integers : check_test E G t ==> integers -> exists passed, holds fpu P h L t = Some passed /\
  forall ws, exists nu, satisfies P W theta credit nu G L /\
    satisfies P W theta credit nu (after_test E G t integers passed) L /\
    nu (now E, 0) = about W (ws 0) /\ nu (now E, 3) = about W (ws 3).
Proof.
  intros CHECK. edestruct (check_test_sound fpu) as (a & b & outcome & Y & INTS); eauto. pose proof Y as (A & B & O).
  exists (xorb (negated t) outcome). split; [unfold holds; now rewrite A, B, O|]. intros ws.
  edestruct names with (ws := fun k => three (ws k) a b k) as (nu & S & N); eauto. exists nu. rewrite !N.
  split; [easy|]. split; [|easy].
  unfold after_test, facts_after. rewrite <- xorb_assoc, xorb_nilpotent, xorb_false_l.
  apply satisfies_known; [eapply learn_lesson_sound, lesson_sound; eauto|]. case_goal; [|apply S].
  destruct INTS as (x & y & -> & -> & ? & ? & ->); [lia|].
  apply learn_outcome_sound; auto; [apply S|..]; eapply some_denotes, measure_int; eauto; apply N.
Qed.

Lemma set_sound target t G' : check_set E G target t ==> G' -> continues G' (perform fpu P h L (SetIf target t)).
Proof.
  intros (? & (passed & T & _)%test_sound & H)%bind_ok. cbn. rewrite T.
  eapply (define_sound E W theta credit); [| | |eassumption|]; auto with age; [now apply satisfies_clobber; eauto|].
  constructor; destruct passed; cbn; arithmetic.
Qed.

Lemma select_sound target t source G' :
  check_select E G target t source ==> G' -> continues G' (perform fpu P h L (Select target t source)).
Proof.
  intros (integers & (passed & T & NAMES)%test_sound &
    (old & OLD & (other & OTHER & (either & J%given_ok & H)%bind_ok)%bind_ok)%bind_ok)%bind_ok.
  eapply type_of_sound in OTHER as (y & Y & HY); eauto. edestruct read_sound as (x & X & HX & _); eauto.
  cbn [perform]. rewrite T, Y. replace (value P h L (plain (Register target))) with (Some x)
    by (unfold value; cbn; rewrite X; destruct x; auto; now apply has_no_vector in HX).
  destruct (NAMES (fun k => if k =? 0 then if passed then y else x else y)) as (nu & S & [_ _ _ _ K _ _] & N0 & N3).
  cbn in N0, N3, K.
  eapply result_sound; eauto. apply atom_cell_holds; auto.
  { eapply has_register, join_sound; eauto. destruct passed; auto. }
  destruct passed.
  - apply has_register, measure_in_type in HY as [? _]; auto.
    eapply (measure_sound E W theta credit nu) with (t := int) in Y; eauto.
    apply (interval_of_form_sound _ _ _ _ K) in Y. arithmetic.
  - eapply (read_sound E W theta credit nu) in OLD as (? & X' & _ & _ & _ & D); eauto. rewrite X in X'. inv X'.
    apply (interval_of_form_sound _ _ _ _ K) in D. arithmetic.
Qed.

Lemma switch_sound r by_tag first table out : check_switch E G r by_tag first table ==> out ->
  exists l L' G', perform fpu P h L (Switch r by_tag first table) = Some (Goto l L') /\ In (l, G') (edges out) /\
    fits_state P W theta credit G' L'.
Proof.
  intros (subject & [C _]%read_cell_ok & H)%bind_ok. steps. edestruct case_sound as (n & V & ? & LESSON); eauto.
  destruct (item_exists table (n - first)) as [l I]; [lia|]. cbn [perform edges]. rewrite V. cbn [as_int]. rewrite I.
  do 3 eexists. split; [easy|]. split.
  - apply (item_numbered _ first) in I. rewrite Zplus_minus in I. apply in_map_iff. eexists. split; [|exact I].
    reflexivity.
  - exists nu0. apply satisfies_put; try easy. cbn [fst]. case_goal; auto. apply learn_lesson_sound; auto. apply LESSON.
    lia.
Qed.

End Rules.
