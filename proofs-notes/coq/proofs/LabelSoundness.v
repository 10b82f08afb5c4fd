(* Whichever path reaches a label, the state that the checker infers there is true of it. *)
From Tal Require Export OperandSoundness LabelScope.

Section Labels.
Context (E : scope) (W : world) (theta : Z -> ty) (credit : Z) (L : locals).
Notation P := (psi_of E).
Context (WORLD : sound_world P W) (CREDIT : 0 <= credit).
Notation satisfies nu G := (satisfies P W theta credit nu G L).
Notation fits G := (fits_state P W theta credit G L).

Definition register_is (r : Z) (t : ty) : Prop := exists w, read L r = Some w /\ register_has P W theta w t.

Definition value_of_invariant (i : invariant) : Z :=
  fold_left (fun total m => total + snd m * size_of W (word_in L (fst m))) (multiples i) (offset i).
Definition invariants_hold (info : label_info) : Prop := forall i, In i (invariants_of E info) ->
  0 <= value_of_invariant i.

(* What a path from above has shown of the machine. *)
Definition meets (info : label_info) : Prop :=
  (loop info = true -> frame L = loop_frame info) /\
  (forall h t, In h (hints info) -> hint_type h = Some t -> register_is (hinted h) t) /\ invariants_hold info.

Lemma form_of_invariant_sound nu G i f :
  satisfies nu G -> form_of_invariant G i ==> f -> may_denote (measures nu) f (value_of_invariant i).
Proof.
  unfold form_of_invariant, value_of_invariant. intros SAT. generalize (just_denotes (measures nu) (offset i)).
  generalize (just (offset i)). generalize (offset i). induction (multiples i) as [|m ms IH]; cbn [fold fold_left];
    intros n g ? H; steps; auto.
  eapply IH; [|eassumption]. match goal with C : cell_at _ _ = _ |- _ => apply SAT in C as (w & R & _ & _ & ?) end.
  unfold word_in. rewrite R. auto with forms.
Qed.

Lemma need_invariants_sound nu info path u : satisfies nu path -> need_invariants E info path ==> u ->
  invariants_hold info.
Proof.
  intros SAT H i I. apply (each_ok _ _ _ H) in I. steps. eapply shown_sound; eauto using form_of_invariant_sound.
Qed.

Lemma learn_invariants_sound info G G' : learn_invariants E info G ==> G' -> invariants_hold info -> fits G -> fits G'.
Proof.
  intros H INVARIANTS. revert H. apply (fold_ok (fun G => fits G)). intros i G1 G2 I H [nu SAT]. steps. exists nu.
  eapply satisfies_known, learn_sound; eauto using form_of_invariant_sound. apply SAT.
Qed.

Lemma need_hint_sound nu path r t u : satisfies nu path -> need_hint E path r (Some t) ==> u -> register_is r t.
Proof.
  intros SAT H%need_ok. case_in H; [|easy]. apply SAT in Heqo as (w & ? & ? & _). exists w.
  eauto using register_subtype.
Qed.

Lemma merge_sound into path : aged (now E) into -> aged (now E) path -> frame_size path = frame_size into ->
  fits into \/ fits path -> fits (merge E into path).
Proof.
  intros A B FRAME F. assert (exists G, (G = into \/ G = path) /\ aged (now E) G /\ fits G)
    as (G & SIDE & AGED & nu & SAT)
    by (destruct F; eauto).
  exists (stamp W nu (now E) (word_in L)).
  apply (satisfies_names _ _ _ _ _ (stamp W nu (now E) (word_in L)) _ _ _ AGED) in SAT as [C];
    auto using stamp_old.
  destruct (merge_keeps E into path) as (BOUNDS & YOUNG & KNOWN). split.
  - intros r c (a & b & t & CA & CB & J & M)%merge_cell_at.
    assert (exists d, cell_at G r = Some d /\ (G = into /\ d = a \/ G = path /\ d = b)) as (d & (w & R & HOLDS)%C & D)
      by (destruct SIDE as [-> | ->]; eauto).
    exists w. split; [easy|]. assert (register_has P W theta w t).
    { eapply register_join; eauto. destruct HOLDS, D as [[_ <-]|[_ <-]]; auto. }
    destruct M as [[M M']| ->]; [destruct D as [[_ <-]|[_ <-]]; [rewrite M|rewrite M']; now apply retyped_holds|].
    apply atom_cell_holds; auto; [rewrite stamp_new by lia; unfold word_in; now rewrite R|].
    destruct HOLDS as (_ & _ & I%(interval_of_form_sound _ (known G))); auto.
    destruct D as [[<- <-]|[<- <-]]; arithmetic.
  - cbn. destruct SIDE; congruence.
  - intros i a []%BOUNDS. destruct SIDE; subst; auto.
  - intros y []%YOUNG. destruct SIDE; subst; auto.
  - apply KNOWN. destruct SIDE; subst; auto.
  - cbn. destruct SIDE; subst; lia.
  - cbn. intros []%andb_prop. destruct SIDE; subst; auto.
Qed.

Lemma from_above_meets info so_far path G : from_above E info so_far path ==> G -> fits path -> meets info.
Proof.
  intros (_ & FRAME%need_ok & (_ & _ & (? & HINTS & (? & INVARIANTS & _)%bind_ok)%bind_ok)%bind_ok)%bind_ok [nu SAT].
  split; [|split].
  - rewrite (sat_frame _ _ _ _ _ _ _ SAT). lia.
  - intros h t I T. apply (each_ok _ _ _ HINTS) in I. rewrite T in I. eauto using need_hint_sound.
  - eauto using need_invariants_sound.
Qed.

Lemma from_above_sound info so_far path G : from_above E info so_far path ==> G -> meets info -> aged (now E) path ->
  (forall into, so_far = Some into -> aged (now E) into) -> fits path \/
    (exists into, so_far = Some into /\ fits into) -> fits G.
Proof.
  intros H (_ & HINTS & _) ? AGED F. unfold from_above in H. steps.
  set (joined := match so_far with Some _ => _ | _ => _ end).
  assert (fits joined) as [nu SAT].
  { destruct so_far; [apply merge_sound; auto; [lia|]|]; destruct F as [|(? & ? & ?)]; tidy; auto. }
  exists nu. clearbody joined. clear - HINTS SAT. revert joined SAT.
  induction (hints info) as [|h l IH]; cbn [fold_left]; auto.
  intros G SAT. apply IH; [intros; apply HINTS; cbn; auto|]. unfold apply_hint. repeat case_goal; auto.
  destruct (HINTS h t) as (w & R & ?); cbn; auto. apply SAT in Heqo0 as (w' & R' & ?). rewrite R in R'. inv R'.
  eapply satisfies_assign; eauto using retyped_holds.
Qed.

(* The names that a loop head makes are given the words of this round; the older ones keep theirs. *)
Lemma round_sound nu info above head : aged (now E) above -> is_round E info above head -> frame L = loop_frame info ->
  facts_hold (measures nu) (known head) ->
  (forall h c, In h (hints info) -> cell_at head (hinted h) = Some c -> register_is (hinted h) (type c)) ->
  (forall r c d, cell_at head r = Some c -> cell_at above r = Some d -> c = retyped d (type c) ->
     (exists h, In h (hints info) /\ hinted h = r /\ is_fixed E h = true) ->
     exists w d', read L r = Some w /\ cell_holds P W theta nu w d' /\ named d' = named c /\
       measure_of d' = measure_of c) ->
  fits head.
Proof.
  intros AGED (SHAPE & K & C) FRAME FACTS TYPES FIXED. exists (stamp W nu (now E) (word_in L)).
  assert (MU : forall a, fst a < now E -> measures (stamp W nu (now E) (word_in L)) a = measures nu a)
    by (intros; unfold measures; now rewrite stamp_old).
  split; try now rewrite SHAPE.
  - intros r c AT. destruct (C _ _ AT) as (h & I & <- & _ & V), (TYPES _ _ I AT) as (w & R & ?). exists w.
    split; [easy|].
    destruct V as [V|(? & d & D & V)].
    + rewrite V. apply new_cell_holds; auto. rewrite stamp_new by lia. unfold word_in. now rewrite R.
    + destruct (FIXED _ _ _ AT D V) as (w' & d' & R' & (_ & NAME & FORM) & N & M); eauto. rewrite R in R'.
      injection R' as <-.
      rewrite N in NAME. rewrite M in FORM. apply AGED in D as []. split; [easy|]. rewrite V in *. cbn in *.
      rewrite stamp_old by easy. eauto using denotes_agree.
  - eapply facts_agree; eauto. destruct K as [-> | ->]; [constructor|apply AGED].
Qed.

Lemma first_round info above head :
  aged (now E) above -> is_round E info above head -> loop info = true -> meets info -> fits above -> fits head.
Proof.
  intros AGED ROUND LOOP (FRAME & HINTS & _) [nu SAT]. pose proof ROUND as (_ & K & C).
  apply (round_sound nu info above); auto.
  - destruct K as [-> | ->]; [constructor|apply SAT].
  - intros h c _ (h' & I & <- & [T|(d & (w & R & H & _)%SAT & T)] & _)%C; eauto. exists w. split; [easy|].
    destruct T as [->|[RANGE ->]]; [easy|]. eapply register_subtype; [auto| |exact H]. now destruct (type d) as [|[]].
  - intros r c d _ (w & ? & ?)%SAT -> _. now exists w, d.
Qed.

Lemma next_round info above head path u : aged (now E) above -> is_round E info above head ->
  from_below E info head path ==> u -> fits path -> fits head /\ invariants_hold info.
Proof.
  intros AGED ROUND (_ & _ & (_ & FRAME%need_ok &
    (? & HINTS & (? & INVARIANTS & (? & FIXED & K%need_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok [nu SAT].
  split; [|eauto using need_invariants_sound]. apply (round_sound nu info above); auto.
  - rewrite (sat_frame _ _ _ _ _ _ _ SAT). lia.
  - apply (all2_eq _ same_fact_eq) in K as <-. apply Forall_forall. intros f [I _]%shared_incl. revert f I.
    apply Forall_forall, SAT.
  - intros h c I C. apply (each_ok _ _ _ HINTS) in I. rewrite C in I. eauto using need_hint_sound.
  - intros r c d C _ _ (h & I & <- & F). apply (each_ok _ _ _ FIXED), need_ok in I. rewrite F, C in I.
    destruct (cell_at path _) as [d'|] eqn:D; [|easy]. apply same_value_eq in I. apply SAT in D as (w & ? & ?).
    now exists w, d'.
Qed.

End Labels.
