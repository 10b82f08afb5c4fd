(* Jumps, calls and returns, and with them the soundness of the rule of every instruction. *)
From Tal Require Export TestSoundness ServiceSoundness.

Lemma close_substitute theta types t :
  close theta (substitute types t) = substitute (map (close theta) types)
    (replace (under (length types) (meanings theta)) t).
Proof. apply replace_substitute. Qed.

(* A closure's word 0 is code that takes the closure, and whatever else its signature asks for. *)
Lemma enter_closure P W L fields parts types w : sound_world P W ->
  read L r1 = Some w -> has P W w (Node SEnv (all_initialised fields)) ->
    nth_part 0 fields = Node (SCode (length types)) parts ->
  file_has P W (registers L) (substitute types (nth_part 0 parts)) ->
  exists a i, object_in (contents W) L r1 is_environment = Some a /\ load_one (contents W) a 0 = Some (Code i) /\
    callable P W i (registers L) (substitute types (nth_part 1 parts)) (substitute types (nth_part 2 parts)).
Proof.
  intros WORLD R SELF SIGNATURE F. destruct fields as [|[t flag] fields]; [easy|].
  edestruct load_record with (i := 0) (3 := SELF) as (a & o & v & -> & FETCH & _ & ENV & LOAD & V); try reflexivity;
    auto.
  change (field_type SEnv ?f 0) with (entry f) in V. unfold entry in V.
  rewrite nth_all_initialised, SIGNATURE, all_initialised_twice in V.
  destruct (nth_part 0 parts) as [|[] given]; try now apply has_never in V.
  eapply enter_code with (given := registers L) in V as (i & -> & ?); auto.
  - exists a, i. unfold object_in. rewrite R. cbn [as_pointer]. now rewrite FETCH, ENV.
  - change (nth_part 0 ((?x, _) :: _)) with x. unfold substitute in *. rewrite replace_node in * by easy.
    destruct F as (? & [= <-] & F).
    eexists. split; [reflexivity|]. intros ? ? [[= <- <-]|]; auto. split; [easy|]. exists (Pointer a). split; [easy|].
    fold (substitute types). now rewrite substitute_lift.
Qed.

Section Calls.
Context (fpu : float_unit) (E : scope) (W : world) (theta : Z -> ty) (credit : Z) (G : state) (L : locals).
Notation P := (psi_of E).
Notation h := (contents W).
Context (WORLD : sound_world P W) (nu : valuation) (SAT : satisfies P W theta credit nu G L).
Notation own i := (close theta (nth_part i (own_type E))).

(* The paths after a call are ready for its results, or its exception, in whatever world it leaves. *)
Definition expects (out : paths) (results : ty) : Prop :=
  forall W' given, evolves P W W' -> file_has P W' given results ->
  exists G', onward out = Some G' /\ fits_state P W' theta credit G' (after_call L given).
Definition handles (out : paths) (handler : option Z) (raises : ty) : Prop :=
  forall W' w, evolves P W W' -> has P W' w raises ->
  exists l G', handler = Some l /\ In (l, G') (edges out) /\
    fits_state P W' theta credit G' (after_call L (only_r1 (Some w))).

Definition effect_ok (may_leave : bool) (out : paths) (e : effect) : Prop :=
  match e with
  | Continue h' L' =>
      exists W' theta' G', contents W' = h' /\ evolves P W W' /\ (forall i, i < delta E -> theta' i = theta i) /\
        onward out = Some G' /\ fits_state P W' theta' credit G' L'
  | Goto l L' => exists G', In (l, G') (edges out) /\ fits_state P W theta credit G' L'
  | Enter i =>
      may_leave = true /\ exists results raises, callable P W i (registers L) results raises /\
        (is SNever results = true \/ results = own 1) /\ (is SNever raises = true \/ raises = own 2)
  | Invoke i handler =>
      may_leave = true /\ exists results raises, callable P W i (registers L) results raises /\
        expects out results /\ handles out handler raises
  | Ask i =>
      exists m, item (imports P) i = Some m /\ file_has P W (registers L) (file_of (takes (import_signature m))) /\
        expects out (file_of [gives (import_signature m)])
  | Leave false => is SFile (nth_part 1 (own_type E)) = true /\ file_has P W (registers L) (own 1)
  | Leave true => exists w, read L r1 = Some w /\ has P W w (own 2)
  | Stop (Halted t _ w) => has P W w (close theta t)
  | Stop Returned | Pay _ => False
  | Stop _ => True
  end.

Definition performs (may_leave : bool) (out : paths) (e : option effect) : Prop :=
  exists effect, e = Some effect /\ effect_ok may_leave out effect.

Lemma need_file_sound why t u : need_file E G why t ==> u -> is SFile t = true /\
  file_has P W (registers L) (close theta t).
Proof.
  intros (_ & F%need_ok & H)%bind_ok. split; [easy|]. apply is_shape in F as [parts ->]. rewrite close_node by easy.
  eexists. split; [easy|]. intros ? r (p & [= <- <-] & I)%in_map_iff.
  apply (each_ok _ _ _ H) in I as (_ & N%need_ok%negb_true_iff & I)%bind_ok.
  eapply need_register_sound in I; eauto. unfold read in I. now rewrite N in I.
Qed.

Lemma callee_of_sound calling target final : callee_of E G calling target ==> final ->
  is SFile (nth_part 0 final) = true /\ file_has P W (registers L) (close theta (nth_part 0 final)) /\
  exists t, uncoerced_callee E G calling (form_of target) ==> t /\ coerced E t target ==> Node (SCode 0) final.
Proof.
  intros (t & ? & (t' & ? & (_ & _ & (_ & [parts ->]%need_ok%is_shape &
    (? & []%need_file_sound & <-%accept_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok.
  eauto.
Qed.

Lemma closed_instance t target final : coerced E t target ==> Node (SCode 0) final ->
  exists parts types, close theta t = Node (SCode (length types)) parts /\
    forall i, close theta (nth_part i final) = substitute types (nth_part i parts).
Proof.
  intros (parts & types & -> & I)%coerced_code. eexists _, (map (close theta) types). rewrite map_length.
  split; [reflexivity|].
  intros. now rewrite I, nth_part_map, close_substitute.
Qed.

Lemma callee_of_value target w : value P h L target = Some w -> callee P h L target = as_code (Some w).
Proof.
  intros V. unfold callee. rewrite V. unfold value in V.
  destruct (form_of target) as [| | | | | |[|[]|] []| | | | | | |]; auto.
  unfold object_in. cbn in V. change (read L 1) with (read L r1) in V.
  unfold load_field, has_fields, is_environment in *.
  destruct (as_pointer _); [|easy]. destruct (fetch _ _); [|easy]. now destruct (layout_of o).
Qed.

Lemma code_callee calling target final : callee_of E G calling target ==> final ->
  (calling = true -> match form_of target with ImportAt _ | ServiceAt _ => False | _ => True end) ->
  exists i, callee P h L target = Some i /\
    callable P W i (registers L) (close theta (nth_part 1 final)) (close theta (nth_part 2 final)).
Proof.
  intros (_ & F & t & U & C)%callee_of_sound INTERNAL. unfold uncoerced_callee in U.
  destruct (closure_in _ _) as [[r self]|] eqn:I.
  - unfold closure_in in I. unfold callee. destruct (form_of target) as [| | | | | |r' []| | | | | | |]; try easy.
    apply only_if_some in I as [KIND [= -> T]].
    apply bind_ok in U as (_ & [->%Z.eqb_eq WHOLE]%need_ok%andb_prop & <-%accept_ok).
    rewrite T in KIND. destruct self as [|s fields]; [easy|]. eapply type_at_sound in T as (w & _ & R & SELF & _);
      eauto; try now intros ->.
    assert (exists parts, has P W w (close theta (Node SClosure parts)) /\ nth_part 0 parts = nth_part 0 fields)
      as (parts & CLOSURE & E0).
    { apply orb_prop in WHOLE as [[? [= -> <-]]%is_shape|S]; [eauto|]. eexists.
      split; [eapply subtype_sound; eauto|easy]. }
    rewrite close_node in CLOSURE by easy. inv CLOSURE; [easy|]. rewrite close_nth, E0 in *.
    apply closed_instance in C as (signature & types & C & I). cbn [parts_of] in C. rewrite !I in *.
    edestruct enter_closure as (a & i & -> & LOAD & ?); eauto; [congruence|]. exists i. cbn. now rewrite LOAD.
  - assert (T : exists w, value P h L target = Some w /\ has P W w (close theta (Node (SCode 0) final))).
    { assert (U' : uncoerced E G (form_of target) ==> t) by (destruct calling, (form_of target); auto;
        now destruct INTERNAL).
      unfold value. eapply uncoerced_sound in U' as (w & -> & ?); eauto. eapply coerced_sound; eauto. }
    destruct T as (w & ->%callee_of_value & T). rewrite close_node in T by easy.
    apply (enter_code _ _ _ _ [] (registers L)) in T as (i & -> & T); rewrite ?substitute_nil, ?close_nth in *; auto.
    now exists i.
Qed.

Lemma jump_sound target taken next : check_jump E G target ==> taken ->
  performs (leaves (Jump target)) {| onward := next; edges := taken |} (jump P h L target).
Proof.
  unfold check_jump, jump. intros H.
  assert (OUT : forall final, callee_of E G false target ==> final -> (frame_size G =? 0) = true ->
    agrees E final 1 = true ->
     agrees E final 2 = true -> performs (leaves (Jump target)) {| onward := next; edges := taken |}
       (let? b := callee P h L target in only_if (frame L =? 0) (Some (Enter b)))).
  { clear H. intros final C FRAME RESULTS RAISES. destruct (code_callee _ _ _ C) as (i & I & ?); [easy|].
    rewrite I, (sat_frame _ _ _ _ _ _ _ SAT), FRAME. eexists. split; [easy|]. split.
    - cbn. unfold callee, value in I. now destruct (form_of target).
    - do 2 eexists. split; [eassumption|].
      split; [apply orb_prop in RESULTS as [[? ->]%is_shape| ->%same_eq]|apply orb_prop in RAISES
        as [[? ->]%is_shape| ->%same_eq]]; auto. }
  destruct (plain_form target); try (steps; eapply OUT; eauto; lia).
  steps. eexists. split; [easy|]. exists G. split; [now left|now exists nu].
Qed.

Lemma slots_survive W' given : evolves P W W' -> fits_state P W' theta credit (only_slots G) (after_call L given).
Proof.
  intros []. exists nu. destruct (satisfies_later P W W' theta credit nu G L) as [C]; auto. split; auto; [|easy].
  intros r c. change (cell_at (only_slots G)) with (cell_at (keep is_slot G)). rewrite cell_at_keep.
  intros [N ?%C]%only_if_some. unfold read in *. now rewrite N in *.
Qed.

Lemma call_sound target handler out : wf (delta E) (now E) G -> ((frame_size G =? 0) = true -> may_grow P L = true) ->
  check_call E G target handler ==> out -> performs true out (call P h L target handler).
Proof.
  intros WF GROW (final & C & (_ & HANDLER%need_ok &
    (_ & SCALARS%need_ok & (_ & SHAPE%need_ok & OUT%accept_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok.
  assert (SLOTS : wf (delta E) (now E) (only_slots G)) by (apply wf_with_young; now auto with age).
  assert (EXPECTS : expects out (close theta (nth_part 1 final))).
  { subst out. intros W' given V F.
    apply orb_prop in SHAPE as [[? N]%is_shape|FILE]; [rewrite N in F; now destruct F as (? & ? & _)|]. cbn.
    rewrite FILE.
    eexists. split; [easy|]. eapply fits_define_file; eauto using slots_survive; [apply V|].
    now apply file_has_registers. }
  assert (HANDLES : handles out handler (close theta (nth_part 2 final))).
  { subst out. intros W' w V H. destruct handler as [l|]; [|destruct (is SNever (nth_part 2 final)) eqn:N; [|easy]].
    2: { apply is_shape in N as [? N]. rewrite N in H. now apply has_never in H. }
    do 2 eexists. split; [easy|]. split; [now left|].
    apply fits_define_file with (delta E); auto using slots_survive; [apply V|eapply wf_more; eauto; lia|].
    intros ? ? [[= <- <-]|[]]. now exists w. }
  clear OUT. unfold call. rewrite (sat_frame _ _ _ _ _ _ _ SAT).
  replace (may_grow P L || _) with true by lia.
  pose proof (code_callee _ _ _ C) as CODE.
  apply callee_of_sound in C as (FILE & F & t & U & (parts & types & T & I)%closed_instance).
  destruct (form_of target); try (destruct CODE as (i & -> & ?); [easy|]; eexists; split; [easy|]; cbn; now eauto 6);
    clear CODE; cbn in U.
  - apply bind_ok in U as (m & M%given_ok & <-%accept_ok).
    rewrite close_closed in T by (eapply declared_imports; eauto).
    destruct types; [|easy]. injection T as <-. rewrite I, substitute_nil in *. eexists. split; [easy|]. now exists m.
  - apply accept_ok in U as <-. rewrite close_closed in T by now destruct s. rewrite I in F, EXPECTS.
    destruct (serve_sound P W L WORLD s types parts T F) as [| |W' given V R]; try (eexists; split; [reflexivity|]);
      try easy.
    + intros ->. rewrite <- I. apply is_shape in FILE as [? FILE]. rewrite FILE, close_node in * by easy.
      cbn [parts_of] in *.
      rewrite close_nth. now apply scalar_close.
    + destruct (EXPECTS _ _ V R) as (G' & ? & ?). now exists W', theta, G'.
Qed.

Lemma return_sound raise u out may_leave : check_return E G raise ==> u ->
  performs may_leave out (perform fpu P h L (Return raise)).
Proof.
  intros (_ & _ & (_ & FRAME%need_ok & H)%bind_ok)%bind_ok. cbn. rewrite (sat_frame _ _ _ _ _ _ _ SAT), FRAME.
  eexists. split; [easy|]. destruct raise; [eapply need_register_sound|eapply need_file_sound]; eauto.
Qed.

Lemma continues_performs may_leave G' taken e :
  continues E W theta credit G' e -> performs may_leave {| onward := Some G'; edges := taken |} e.
Proof. intros (W' & L' & -> & ? & ?). eexists. split; [easy|]. now exists W', theta, G'. Qed.

End Calls.

Theorem rule_sound fpu E W theta credit G L i out (P := psi_of E) :
  sound_world P W -> 0 <= delta E -> wf (delta E) (now E) G -> fits_state P W theta credit G L ->
  (grows_stack G i = true -> may_grow P L = true) -> (forall n, i <> Meter n) -> rule E G i ==> out ->
  performs E W theta credit L (leaves i) out (perform fpu P (contents W) L i).
Proof.
  subst P. intros WORLD DELTA WF [nu SAT] GROW METER H. pose proof (sat_frame _ _ _ _ _ _ _ SAT) as FRAME.
  destruct i; cbn [rule] in H.
  all: try (apply bind_ok in H as (G' & H & <-%accept_ok)).
  all: lazymatch type of H with
       | accept _ ==> _ => apply accept_ok in H as <-; eapply continues_performs, continues_here; eauto
       | check_mov _ _ _ _ ==> _ => eapply continues_performs, mov_sound; eauto
       | check_swap _ _ _ _ ==> _ => eapply continues_performs, swap_sound; eauto
       | check_store _ _ _ _ _ ==> _ => eapply continues_performs, store_rule_sound; eauto
       | check_update _ _ _ _ ==> _ => eapply continues_performs, update_sound; eauto
       | check_arith _ _ _ _ _ _ _ ==> _ => eapply continues_performs, arith_sound; eauto
       | check_float_arith _ _ _ _ _ ==> _ => eapply continues_performs, float_arith_sound; eauto
       | check_unary _ _ _ _ _ ==> _ => eapply continues_performs, unary_sound; eauto
       | check_convert _ _ _ _ _ ==> _ => eapply continues_performs, convert_sound; eauto
       | check_scale _ _ _ _ _ _ _ ==> _ => eapply continues_performs, scale_sound; eauto
       | check_wide _ _ _ ==> _ => eapply continues_performs, wide_sound; eauto
       | check_packed _ _ _ _ _ ==> _ => eapply continues_performs, packed_sound; eauto
       | check_packed_store _ _ _ _ ==> _ => eapply continues_performs, packed_store_sound; eauto
       | check_set _ _ _ _ ==> _ => eapply continues_performs, set_sound; eauto
       | check_select _ _ _ _ _ ==> _ => eapply continues_performs, select_sound; eauto
       | check_jump _ _ _ ==> _ => eapply jump_sound; eauto
       | check_call _ _ _ _ ==> _ => eapply call_sound; eauto
       | check_return _ _ _ ==> _ => eapply return_sound; eauto
       | _ => idtac
       end.
  - (* Branch *)
    apply bind_ok in H as (integers & T & (taken & J & <-%accept_ok)%bind_ok).
    eapply (test_sound fpu) in T as (passed & T & NAMES); eauto. destruct (NAMES (fun _ => Int 0)) as (nu' & _ & S & _).
    cbn [perform]. rewrite T. destruct passed; [eapply jump_sound|eapply continues_performs, continues_here]; eauto.
  - (* Switch *) eapply (switch_sound fpu) in H as (l & L' & G' & -> & ?); eauto. eexists. split; [easy|].
    now exists G'.
  - (* Halt *)
    apply bind_ok in H as (_ & _ & H). eapply need_register_sound in H as (w & R & ?); eauto. cbn. rewrite R.
    now eexists.
  - (* Malloc *) eapply (malloc_sound fpu) in H as [->|]; eauto using continues_performs. now eexists.
  - (* Unpack *)
    eapply (unpack_sound fpu) in H as (theta' & ? & W' & L' & -> & ? & ?); eauto. eexists. split; [easy|].
    now exists W', theta', G'.
  - (* Salloc *)
    unfold check_salloc in H. steps. cbn [perform]. rewrite GROW, only_if_true by (easy || lia).
    eapply continues_performs, frame_sound; eauto.
  - (* Sfree *)
    unfold check_sfree in H. steps. cbn [perform]. rewrite only_if_true by lia.
    eapply continues_performs, frame_sound; eauto.
  - (* Meter *) now destruct (METER units).
  - (* Probe *)
    steps. cbn [perform]. rewrite only_if_true by easy. apply continues_performs, continues_here with nu; auto.
    now destruct SAT.
Qed.
