(* A jump to a label, forwards or back, lands where the pass has a state that is true of the machine. *)
From Tal Require Export Pass LabelSoundness.

Section Landing.
Context (P : program) (number : Z) (b : block) (BLOCK : item (blocks P) number = Some b).
Context (W : world) (theta : Z -> ty) (credit : Z) (L : locals) (WORLD : sound_world P W) (CREDIT : 0 <= credit).
Notation fits G := (fits_state P W theta credit G L).
Notation anywhere := (scope_at P b 0 0).
Let DECLARED := world_declared _ _ WORLD.

Definition stands_before (more : list instruction) : Prop := exists C G, visits P b more C /\ here C = Some G /\ fits G.
Definition lands (l : Z) : Prop := exists more, after_label l (body b) = Some more /\ stands_before more.

(* The machine is on its way to a label below, or to a loop head above. *)
Definition heading_down (C : context) (l : Z) : Prop :=
  exists info G, item (labels b) l = Some info /\ waiting C l = Some G /\ fits G /\ meets anywhere W theta L info.
Definition heading_up (C : context) (l : Z) : Prop :=
  exists info head path, item (labels b) l = Some info /\ head_of C l = Some head /\
    from_below anywhere info head path ==> tt /\ fits path.

Lemma arrive_heading delta now C l path C' : arrive C (l, path) ==> C' -> context_wf P b delta now C ->
  wf delta now path ->
  (fits path -> heading_down C' l \/ heading_up C l) /\ forall l', heading_down C l' -> heading_down C' l'.
Proof.
  intros (info & I & H)%arrive_cases [S _ _ WAIT] [AGED _]%wf_halves. rewrite S in *. cbn in I.
  destruct H as [(head & ? & ? & ->)|(G & A & _ & _ & _ & _ & WAITING)];
    [split; auto; right; now exists info, head, path|].
  assert (JOIN : meets anywhere W theta L info -> fits path \/ (exists into, waiting C l = Some into /\ fits into) ->
    heading_down C' l).
  { intros. exists info, G. rewrite WAITING, Z.eqb_refl. do 2 (split; [easy|]). split; [|easy].
    eapply (from_above_sound (scope_at P b delta now)); eauto. now intros ? (_ & ? & _ & ? & _)%WAIT. }
  split; [left; apply JOIN; auto; eapply (from_above_meets (scope_at P b delta now)); eauto|].
  intros l' (info' & G' & ? & ? & ? & ?). destruct (Z.eqb_spec l' l) as [->|]; [apply JOIN; [congruence|eauto]|].
  exists info', G'. rewrite WAITING. now case_goal; [lia|].
Qed.

Lemma arrivals_heading delta out : forall now C C', fold out C arrive ==> C' -> context_wf P b delta now C ->
  edges_wf delta now out ->
  (forall l path, In (l, path) out -> fits path -> heading_down C' l \/ heading_up C l) /\ forall l, heading_down C l ->
    heading_down C' l.
Proof.
  induction out as [|[l path] out IH]; cbn [fold]; intros now C C' H WF EDGES; [now steps|].
  apply bind_ok in H as (C1 & A & H).
  assert (PATH : wf delta now path) by (apply EDGES; now left).
  destruct (arrive_heading _ _ _ _ _ _ A WF PATH) as [NEW KEPT].
  eapply arrive_wf in A as (now' & ? & ? & _ & HEADS); eauto. eapply IH in H as [NEW' KEPT']; eauto using edges_wf_cons.
  split; [|auto]. intros l' path' [[= <- <-]|I] F; [destruct (NEW F); auto|]. destruct (NEW' _ _ I F) as [|UP]; auto.
  right. unfold heading_up in *. now rewrite <- HEADS.
Qed.

(* A label takes in the path that falls into it, and those that wait for it. *)
Lemma label_sound delta now C l C' : check_label C l ==> C' -> context_wf P b delta now C ->
  ((exists G, here C = Some G /\ fits G) \/ heading_down C l -> exists G, here C' = Some G /\ fits G) /\
  (forall l', l' <> l -> heading_down C l' -> heading_down C' l') /\
  (heading_up C' l -> exists G, here C' = Some G /\ fits G).
Proof.
  intros H WF. eapply check_label_stages in H
    as (info & C1 & now1 & head & G & I & NEW & F & AGED & ROUND & LEARN & HERE & _ & HEADS & WAITING); eauto.
  eapply arrivals_heading in F as [FALLS KEPT]; eauto;
    [|destruct (here C) eqn:?; [intros ? [<-|[]]; now apply WF|easy]].
  assert (FINISH : invariants_hold anywhere W L info -> fits head -> fits G)
    by (eapply (learn_invariants_sound (scope_at P b delta now1)); eauto).
  split; [|split].
  - intros WAY. assert (heading_down C1 l) as (info' & above & ? & A & ? & MEETS).
    { destruct WAY as [(path & E & ?)|]; auto. rewrite E in FALLS.
      destruct (FALLS l path) as [|(? & ? & ? & _ & ? & _)]; cbn; auto. congruence. }
    replace info' with info in * by congruence. rewrite A in *. exists G. split; [easy|]. apply FINISH; [apply MEETS|].
    case_in ROUND; [eapply (first_round (scope_at P b delta now1)); eauto|now subst].
  - intros l' N ?%KEPT. unfold heading_down. now rewrite WAITING.
  - intros (info' & head' & path & ? & H & BELOW & ?). rewrite HEADS, Z.eqb_refl in H. injection H as <-.
    replace info' with info in * by congruence. destruct (bind_ok _ _ _ BELOW) as (_ & LOOP%need_ok & _).
    rewrite LOOP in ROUND.
    edestruct (next_round (scope_at P b delta now1)); eauto.
Qed.

Lemma forwards more : forall C l, visits P b more C -> heading_down C l -> lands l.
Proof.
  induction more as [|i more IH]; intros C l V DOWN; destruct (visits_wf P number b DECLARED BLOCK _ _ V)
    as [(delta & now & WF) AFTER].
  - destruct DOWN as (? & G & _ & WAITS & _).
    destruct (context_waiting _ _ _ _ _ WF _ _ WAITS) as [R%(visits_nil _ _ _ V) _]. unfold waiting, is_placed in *.
    now cases_in R.
  - apply visits_cons in V as (C' & [(l' & -> & H)|[_ H]]%check_instruction_cases & V).
    + destruct (label_sound _ _ _ _ _ H WF) as (HERE & KEPT & _), (Z.eqb_spec l l') as [<-|]; [|eauto].
      destruct HERE as (G & ?); auto. exists more. split; [|now exists C', G].
      rewrite AFTER; [cbn; now rewrite Z.eqb_refl|].
      destruct DOWN as (? & ? & _ & WAITS & _). unfold waiting, head_of in *. now cases_in WAITS.
    + apply (IH C'); auto. case_in H; [|now subst].
      eapply check_reached_stages in H as (? & ? & C1 & _ & _ & _ & H & ? & ? & _ & SAME); eauto.
      eapply arrivals_heading in H as [_ KEPT]; eauto. apply KEPT. unfold heading_down, waiting. now rewrite SAME.
Qed.

Lemma backwards more C l : visits P b more C -> heading_up C l -> lands l.
Proof.
  induction 1 as [|i more C C' V IH H REST]; [now intros (? & ? & ? & _ & ? & _)|].
  pose proof (visits_next _ _ _ _ _ _ V H REST) as V'.
  destruct (visits_wf P number b DECLARED BLOCK _ _ V) as [(delta & now & WF) AFTER]. unfold heading_up in IH.
  apply check_instruction_cases in H as [(l' & -> & H)|[_ H]].
  - destruct (label_sound _ _ _ _ _ H WF) as (_ & _ & UP).
    eapply check_label_stages in H as (? & ? & ? & ? & ? & _ & NEW & _ & _ & _ & _ & _ & _ & HEADS & _); eauto.
    destruct (Z.eqb_spec l l') as [<-|]; [|unfold heading_up; rewrite HEADS; now destruct (Z.eqb_spec l l')].
    intros (G & ?)%UP. exists more. split; [|now exists C', G]. rewrite AFTER by easy. cbn. now rewrite Z.eqb_refl.
  - case_in H; [|now subst]. eapply check_reached_stages in H as (? & ? & C1 & _ & _ & _ & H & ? & ? & _ & SAME); eauto.
    eapply arrivals_wf in H as (? & _ & _ & HEADS); eauto.
    unfold heading_up. rewrite HEADS. unfold head_of. now rewrite SAME.
Qed.

(* Where the paths out of an instruction lead. *)
Theorem paths_lead delta now out C1 C' more :
  fold (edges out) C1 arrive ==> C' -> context_wf P b delta now C1 -> edges_wf delta now (edges out) ->
    here C1 = onward out ->
  visits P b more C' ->
  (forall G, onward out = Some G -> fits G -> stands_before more) /\ forall l G, In (l, G) (edges out) -> fits G ->
    lands l.
Proof.
  intros H WF EDGES HERE V. edestruct arrivals_wf as (? & _ & SAME & HEADS); eauto. split.
  - intros G ? ?. exists C', G. intuition congruence.
  - intros l G I F. eapply arrivals_heading in H as [H _]; eauto. destruct (H _ _ I F); [eauto using forwards|].
    eapply backwards; eauto. unfold heading_up. now rewrite HEADS.
Qed.

End Landing.
