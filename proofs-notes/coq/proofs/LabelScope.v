(* The states that the checker infers at labels mention only what exists there. *)
From Tal Require Export Scope.

Definition hints_scoped (delta : Z) (info : label_info) : Prop :=
  forall h t, In h (hints info) -> hint_type h = Some t -> scoped delta t.

Section Inference.
Context (E : scope) (DECLARED : declared (psi_of E)).
Notation wf_next := (wf (delta E) (now E + 1)).

(* What start_loop makes of the state from above. *)
Definition round_cell (above : state) (h : hint) (c : cell) : Prop :=
  (hint_type h = Some (type c) \/
   exists d, cell_at above (hinted h) = Some d /\ (type c = type d \/ is_range (type d) = true /\ type c = int)) /\
  (c = new_cell (now E, hinted h) (type c) \/
   is_fixed E h = true /\ exists d, cell_at above (hinted h) = Some d /\ c = retyped d (type c)).

Definition is_round (info : label_info) (above head : state) : Prop :=
  head = with_gamma (with_known (blank (loop_frame info) 0) (known head)) (gamma head) /\
  (known head = [] \/ known head = known above) /\
  forall r c, cell_at head r = Some c -> exists h, In h (hints info) /\ hinted h = r /\ round_cell above h c.

Lemma start_loop_round info above head : start_loop E info above ==> head -> is_round info above head.
Proof.
  intros (_ & _ & H)%bind_ok. eapply (fold_ok (is_round info above)); [|exact H|now repeat split; auto]. clear.
  intros h G G' I H (SHAPE & K & C). unfold start_round in H.
  destruct (match hint_type h with Some _ => _ | _ => _ end) as [t|] eqn:T; [|now steps].
  destruct (match only_if _ _ with Some _ => _ | _ => _ end) as [G1 c] eqn:F.
  assert (G' = assign G1 (hinted h) (Some c)) as -> by (case_in H; [now steps|eauto using write_cell_ok]).
  assert (R : round_cell above h c).
  { split; [replace (type c) with t by (case_in F; now inv F)|].
    - destruct (hint_type h); auto. right. destruct (cell_at above _); inv T. eexists. split; [easy|]. case_goal; auto.
    - destruct (only_if _ _) eqn:O; inv F; auto. apply only_if_some in O as []. eauto. }
  assert (G1 = G \/ G1 = with_known G (known above)) as [-> | ->] by (case_in F; inv F; auto);
    (split; [now rewrite SHAPE|split; [auto|]]); intros r d; rewrite cell_at_assign; case_goal; intros; tidy; eauto.
Qed.

Lemma round_wf info above head : hints_scoped (delta E) info -> wf_next above -> is_round info above head ->
  wf_next head.
Proof.
  intros HINTS WF (SHAPE & K & C). split; [|now rewrite SHAPE..|destruct K as [-> | ->]; [constructor|apply WF]].
  intros r c (h & I & <- & T & V)%C. assert (scoped (delta E) (type c)).
  { destruct T as [|(d & ? & [->|[_ ->]])]; eauto using wf_type. }
  destruct V as [->|(_ & d & ? & ->)]; [apply wf_new_cell; auto; lia|apply wf_retyped; auto; eapply WF; eauto].
Qed.

Lemma form_of_invariant_old G i f : wf_next G -> form_of_invariant G i ==> f -> maybe_old (now E + 1) f.
Proof.
  intros WF H. eapply (fold_ok (maybe_old _)); [|exact H|apply old_just]. intros m ? ? _ S ?. cbv beta in S. steps.
  apply old_plus, old_some; auto. eapply WF; eauto.
Qed.

Lemma learn_invariants_wf info G G' : learn_invariants E info G ==> G' -> wf_next G -> wf_next G'.
Proof.
  apply (fold_ok wf_next). intros i G1 G2 _ H WF. steps.
  apply wf_with_known, old_learn; eauto using form_of_invariant_old. apply WF.
Qed.

Lemma merge_cell_at into path r c : cell_at (merge E into path) r = Some c ->
  exists a b t, cell_at into r = Some a /\ cell_at path r = Some b /\
    join (data (psi_of E)) (type a) (type b) = Some t /\
    (c = retyped a t /\ c = retyped b t \/
     c = atom_cell (now E, r) t (hull (interval_of_form (known into) (measure_of a))
       (interval_of_form (known path) (measure_of b)))).
Proof.
  change (cell_at (merge E into path)) with (cell_at (map_cells (merge_cell E into path) into)). rewrite cell_at_map.
  unfold merge_cell. intros H. cases_in H; inv H; do 3 eexists; do 3 (split; eauto).
  left. unfold retyped. now apply same_value_eq in Heqb as [-> ->].
Qed.

Lemma merge_keeps into path :
  (forall b, In (Some b) (bounds (merge E into path)) -> In (Some b) (bounds into) /\ In (Some b) (bounds path)) /\
  (forall y, young (merge E into path) = Some y -> young into = Some y /\ young path = Some y) /\
  forall Q, Forall Q (known into) \/ Forall Q (known path) -> Forall Q (known (merge E into path)).
Proof.
  cbn. split; [|split].
  - intros b ([[]|] & H & ?)%in_map_iff; [|easy]. apply only_if_some in H as [?%knows_bound_in [= <-]]. auto.
  - intros y. case_goal; [|easy]. intros [?%is_young_eq [= <-]]%only_if_some. auto.
  - intros Q. rewrite !Forall_forall. intros [] f []%shared_incl; auto.
Qed.

(* A hint may name a variable that is bound between a jump and its label, so the join is in scope only where the hints
   are. *)
Definition waiting_wf (delta n : Z) (info : label_info) (G : state) : Prop :=
  aged n G /\ forall delta', delta <= delta' -> hints_scoped delta' info -> types_scoped delta' G.

Lemma waiting_wf_more delta n delta' n' info G : waiting_wf delta n info G -> delta <= delta' -> n <= n' ->
  waiting_wf delta' n' info G.
Proof. intros [A T] ? ?. split; [eauto using aged_more|]. intros. apply T; [lia|easy]. Qed.

Lemma from_above_wf info so_far path G : from_above E info so_far path ==> G -> wf (delta E) (now E) path ->
  (forall into, so_far = Some into -> waiting_wf (delta E) (now E) info into) ->
    waiting_wf (delta E) (now E + 1) info G.
Proof.
  intros H [AGED TYPES]%wf_halves INTO. unfold from_above in H. steps. clear - AGED TYPES INTO DECLARED.
  set (joined := match so_far with Some _ => _ | _ => _ end). assert (J : waiting_wf (delta E) (now E + 1) info joined).
  { assert (PATH : waiting_wf (delta E) (now E + 1) info path).
    { split; [eapply aged_more; eauto; lia|]. intros ? ? _ r c ?%TYPES. eauto using scoped_more. }
    destruct so_far as [into|]; [|easy].
    destruct (merge_keeps into path) as (B & Y & K), PATH as [[] T], (INTO _ eq_refl) as [_ T'].
    split; [split; [|intros ? ? []%B|intros ? []%Y|apply K]; auto|intros];
      intros r c (a & b & t & ? & ? & ? & C)%merge_cell_at.
    - destruct C as [[_ ->]| ->]; [cbn; eauto|]. split; [|apply old_atom]; cbn; lia.
    - replace (type c) with t by now destruct C as [[_ ->]| ->]. eapply scoped_join; [eassumption|eapply T'|eapply T];
        eauto. }
  clearbody joined. revert joined J. pose proof (incl_refl (hints info)) as I. revert I. generalize (hints info) at 1 3.
  induction l as [|h l IH]; cbn [fold_left]; auto. intros [I ?]%incl_cons_inv G [[] T]. apply IH; auto.
  unfold apply_hint.
  repeat case_goal; try easy. split; [split; auto|intros ? ? HINTS]; intros r d; rewrite cell_at_assign; case_goal;
    intros; tidy; cbn; eauto.
  eapply T; eauto.
Qed.

End Inference.
