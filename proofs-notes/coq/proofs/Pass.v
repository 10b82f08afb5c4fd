(* The one forward pass: the contexts that it goes through, and what stays true of them. *)
From Tal Require Export LabelScope.

Definition head_of (C : context) (l : Z) : option state :=
  match get (arrivals C) l with Some (Placed head) => Some head | _ => None end.

Lemma opened_scoped P i b k : declared P -> item (blocks P) i = Some b ->
  scoped (Z.of_nat (variables_of b)) (nth_part k (opened b)).
Proof.
  intros D [S%scoped_parts _]%D. apply scoped_nth, scoped_map. intros p I%S.
  apply scoped_substitute; [|eapply scoped_more; eauto; lia].
  intros ? (j & <- & ?%in_upwards)%in_map_iff. cbn. arithmetic.
Qed.

Lemma pay_for_ok G i G' : pay_for G i ==> G' -> exists n, G' = with_fuel G n /\
  0 <= n <= in_hand G + units_of i - price i /\
  (grows_stack G i = true -> has_probed G = true).
Proof. unfold pay_for. intros H. steps. eexists. split; [easy|]. unfold kept_fuel. case_goal; lia. Qed.

Section Pass.
Context (P : program) (number : Z) (b : block) (DECLARED : declared P) (BLOCK : item (blocks P) number = Some b).

Definition scope_at (delta now : Z) : scope := Build_scope P b (opened b) delta now.

(* The pass comes to these instructions with this context, and goes on to accept them. *)
Inductive visits : list instruction -> context -> Prop :=
| visits_first : check_rest (entering P b) (body b) ==> tt -> visits (body b) (entering P b)
| visits_next i more C C' : visits (i :: more) C -> check_instruction C i ==> C' -> check_rest C' more ==> tt ->
  visits more C'.

Lemma visits_cons i more C : visits (i :: more) C -> exists C', check_instruction C i ==> C' /\ visits more C'.
Proof.
  intros V. assert (H : check_rest C (i :: more) ==> tt) by now inv V. destruct H as (s & s' & H).
  unfold check_rest, bind at 1 in H. cbn [fold] in H. unfold bind at 1 in H.
  destruct (check_instruction C i s) as [C' s1|] eqn:I; [|easy].
  exists C'. split; [|eapply visits_next; eauto]; [now exists s, s1..|now exists s1, s'].
Qed.

Lemma visits_nil C : visits [] C -> here C = None /\ forall l, In l (reached C) -> is_placed C l = true.
Proof.
  intros V. assert (H : check_rest C [] ==> tt) by (inv V; congruence). unfold check_rest in H. cbn [fold] in H. steps.
  split; [now destruct (here _)|now apply forallb_forall].
Qed.

Record context_wf (delta now : Z) (C : context) : Prop := {
  context_scope : at_hand C = scope_at delta now;
  context_delta : Z.of_nat (variables_of b) <= delta;
  context_here : forall G, here C = Some G -> wf delta now G;
  context_waiting : forall l G, waiting C l = Some G ->
    In l (reached C) /\ exists info, item (labels b) l = Some info /\ waiting_wf delta now info G }.

Lemma arrive_cases C l path C' : arrive C (l, path) ==> C' ->
  exists info, item (labels (block_of (at_hand C))) l = Some info /\
  ((exists head, head_of C l = Some head /\ from_below (at_hand C) info head path ==> tt /\ C' = C) \/
   exists G, from_above (at_hand C) info (waiting C l) path ==> G /\ at_hand C' = tick (at_hand C) /\
     here C' = here C /\
     reached C' = l :: reached C /\ (forall l', head_of C' l' = head_of C l') /\
     forall l', waiting C' l' = if l' =? l then Some G else waiting C l').
Proof.
  intros (info & I%given_ok & H)%bind_ok. exists info. split; [easy|]. unfold head_of, waiting. cbn [fst snd] in H.
  destruct (get (arrivals C) l) as [[]|] eqn:A; steps; eauto; right; eexists; (split; [eassumption|]); repeat split;
    intros l'; cbn; rewrite get_set; destruct (Z.eqb_spec l' l) as [->|]; now rewrite ?A.
Qed.

Lemma arrive_wf delta now C l path C' : arrive C (l, path) ==> C' -> context_wf delta now C -> wf delta now path ->
  exists now', now <= now' /\ context_wf delta now' C' /\ here C' = here C /\ forall l', head_of C' l' = head_of C l'.
Proof.
  intros (info & I & [(? & _ & _ & ->)|(G & A & SCOPE & HERE & REACHED & HEADS & WAITING)])%arrive_cases WF PATH;
    [now exists now|].
  destruct WF as [S ? H WAIT]. rewrite S in *. exists (now + 1). split; [lia|]. split; [split; auto|easy].
  - rewrite HERE. intros ? ?%H. eapply wf_more; eauto; lia.
  - intros l' G'. rewrite WAITING, REACHED. destruct (Z.eqb_spec l' l) as [->|].
    + intros [= <-]. split; [now left|]. exists info. split; [easy|]. apply (from_above_wf (scope_at delta now)) in A;
        auto.
      intros ? (_ & info' & ? & ?)%WAIT. cbn in I. now replace info with info' by congruence.
    + intros (? & info' & ? & ?)%WAIT. split; [now right|]. exists info'. split; [easy|].
      eapply waiting_wf_more; eauto; lia.
Qed.

Definition edges_wf (delta now : Z) (out : list (Z * state)) : Prop := forall G, In G (map snd out) -> wf delta now G.

Lemma edges_wf_cons delta now now' e out : edges_wf delta now (e :: out) -> now <= now' -> edges_wf delta now' out.
Proof. intros H ? G ?. apply wf_more with delta now; [apply H; now right|lia..]. Qed.

Lemma arrivals_wf delta out : forall now C C', fold out C arrive ==> C' -> context_wf delta now C ->
  edges_wf delta now out ->
  exists now', context_wf delta now' C' /\ here C' = here C /\ forall l, head_of C' l = head_of C l.
Proof.
  induction out as [|[l path] out IH]; cbn [fold]; intros now C C' H WF EDGES; [steps; eauto|].
  apply bind_ok in H as (C1 & A & H).
  eapply arrive_wf in A as (now' & ? & ? & <- & HEADS); eauto; [|apply EDGES; now left].
  eapply IH in H as (? & ? & ? & H); eauto using edges_wf_cons. eexists. do 2 (split; eauto). intros. now rewrite H.
Qed.

(* The stages of an instruction that some path reaches. *)
Lemma check_reached_stages delta now C G i C' : check_reached C G i ==> C' -> context_wf delta now C ->
  here C = Some G ->
  exists paid out C1 (delta' := delta_after (scope_at delta now) i),
    (if metered P then pay_for G i else accept G) ==> paid /\ wf delta now paid /\
      rule (scope_at delta now) paid i ==> out /\
    fold (edges out) C1 arrive ==> C' /\ context_wf delta' (now + 2) C1 /\ edges_wf delta' (now + 2) (edges out) /\
    here C1 = onward out /\ arrivals C1 = arrivals C.
Proof.
  intros H [S ? HERE WAIT] WF%HERE. unfold check_reached in H. rewrite S in H.
  apply bind_ok in H as (paid & PAY & (out & R & H)%bind_ok).
  assert (PAID : wf delta now paid) by (cbn in PAY; case_in PAY; [apply pay_for_ok in PAY as (? & -> & _)|steps];
    auto with age).
  destruct (rule_wf (scope_at delta now) (now + 2)) with (G := paid) (i := i) (out := out) as [D OUT]; cbn; auto;
    try lia.
  { eapply wf_more; eauto; lia. }
  cbn [State.delta scope_at] in D. exists paid, out. eexists. do 4 (split; [eassumption|]). unfold edges_wf.
  split; [|auto].
  split; auto; [lia|]. intros l ? (? & info & ? & ?)%WAIT. split; [easy|]. exists info. split; [easy|].
  eapply waiting_wf_more; eauto; lia.
Qed.

(* The stages of a label. *)
Lemma check_label_stages delta now C l C' : check_label C l ==> C' -> context_wf delta now C ->
  exists info C1 now1 head G (E := scope_at delta now1) (above := match waiting C1 l with Some G => G | None =>
    blank 0 0 end),
    item (labels b) l = Some info /\ head_of C l = None /\
    fold match here C with Some path => [(l, path)] | None => [] end C arrive ==> C1 /\
    aged now1 above /\ (if loop info then is_round E info above head else head = above) /\
    learn_invariants E info head ==> G /\ here C' = Some G /\ context_wf delta (now1 + 1) C' /\
    (forall l', head_of C' l' = if l' =? l then Some head else head_of C l') /\
    forall l', l' <> l -> waiting C' l' = waiting C1 l'.
Proof.
  intros (info & I%given_ok & (_ & NEW%need_ok & (? & HINTS & (C1 & A & H)%bind_ok)%bind_ok)%bind_ok)%bind_ok WF.
  rewrite (context_scope _ _ _ WF) in I, HINTS. cbn in I.
  assert (SCOPED : hints_scoped delta info) by (intros h t J%(each_ok _ _ _ HINTS) T; rewrite T in J;
    now apply in_scope_ok in J).
  assert (F : fold match here C with Some path => [(l, path)] | None => [] end C arrive ==> C1).
  { destruct (here C); [|easy]. destruct A as (s1 & s2 & A). exists s1, s2. cbn [fold]. unfold bind. now rewrite A. }
  edestruct arrivals_wf as (now1 & [S ? _ WAIT] & _ & HEADS); eauto.
  { destruct (here C) eqn:?; [intros ? [<-|[]]; now apply WF|easy]. }
  unfold place in H. rewrite S in H.
  apply bind_ok in H as (_ & _ & (head & HEAD & (G & LEARN & <-%accept_ok)%bind_ok)%bind_ok).
  exists info, C1, now1, head, G. cbv zeta. set (above := match waiting C1 l with Some G => G | None => _ end) in *.
  assert (ABOVE : wf delta now1 above).
  { subst above. case_goal; auto with age. apply WAIT in Heqo as (_ & info' & ? & ? & T). apply wf_halves.
    split; [easy|].
    apply T; [lia|now replace info' with info by congruence]. }
  assert (ROUND : if loop info then is_round (scope_at delta now1) info above head else head = above)
    by (case_goal; [now apply start_loop_round|now steps]).
  split; [easy|]. split; [unfold head_of, is_placed in *; now repeat case_goal|]. split; [easy|].
  split; [now apply wf_halves in ABOVE|].
  do 3 (split; [easy|]). split; [split; auto|split].
  - intros ? [= <-]. apply (learn_invariants_wf _ _ _ _ LEARN). apply (wf_more _ _ delta (now1 + 1)) in ABOVE; try lia.
    case_in ROUND; [eapply round_wf; eauto|now subst].
  - intros l' G'. unfold waiting at 1. cbn. rewrite get_set. destruct (l' =? l); [easy|].
    intros (? & info' & ? & ?)%WAIT.
    split; [easy|]. exists info'. split; [easy|]. eapply waiting_wf_more; eauto; lia.
  - intros l'. rewrite <- HEADS. unfold head_of. cbn. rewrite get_set. now destruct (l' =? l).
  - intros l' ?. unfold waiting. cbn. rewrite get_set. now destruct (Z.eqb_spec l' l).
Qed.

Lemma check_instruction_cases C i C' : check_instruction C i ==> C' ->
  (exists l, i = Label l /\ check_label C l ==> C') \/
  (cost i = 1 /\ match here C with Some G => check_reached C G i ==> C' | None => C' = C end).
Proof. unfold check_instruction. destruct i; eauto; intros H; right; (split; [easy|]); case_goal; auto; now steps. Qed.

Lemma after_other l i more : cost i = 1 -> after_label l (i :: more) = after_label l more.
Proof. now destruct i. Qed.

(* A label that is not yet placed is the first of its name among the instructions to come. *)
Lemma visits_wf more C : visits more C ->
  (exists delta now, context_wf delta now C) /\ forall l, head_of C l = None ->
    after_label l (body b) = after_label l more.
Proof.
  induction 1 as [|i more C C' _ [(delta & now & WF) AFTER] [(l & -> & H)|[COST H]]%check_instruction_cases _].
  - split; [|easy]. do 2 eexists. split; try easy. intros ? [= <-]. apply wf_define_file; [lia|auto with age|].
    eapply scoped_parts, opened_scoped; eauto.
  - eapply check_label_stages in H as (? & ? & ? & ? & ? & _ & _ & _ & _ & _ & _ & _ & ? & HEADS & _); eauto.
    split; [eauto|].
    intros l'. rewrite HEADS. case_goal; [easy|]. intros ->%AFTER. cbn. case_goal; [lia|easy].
  - enough ((exists delta now, context_wf delta now C') /\ forall l, head_of C' l = head_of C l) as [? HEADS]
      by (split; [easy|]; intros l; rewrite HEADS; intros ->%AFTER; now apply after_other).
    case_in H; [|subst; eauto]. eapply check_reached_stages in H as (? & ? & C1 & _ & _ & _ & H & ? & ? & _ & SAME);
      eauto.
    eapply arrivals_wf in H as (? & ? & _ & HEADS); eauto. split; [eauto|]. intros. rewrite HEADS. unfold head_of.
    now rewrite SAME.
Qed.

End Pass.
