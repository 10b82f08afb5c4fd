(* The invariant of a run, and that each step can be taken and keeps it. *)
From Tal Require Export Safety Loading Landing CallSoundness.

Section Preservation.
Context (fpu : float_unit) (P : program) (expected : ty) (budget : Z) (ACCEPTED : accepted P).

Definition outcome_type (b : block) (theta : Z -> ty) (i : nat) : ty := close theta (nth_part i (opened b)).

(* The activation stands where the pass has a state that is true of it. *)
Definition stands (W : world) (theta : Z -> ty) (credit : Z) (a : activation) : Prop :=
  (exists number, item (blocks P) number = Some (running a)) /\
    stands_before P (running a) W theta credit (own a) (rest a).

(* The calls in progress can take such results, or such an exception, in any later world. `reserve` is their credit. *)
Fixpoint awaits (W : world) (stack : list (activation * option Z)) (results raises : ty) (reserve : Z) : Prop :=
  match stack with
  | [] => 0 <= reserve /\ (forall W' given, file_has P W' given results -> file_has P W' given expected) /\
    forall W' w, ~ has P W' w raises
  | (a, handler) :: callers =>
      exists theta credit, 0 <= credit /\
        awaits W callers (outcome_type (running a) theta 1) (outcome_type (running a) theta 2) (reserve - credit) /\
        (forall W' given, evolves P W W' -> file_has P W' given results ->
          stands W' theta credit (with_locals a (after_call (own a) given))) /\
        forall W' w, evolves P W W' -> has P W' w raises ->
          exists l more, handler = Some l /\ after_label l (body (running a)) = Some more /\
            stands W' theta credit (Build_activation (running a) more (after_call (own a) (only_r1 (Some w))))
  end.

Lemma awaits_reserve W stack : forall results raises reserve, awaits W stack results raises reserve -> 0 <= reserve.
Proof. induction stack as [|[] ? IH]; cbn; [tauto|]. intros ? ? ? (? & ? & ? & ?%IH & _). lia. Qed.

Lemma awaits_later W W' stack : later W W' -> forall results raises reserve,
  awaits W stack results raises reserve -> awaits W' stack results raises reserve.
Proof.
  intros LATER. assert (forall W'', evolves P W' W'' -> evolves P W W'') by (intros ? []; split;
    eauto using later_trans).
  induction stack as [|[] ? IH]; cbn; auto. intros ? ? ? (theta & credit & ? & ? & ? & ?). exists theta, credit. auto 6.
Qed.

Lemma awaits_less W stack results raises results' raises' reserve : awaits W stack results raises reserve ->
  is SNever results' = true \/ results' = results -> is SNever raises' = true \/ raises' = raises ->
    awaits W stack results' raises' reserve.
Proof.
  intros H RESULTS RAISES.
  assert (forall W' given, file_has P W' given results' -> file_has P W' given results)
    by (destruct RESULTS as [[? ->]%is_shape| ->]; auto; now intros ? ? (? & ? & _)).
  assert (forall W' w, has P W' w raises' -> has P W' w raises)
    by (destruct RAISES as [[? ->]%is_shape| ->]; auto; now intros ? ? ?%has_never).
  destruct stack as [|[]]; cbn in *; [destruct H as (? & ? & N); repeat split; auto; intros ? ? ?; eapply N; eauto|].
  destruct H as (theta & credit & ? & ? & ? & ?). exists theta, credit. auto 7.
Qed.

Definition within_budget (m : machine) (unspent : Z) : Prop :=
  metered P = true -> work m + unspent <= budget - fuel m + entry_fuel /\ 0 <= fuel m.

Definition is_sound (W : world) (m : machine) : Prop :=
  exists theta credit reserve (b := running (current m)),
    contents W = memory m /\ well_typed P W /\ 0 <= credit /\ stands W theta credit (current m) /\
    awaits W (callers m) (outcome_type b theta 1) (outcome_type b theta 2) reserve /\
      within_budget m (credit + reserve).

Definition goes_well (W : world) (result : option outcome) : Prop :=
  exists o W', result = Some o /\ contents W' = memory (machine_of o) /\ later W W' /\ well_typed P W' /\
    match o with
    | Next m => is_sound W' m
    | Asks i m => well_asked P W' i m is_sound
    | Ends e m => well_ended P expected W' e m
    end.

Lemma goes_on W W' m : later W W' -> is_sound W' m -> goes_well W (Some (Next m)).
Proof. intros ? S. exists (Next m), W'. pose proof S as (? & ? & ? & ? & ? & _). auto. Qed.

Lemma ends_well W e m : contents W = memory m -> well_typed P W -> well_ended P expected W e m ->
  goes_well W (Some (Ends e m)).
Proof. exists (Ends e m), W. auto using later_refl. Qed.

Lemma enter_sound W i given results raises : well_typed P W -> callable P W i given results raises ->
  exists a theta, enter P i given = Some a /\ stands W theta entry_fuel a /\
    outcome_type (running a) theta 1 = results /\ outcome_type (running a) theta 2 = raises.
Proof.
  intros T (b & theta & I & F & ? & ?). unfold enter. rewrite I. eexists _, theta. split; [easy|]. split; [|easy].
  split; [eauto|].
  eexists (entering P b), _. split; [eapply visits_first, accepted_parts, item_in; eauto|]. split; [easy|].
  apply fits_define_file with 0; auto with age; [|now apply (file_has_registers _ _ _ (on_entry given))].
  exists (fun _ => (Int 0, 0)). split; try easy. constructor.
Qed.

Lemma results_kept W theta a : is SFile (nth_part 1 (opened (running a))) = true ->
  file_has P W (registers (own a)) (outcome_type (running a) theta 1) ->
    file_has P W (results_of a) (outcome_type (running a) theta 1).
Proof.
  unfold outcome_type, results_of, opened. rewrite nth_part_map by easy. set (frees := map _ (upwards _ _)).
  destruct (nth_part 1 _) as [[i|]|s declared]; [|easy|].
  { change (substitute frees (Var (Bound i))) with (nth i (rev frees) (Var (Bound (i - length frees)))).
    destruct (nth_in_or_default i (rev frees) (Var (Bound (i - length frees)))) as [(? & <- & _)%in_rev%in_map_iff| ->];
      easy. }
  intros [? [= -> _]]%is_shape. unfold substitute. rewrite replace_node, close_node, map_parts_twice by easy.
  intros (? & [= <-] & H).
  eexists. split; [easy|]. intros t r I. replace (get _ r) with (get (registers (own a)) r); auto.
  apply in_map_iff in I as (p & [= _ <-] & I). cbn [parts_of]. clear H.
  induction declared as [|q]; [easy|]. cbn [fold_right]. rewrite get_set. case_goal; [now tidy; f_equal|].
  destruct I as [->|]; [lia|auto].
Qed.

(* The state that an instruction's rule starts from, once it has been paid for. *)
Lemma payment_sound W theta credit G L i paid : 0 <= credit -> fits_state P W theta credit G L ->
  (if metered P then pay_for G i else accept G) ==> paid ->
  exists credit', 0 <= credit' /\ fits_state P W theta credit' paid L /\
    (grows_stack paid i = true -> may_grow P L = true) /\
    (metered P = true -> credit' + price i <= credit + units_of i).
Proof.
  unfold may_grow. intros ? [nu SAT] PAY.
  destruct (metered P); [|steps; exists credit; repeat split; easy || now exists nu].
  apply pay_for_ok in PAY as (n & -> & ? & PROBED). exists n. destruct SAT. split; [easy|].
  split; [|split; [cbn; auto|lia]].
  exists nu. split; auto. easy.
Qed.

Section Effect.
Context (W : world) (theta : Z -> ty) (credit reserve delta now : Z) (m : machine) (out : paths) (may_leave : bool).
Notation a := (current m).
Notation b := (running (current m)).
Context (MEMORY : contents W = memory m) (TYPED : well_typed P W) (CREDIT : 0 <= credit) (DELTA :
  Z.of_nat (variables_of b) <= delta).
Context (number : Z) (BLOCK : item (blocks P) number = Some b).
Context (AWAITS : awaits W (callers m) (outcome_type b theta 1) (outcome_type b theta 2) reserve).
Context (BUDGET : within_budget m (credit + reserve + if may_leave then entry_fuel else 0)).
Context (PATHS : forall W' theta' L, well_typed P W' ->
  (forall G, onward out = Some G -> fits_state P W' theta' credit G L ->
    stands_before P b W' theta' credit L (rest a)) /\
  forall l G, In (l, G) (edges out) -> fits_state P W' theta' credit G L -> lands P b W' theta' credit L l).

Ltac counting := unfold within_budget, entry_fuel in *; cbn [work fuel resume]; destruct may_leave; lia.

Lemma continue_sound W' theta' G L : evolves P W W' -> (forall i, i < delta -> theta' i = theta i) ->
  onward out = Some G ->
  fits_state P W' theta' credit G L ->
    is_sound W' (Build_machine (contents W') (with_locals a L) (callers m) (fuel m) (work m)).
Proof.
  intros [] AGREE ? ?. exists theta', credit, reserve. cbn. do 3 (split; [easy|]).
  split; [split; [eauto|eapply PATHS; eauto]|].
  split; [|counting]. unfold outcome_type. rewrite !(close_agree (Z.of_nat (variables_of b)) theta' theta);
    eauto using opened_scoped, accepted_declared, awaits_later with zarith.
Qed.

Lemma leave_sound raise : effect_ok (scope_at P b delta now) W theta credit (own a) may_leave out (Leave raise) ->
  goes_well W (carry_out P m (Leave raise)).
Proof.
  cbn. destruct (callers m) as [|[caller handler] stack] eqn:STACK, raise; cbn in AWAITS.
  - intros (w & _ & ?). now edestruct AWAITS as (_ & _ & []); eauto.
  - intros []. apply ends_well; auto. now apply AWAITS.
  - intros (w & -> & HAS). destruct AWAITS as (theta' & credit' & ? & ? & _ & HANDLES).
    destruct (HANDLES W w) as (l & more & -> & AFTER & ?); auto using evolves_refl. unfold go_to. rewrite AFTER.
    apply goes_on with W; [apply later_refl|]. exists theta', credit', (reserve - credit'). do 5 (split; [easy|]).
    counting.
  - intros []. destruct AWAITS as (theta' & credit' & ? & ? & RETURNS & _).
    replace (match handler with Some _ => _ | None => _ end)
      with (Some (Next (Build_machine (memory m) (with_locals caller (after_call (own caller) (results_of a))) stack
        (fuel m) (work m))))
      by now destruct handler.
    apply goes_on with W; [apply later_refl|]. exists theta', credit', (reserve - credit'). do 3 (split; [easy|]).
    split; [apply RETURNS; auto using evolves_refl, results_kept|]. split; [easy|counting].
Qed.

Lemma effect_sound e : effect_ok (scope_at P b delta now) W theta credit (own a) may_leave out e ->
  goes_well W (carry_out P m e).
Proof.
  destruct e; try apply leave_sound; cbn.
  - intros (W' & theta' & G & <- & V & ? & ? & ?). apply goes_on with W'; [apply V|]. eauto using continue_sound.
  - intros (G & I & F). eapply PATHS in F as (more & AFTER & ?); eauto. unfold go_to. rewrite AFTER.
    apply goes_on with W; [apply later_refl|]. exists theta, credit, reserve. do 3 (split; [easy|]).
    split; [split; eauto|]. split; [easy|counting].
  - easy.
  - intros (? & results & raises & (callee & theta' & -> & ? & <- & <-)%enter_sound & ? & ?); auto.
    apply goes_on with W; [apply later_refl|]. exists theta', entry_fuel, reserve. do 4 (split; [easy|]).
    split; [eapply awaits_less; eauto|counting].
  - intros (? & results & raises & (callee & theta' & -> & ? & <- & <-)%enter_sound & EXPECTS & HANDLES); auto.
    apply goes_on with W; [apply later_refl|]. exists theta', entry_fuel, (reserve + credit). do 4 (split; [easy|]).
    split; [|counting].
    exists theta, credit. rewrite Z.add_simpl_r. do 2 (split; [easy|]). split.
    + intros W' given V (G & ? & ?)%EXPECTS; auto. split; [eauto|]. eapply PATHS; eauto. apply V.
    + intros W' w V (l & G & ? & I & F)%HANDLES; auto. eapply PATHS in F as (more & ? & ?); eauto; [|apply V].
      exists l, more. repeat split; eauto.
  - intros (asked & ? & ? & EXPECTS). exists (Asks import m), W. do 4 (split; auto using later_refl). exists asked.
    do 2 (split; [easy|]).
    intros W' results ? ? (G & ? & ?)%EXPECTS; [|easy]. now apply (continue_sound W' theta G).
  - intros H. apply ends_well; auto. destruct e; cbn; eauto. easy.
Qed.

End Effect.

Theorem step_sound W m : is_sound W m -> goes_well W (step fpu P m).
Proof.
  destruct m as [h [b more L] stack fuel work].
  intros (theta & credit & reserve & MEMORY & TYPED & CREDIT & STANDS & AWAITS & BUDGET).
  destruct STANDS as ([number BLOCK] & C & G & V & HERE & FITS). cbn in *. subst h.
  pose proof (typed_world_sound P ACCEPTED) as WORLD.
  pose proof (accepted_declared P ACCEPTED) as DECLARED.
  destruct (visits_wf P number b DECLARED BLOCK _ _ V) as [(delta & now & WF) _].
  destruct more as [|i more]; [apply visits_nil in V as []; congruence|].
  apply visits_cons in V as (C' & [(l & -> & H)|[COST H]]%check_instruction_cases & V).
  - apply goes_on with W; [apply later_refl|]. eapply (label_sound P b W theta credit L) in H as [(G' & ?) _]; eauto.
    exists theta, credit, reserve. do 3 (split; [easy|]). split; [split; [eauto|now exists C', G']|]. split; [easy|].
    unfold within_budget in *. cbn in *. lia.
  - rewrite HERE in H. eapply check_reached_stages in H
      as (paid & out & C1 & PAY & PAID & RULE & ARRIVE & WF1 & EDGES & ONWARD & _); eauto.
    eapply payment_sound in PAY as (credit' & CREDIT' & FITS' & GROW & PRICE); eauto.
    pose proof (context_delta _ _ _ _ _ WF) as DELTA.
    pose proof (fun W' theta' L T => paths_lead P number b BLOCK W' theta' credit' L
      (WORLD W' T) CREDIT' _ _ _ _ _ _ ARRIVE WF1 EDGES ONWARD V) as PATHS.
    unfold step. cbn [current rest memory own running callers Machine.fuel Machine.work]. rewrite COST.
    unfold within_budget, price in *. cbn in BUDGET.
    assert ((exists n, i = Meter n) \/ units_of i = 0 /\ forall n, i <> Meter n) as [[n ->]|[UNITS ?]]
      by (destruct i; eauto; now right).
    + cbn in RULE, PRICE. steps. cbn in *. rewrite only_if_true by easy. cbn. case_goal; [|now apply ends_well].
      apply goes_on with W; [apply later_refl|]. exists theta, credit', reserve. do 3 (split; [easy|]).
      split; [split; [eauto|eapply PATHS; eauto]|]. split; [easy|]. unfold within_budget. cbn. lia.
    + eapply (rule_sound fpu) in RULE as (e & PERFORM & OK); eauto; [|cbn; lia]. cbn [psi_of scope_at] in PERFORM.
      rewrite PERFORM.
      eapply effect_sound with (credit := credit') (reserve := reserve); try eassumption; try easy.
      unfold within_budget. cbn [Machine.fuel Machine.work]. destruct (leaves i); lia.
Qed.

Theorem sound_is_safe n : forall W m, is_sound W m -> safe_for fpu P expected budget n W m.
Proof.
  assert (BUDGET : forall W m, is_sound W m -> metered P = true -> work m <= budget - fuel m + entry_fuel /\
    0 <= fuel m).
  { intros W m (? & ? & ? & _ & _ & ? & _ & ?%awaits_reserve & B) ?%B. lia. }
  induction n as [|n IH]; intros W m S; (split; [eauto|]); [easy|].
  apply step_sound in S as (o & W' & ? & ? & ? & ? & H).
  exists o, W'. do 4 (split; [easy|]). destruct o; auto. destruct H as (asked & ? & ? & ?). exists asked. auto 6.
Qed.

Theorem call_is_safe W i given : 0 <= budget -> well_typed P W -> callable P W i given expected never ->
  safe_call fpu P expected budget W i given.
Proof.
  intros ? ? (a & theta & ENTER & ? & RESULTS & RAISES)%enter_sound; auto. unfold safe_call, start. rewrite ENTER.
  eexists. split; [easy|].
  intros. apply sound_is_safe. exists theta, entry_fuel, 0. do 4 (split; [easy|]). cbn. rewrite RESULTS, RAISES.
  split; [repeat split; auto using has_never; lia|unfold within_budget; cbn [work fuel]; lia].
Qed.

End Preservation.
