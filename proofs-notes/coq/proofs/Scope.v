(* The checker's states mention only the type variables and the names made so far. That makes the next ones fresh. *)
From Tal Require Export Checking.

Definition cell_wf (delta n : Z) (c : cell) : Prop := scoped delta (type c) /\ fst (named c) < n /\
  old n (measure_of c).

Record wf (delta n : Z) (G : state) : Prop := {
  wf_cells : forall r c, cell_at G r = Some c -> cell_wf delta n c;
  wf_bounds : forall i a, In (Some (i, a)) (bounds G) -> fst i < n /\ fst a < n;
  wf_young : forall y, young G = Some y -> fst y < n;
  wf_known : old_facts n (known G) }.

(* Its two halves. *)
Record aged (n : Z) (G : state) : Prop := {
  aged_cells : forall r c, cell_at G r = Some c -> fst (named c) < n /\ old n (measure_of c);
  aged_bounds : forall i a, In (Some (i, a)) (bounds G) -> fst i < n /\ fst a < n;
  aged_young : forall y, young G = Some y -> fst y < n;
  aged_known : old_facts n (known G) }.
Definition types_scoped (delta : Z) (G : state) : Prop := forall r c, cell_at G r = Some c -> scoped delta (type c).

Lemma wf_halves delta n G : wf delta n G <-> aged n G /\ types_scoped delta G.
Proof.
  split; [intros [C]; split; [split; auto|]; intros r c ?%C; apply H|intros [[] ?]; split; auto; split; eauto].
Qed.

Lemma aged_more n n' G : aged n G -> n <= n' -> aged n' G.
Proof.
  intros [C B Y K] ?. split; [intros r c []%C|intros i a ?%B; lia|intros y ?%Y; lia|eauto using old_facts_more].
  split; eauto using old_more. lia.
Qed.

Lemma wf_more delta n delta' n' G : wf delta n G -> delta <= delta' -> n <= n' -> wf delta' n' G.
Proof.
  rewrite !wf_halves. intros [A T] ? ?. split; [eauto using aged_more|]. intros r c ?%T. eauto using scoped_more.
Qed.

Section States.
Variables delta n : Z.
Notation wf := (wf delta n).
Notation cell_wf := (cell_wf delta n).

Lemma wf_blank frame fuel : wf (blank frame fuel).
Proof. split; try easy. constructor. Qed.

Lemma wf_assign G r c : wf G -> (forall d, c = Some d -> cell_wf d) -> wf (assign G r c).
Proof. intros [] ?. split; auto. intros r'. rewrite cell_at_assign. case_goal; eauto. Qed.

Lemma wf_assign_some G r c : wf G -> cell_wf c -> wf (assign G r (Some c)).
Proof. intros. apply wf_assign; congruence. Qed.

Lemma wf_assign_none G r : wf G -> wf (assign G r None).
Proof. intros. now apply wf_assign. Qed.

Lemma wf_clobber b G r : wf G -> wf (clobber b G r).
Proof. destruct b; cbn; auto using wf_assign_none. Qed.

Lemma wf_keep wanted G : wf G -> wf (keep wanted G).
Proof. intros []. split; auto. intros r c. rewrite cell_at_keep. intros []%only_if_some. eauto. Qed.

Lemma wf_with_known G k : wf G -> old_facts n k -> wf (with_known G k).
Proof. now intros []. Qed.

Lemma wf_with_young G y : wf G -> (forall a, y = Some a -> fst a < n) -> wf (with_young G y).
Proof. now intros []. Qed.

Lemma wf_with_frame G k : wf G -> wf (with_frame_size G k).
Proof. now intros []. Qed.

Lemma wf_with_fuel G k : wf G -> wf (with_fuel G k).
Proof. now intros []. Qed.

Lemma wf_with_probed G : wf G -> wf (with_probed G).
Proof. now intros []. Qed.

Lemma wf_atom_cell time k t i : time < n -> scoped delta t -> cell_wf (atom_cell (time, k) t i).
Proof. repeat split; auto. now apply old_atom. Qed.

Lemma wf_new_cell time k t : time < n -> scoped delta t -> cell_wf (new_cell (time, k) t).
Proof. apply wf_atom_cell. Qed.

Lemma wf_retyped c t : cell_wf c -> scoped delta t -> cell_wf (retyped c t).
Proof. now intros (? & ? & ?). Qed.

Lemma wf_type G r c : wf G -> cell_at G r = Some c -> scoped delta (type c).
Proof. now intros [C _ _ _] []%C. Qed.

Lemma wf_define_file time G given : time < n -> wf G -> parts_scoped delta given -> wf (define_file time G given).
Proof.
  unfold parts_scoped. induction given; cbn [define_file fold_right In]; intros; auto.
  apply wf_assign_some; auto using wf_new_cell.
Qed.

Lemma wf_learn_lesson G l : wf G -> (forall i a, l = InBounds i a -> fst i < n /\ fst a < n) -> wf (learn_lesson G l).
Proof.
  intros W H. destruct l; cbn [learn_lesson]; auto.
  - unfold learn_bound. case_goal; auto. destruct W. split; auto. intros ? ? [[= <- <-]|]%in_firstn; auto.
  - destruct W as [C]. split; auto. intros r c. rewrite cell_at_map. destruct (cell_at G r) as [d|] eqn:D; [|easy].
    apply C in D. case_goal; intros [= <-]; auto. apply wf_retyped; auto. destruct D as [D _].
    now destruct (type d) as [|[]].
Qed.

End States.

Global Hint Resolve wf_blank wf_assign_some wf_assign_none wf_clobber wf_keep wf_with_known wf_with_frame wf_with_fuel
  wf_with_probed wf_atom_cell wf_new_cell wf_retyped wf_type wf_cells wf_known wf_define_file scoped_nth scoped_parts :
    age.

Lemma scoped_raise_flag delta fields i : parts_scoped delta fields -> parts_scoped delta (raise_flag fields i).
Proof.
  unfold parts_scoped. revert i. induction fields as [|f]; cbn; auto. intros i H p.
  case_goal; intros [<-|]; eauto. apply (H f). auto.
Qed.

Section Rules.
Context (E : scope) (n : Z) (DECLARED : declared (psi_of E)) (DELTA : 0 <= delta E) (NOW : now E + 1 < n).
Notation fine := (wf (delta E) n).
Notation in_delta t := (scoped (delta E) t).

Let early : now E < n.
Proof. lia. Qed.

Lemma element_of_scoped G byte s t : fine G -> element_of E G byte s ==> t -> in_delta t.
Proof.
  unfold element_of. intros W (a & [A _]%read_cell_ok & H)%bind_ok. steps. destruct byte; eauto with age.
Qed.

Lemma field_of_scoped base i t : in_delta base -> field_of E base i ==> t -> in_delta t.
Proof.
  unfold field_of. intros B%scoped_parts H. do 2 (case_in H; [now steps|]). steps. case_goal; eauto using item_in.
Qed.

Lemma closed_scoped t : scoped 0 t -> in_delta t.
Proof. eauto using scoped_more. Qed.

Lemma uncoerced_scoped G f t : fine G -> uncoerced E G f ==> t -> in_delta t.
Proof.
  unfold uncoerced. intros W H. destruct DECLARED as [? B STATIC _].
  destruct (place_of G f); steps; try use read_cell_ok as [? _]; try (eapply element_of_scoped; eassumption); try easy.
  all: try (eapply field_of_scoped; [|eassumption]); try apply scoped_unfold; auto.
  all: try (eapply wf_type; eassumption); try (eapply closed_scoped, STATIC; eassumption).
  - now case_goal.
  - eapply closed_scoped, B; eauto.
Qed.

Lemma coerced_scoped t v t' : coerced E t v ==> t' -> in_delta t -> in_delta t'.
Proof.
  apply (fold_ok (fun t => in_delta t)). clear t t'. intros [] t t' _ H T; cbn in H; steps; eauto using in_scope_ok.
  - cases_in H; steps. apply scoped_node, scoped_map. rewrite scoped_node in T. intros. apply scoped_replace; auto.
    apply scoped_under, scoped_arguments. intros ? [<-|[]]. eauto using in_scope_ok.
  - now case_goal.
Qed.

Lemma type_of_scoped G v t : fine G -> type_of E G v ==> t -> in_delta t.
Proof. unfold type_of. intros. steps. eauto using coerced_scoped, uncoerced_scoped. Qed.

Lemma measure_old G k v t : fine G -> old n (measure E G k v t).
Proof.
  intros [C _ _ _]. unfold measure. case_goal; [|case_goal; now apply old_atom].
  unfold known_measure, static_length, option_map, only_if, just in Heqo. cases_in Heqo; tidy; auto with age; eapply C;
    eauto.
Qed.

Hint Resolve measure_old : age.

Lemma value_of_wf G v c : fine G -> value_of E G v ==> c -> cell_wf (delta E) n c.
Proof.
  unfold value_of. intros W (t & T%type_of_scoped & H)%bind_ok; auto.
  case_in H; steps; [use read_cell_ok as [? _]; apply wf_retyped; [eapply W|]; eauto|..];
    (split; [easy|split; [easy|now apply measure_old]]).
Qed.

Lemma wf_write G r c G' : write_cell E G r (Some c) ==> G' -> fine G -> cell_wf (delta E) n c -> fine G'.
Proof. intros ->%write_cell_ok. auto with age. Qed.

Lemma wf_define G r t G' : define E G r t ==> G' -> fine G -> in_delta t -> fine G'.
Proof. intros. eapply wf_write; eauto with age. Qed.

Lemma wf_write_int G r f G' : write_int E G r f ==> G' -> fine G -> old n f -> fine G'.
Proof. intros. now eapply wf_write; eauto. Qed.

Lemma wf_initialised G place : fine G -> fine (initialised G place).
Proof.
  intros W. unfold initialised. repeat case_goal; auto. apply wf_assign_some, wf_retyped; eauto with age.
  eapply wf_type in Heqo; eauto. destruct (type c); [easy|].
  now apply scoped_node, scoped_raise_flag, (scoped_node _ s).
Qed.

Lemma wf_after_test G t integers passed : fine G -> fine (after_test E G t integers passed).
Proof.
  intros W. apply wf_with_known; [apply wf_learn_lesson; auto|].
  2: { pose proof (wf_known _ _ _ W). unfold facts_after. case_goal; auto using old_outcome, old_some, measure_old. }
  unfold lesson_of. intros i a H. assert (forall c th b, constructor_lesson E c th b <> InBounds i a)
    by (unfold constructor_lesson, below_lesson; intros; now repeat case_goal).
  assert (forall c th b, integer_lesson c th b <> InBounds i a)
    by (unfold integer_lesson, below_lesson; intros; now repeat case_goal).
  cases_in H; try solve [exfalso; eapply H0, H|exfalso; eapply H1, H]. unfold bounds_lesson in H. cases_in H. inv H.
  split; eapply W; eauto.
Qed.

Lemma callee_scoped G calling v parts : fine G -> callee_of E G calling v ==> parts -> parts_scoped (delta E) parts.
Proof.
  intros W (t & U & (t' & C & H)%bind_ok)%bind_ok. assert (parts = parts_of t') as -> by now steps.
  eapply scoped_parts, coerced_scoped; eauto. unfold uncoerced_callee in U.
  destruct (closure_in _ _) as [[r self]|] eqn:I.
  - clear H. unfold closure_in, type_at in I. cases_in I; steps; eauto with age.
  - clear H. cases_in U; eauto using uncoerced_scoped; steps;
      [eapply closed_scoped, declared_imports; eauto|now destruct s].
Qed.

Definition paths_wf (delta : Z) (out : paths) : Prop :=
  forall G, onward out = Some G \/ In G (map snd (edges out)) -> wf delta n G.

Lemma jump_wf G target taken G' : check_jump E G target ==> taken -> In G' (map snd taken) -> G' = G.
Proof. unfold check_jump. intros H. case_in H; steps; cbn; intuition. Qed.

Lemma unpack_wf G alpha target source G' :
  fine G -> check_unpack E G alpha target source ==> G' -> delta E <= alpha /\ wf (alpha + 1) n G'.
Proof.
  intros W (c & (T & N & O)%value_of_wf & H)%bind_ok; auto. steps. split; [lia|]. use write_cell_ok as ->.
  apply wf_assign_some; [eapply wf_more; eauto; lia|]. repeat split; auto. apply scoped_substitute.
  - intros ? [<-|[]]. cbn. unfold index_of. lia.
  - apply scoped_nth, scoped_parts. eapply scoped_more; eauto. lia.
Qed.

Theorem rule_wf G i out : fine G -> rule E G i ==> out -> delta E <= delta_after E i /\ paths_wf (delta_after E i) out.
Proof.
  intros W H. unfold paths_wf.
  destruct i; cbn [rule delta_after] in *; try (split; [easy|]);
    unfold check_mov, check_swap, check_store, check_update, check_arith, check_float_arith, check_unary, check_convert,
      check_scale, check_wide, check_packed_store, check_set, check_select, check_branch, check_switch, check_call,
      check_malloc, check_salloc, check_sfree, new_frame, knowing in H;
    steps; cbn [onward edges map In].
  all: try (use unpack_wf as []; split; [lia|]).
  all: intros G' [O|O]; tidy; eauto using wf_write, wf_define, value_of_wf, wf_initialised, wf_after_test with age.
  - repeat use write_cell_ok as ->. repeat apply wf_assign; eauto with age.
  - pose proof (wf_known _ _ _ W). eapply wf_write_int; [eassumption|case_goal; [apply wf_with_known|]|]; auto;
      apply old_compute; auto using measure_old.
  - eapply wf_write_int; [eassumption..|]. destruct op; cbn [unary_form]; auto with age.
  - eapply wf_define; eauto. now destruct op.
  - eapply wf_write_int; [eassumption..|]. auto 7 with age.
  - unfold check_packed, define_vector in *. destruct op; steps; eauto using wf_define with age.
  - use read_cell_ok as [? _]. eapply wf_write; eauto. apply wf_atom_cell; auto.
    eapply scoped_join; eauto using type_of_scoped with age.
  - use jump_wf as ->. now apply wf_after_test.
  - rewrite map_map in O. apply in_map_iff in O as (? & <- & _). apply wf_assign_none. case_goal; auto.
    now apply wf_learn_lesson.
  - now use jump_wf as ->.
  - apply only_if_some in O. tidy. use callee_scoped as ?. apply wf_define_file; auto with age.
    apply wf_with_young; now auto with age.
  - use callee_scoped as ?. destruct handler; [destruct O as [<-|[]]|easy].
    apply wf_define_file; [easy|apply wf_with_young; now auto with age|]. intros ? [<-|[]]. now apply scoped_nth.
  - apply wf_with_young; [eauto using wf_define, in_scope_ok|now intros ? [= <-]].
Qed.

End Rules.
