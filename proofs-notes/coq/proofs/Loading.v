(* What the rules for declarations give: Ψ is sound, and the heap starts well typed. *)
From Tal Require Export OperandSoundness.

Lemma each_named_ok {A} (items : list A) name_of f u : each_named items name_of f ==> u -> forall x, In x items ->
  f x ==> tt.
Proof.
  intros (seen' & H & _)%bind_ok. revert H. generalize (@nil (list Z)).
  induction items; cbn [fold In]; [easy|]. intros seen H x [<-|]; steps; eauto.
Qed.

Lemma check_data_ok data : (forall d, In d data -> check_data d ==> tt) -> data_ok data.
Proof.
  intros H id k p. unfold declaration. case_goal; [|easy]. apply item_in, H, bind_ok in Heqo as (_ & ?%need_ok & EACH).
  intros I%(item_numbered _ (constants d))%(each_ok _ _ _ EACH). clear H EACH. steps. split; [easy|]. split; [lia|].
  cbn [parts_of] in *. destruct x as [|[first flag] more]; [easy|]. unfold whole in *. cbn [forallb snd] in *. tidy.
  exists first, more. split; [easy|]. intros T. rewrite T in I. now apply same_eq in I.
Qed.

Section Loading.
Context (P : program) (ACCEPTED : accepted P).
Notation E := (outside_blocks P).

Lemma accepted_parts :
  rodata_size P <= max_length /\ declared P /\ (forall s, In s (statics P) -> check_static P s ==> tt) /\
  (forall b, In b (blocks P) -> check_rest (entering P b) (body b) ==> tt) /\
  (forall x, In x (exports P) ->
    need_block_type P Premise.ExportType (export_block x) (code_type (export_signature x)) ==> tt) /\
  need_block_type P Premise.MainType (main P) (code 0 (file []) never never) ==> tt.
Proof.
  assert (H : (check_declarations P ;; each (blocks P) (check_block P)) ==> tt).
  { unfold accepted, refusal in ACCEPTED. destruct (bind _ _ _) as [[]|] eqn:H; [|easy]. now do 2 eexists; eauto. }
  apply bind_ok in H as ([] &
    (_ & ?%need_ok & (? & DATA & (? & TYPES & (? & SCOPES & (? & STATICS & (? & IMPORTS & (? & EXPORTS & MAIN)
    %bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok & BLOCKS).
  split; [lia|]. split; [split|repeat split; auto].
  - exact (check_data_ok _ (each_ok _ _ _ DATA)).
  - intros i b (_ & CODE%need_ok & ?%in_scope_ok)%item_in%(each_ok _ _ _ TYPES)%bind_ok. split; [easy|].
    unfold variables_of.
    destruct (block_type b) as [|[]]; easy || eauto.
  - now intros i s ?%item_in%(each_ok _ _ _ SCOPES)%in_scope_ok.
  - now intros i m ?%item_in%(each_named_ok _ _ _ _ IMPORTS)%in_scope_ok.
  - exact (each_ok _ _ _ STATICS).
  - intros b (? & ? & B)%(each_ok _ _ _ BLOCKS). now do 2 eexists; exact B.
  - now intros offer (_ & _ & ?)%(each_named_ok _ _ _ _ EXPORTS)%bind_ok.
Qed.

Lemma accepted_declared : declared P.
Proof. apply accepted_parts. Qed.

Lemma static_checked a s : item (statics P) a = Some s -> check_static P s ==> tt /\ (a <? 0) = false.
Proof. intros I. split; [eapply accepted_parts, item_in, I|apply item_range in I; lia]. Qed.

Lemma constants_in W : (forall a t, static_psi P a = Some t -> psi W a = Some t) ->
  (forall a s kind fields i t flag, item (statics P) a = Some s -> static_type s = Node kind fields ->
    is_record kind = true ->
     item fields i = Some (t, flag) -> 1 <= flag -> is_set W a i) -> constants_typed P W.
Proof.
  unfold static_psi. intros PSI SET. split.
  - intros a s I. destruct (static_checked _ _ I) as [(_ & _ & H)%bind_ok A]. specialize (PSI a). rewrite A, I in PSI.
    cbn in PSI.
    destruct (static_type s) as [|[]] eqn:T; try (now steps); constructor; eauto.
  - intros start n S. constructor. left. apply PSI. unfold string_address.
    replace (-1 - (-1 - start)) with start by lia.
    rewrite S. apply only_if_some in S. now case_goal; [|lia].
Qed.

Lemma static_word_sound W v expected u : constants_typed P W -> check_static_word P v expected ==> u ->
  exists w, (let? w := literal P (form_of v) in coerce (coercions v) w) = Some w /\
    has P W w (close (fun _ => never) expected).
Proof.
  pose proof accepted_declared. intros ? (_ & ?%need_ok & (found & (t & U & C)%bind_ok & ?%need_ok)%bind_ok)%bind_ok.
  apply (literal_sound E W (fun _ => never)) in U as (w & LITERAL & ?); auto. cbn in LITERAL. rewrite LITERAL.
  eapply coerced_sound in C as (w' & ? & ?); eauto. exists w'. split; [easy|]. eapply subtype_sound; eauto.
Qed.

Lemma static_record W a s kind fields : constants_typed P W -> item (statics P) a = Some s ->
  static_type s = Node kind fields -> is_record kind = true ->
  size (static_object P s) = count fields /\ forall i t flag, item fields i = Some (t, flag) ->
    match get (cells (static_object P s)) i with Some w => has P W w (field_type kind fields i) | None => flag = 0 end.
Proof.
  intros ? I T R. destruct (static_checked _ _ I) as [(_ & _ & C)%bind_ok _].
  apply (declared_statics _ accepted_declared) in I.
  assert (CLOSED : map_parts (close (fun _ => never)) fields = fields).
  { apply (close_closed (fun _ => never)) in I. rewrite T, close_node in I by now apply record_binds. congruence. }
  unfold static_object. rewrite T in *. cbn [size cells].
  destruct kind; try easy; apply bind_ok in C as (_ & N%need_ok & EACH); (split; [cbn; lia|]); intros i t flag F;
    rewrite get_tabulate;
    (destruct (item_exists (static_fields s) i) as [v V]; [apply item_range in F; lia|]); cbn [layout_for];
      rewrite Z.add_0_l, V;
    apply (item_numbered _ 0), (each_ok _ _ _ EACH) in V; rewrite Z.add_0_l, F in V;
    (assert (form_of v = Junk /\ flag = 0 \/ check_static_word P v _ ==> tt) as [[-> ?]|WORD] by (cases_in V; eauto);
      [easy|]);
    eapply static_word_sound in WORD as (w & -> & WORD%has_field_type); eauto; now rewrite CLOSED in WORD.
Qed.

(* Whether a static's word can be worked out does not depend on the heap, so ask in one where everything is set. *)
Lemma initial_constants : constants_typed P (initial_world P).
Proof.
  set (o := Build_object Tuple 0 true (tabulate (fun _ => Some (Int 0)))).
  assert (FULL : constants_typed P (Build_world (static_psi P) (Build_heap (tabulate (fun _ => Some o)) 0))).
  { apply constants_in; auto. intros. now exists o. }
  apply constants_in; auto. intros a s kind fields i t flag I T R F ?. exists (static_object P s). split.
  - unfold fetch. cbn. now rewrite get_tabulate, I, (proj2 (static_checked _ _ I)).
  - eapply static_record in F; eauto. case_in F; [easy|lia].
Qed.

Lemma static_has_type a s t : item (statics P) a = Some s -> static_psi P a = Some t ->
  object_has P (initial_world P) (static_object P s) t.
Proof.
  pose proof initial_constants as CONSTANTS. intros I.
  destruct (static_checked _ _ I) as [(_ & SIZE%need_ok & C)%bind_ok A].
  unfold static_psi. rewrite A, I. intros [= <-]. pose proof (declared_statics _ accepted_declared _ _ I) as S.
  destruct (static_type s) as [|kind fields] eqn:T; [now steps|]. destruct (is_record kind) eqn:R.
  - destruct (static_record _ _ _ _ _ CONSTANTS I T R) as [N CELLS]. clear C.
    replace (match kind with SBytes => _ | _ => _ end) with (Node kind (all_initialised fields)) by now destruct kind.
    split; [cbn; now rewrite T|]. split; [split; [unfold count in N; lia|cbn; case_goal; lia]|]. rewrite N.
    split; [cbn; unfold all_initialised; now rewrite count_map|]. intros i [[? flag] F%CELLS]%item_exists.
    split; [|easy].
    rewrite cell_type_record by easy. case_goal; auto. unfold has_fields. cbn. rewrite T. now destruct kind.
  - unfold object_has, static_object. rewrite T.
    destruct kind; try easy; try (now steps); apply bind_ok in C as (_ & SHAPE%need_ok & EACH); cbn in SHAPE;
      (destruct (static_fields s) as [|length words] eqn:F; [lia|]);
        cbn [layout_for layout_of size cells scanned has_fields];
      (split; [easy|]); (split; [unfold count in *; cbn [List.length] in *; lia|]); (split; [easy|]); intros i ?;
        [lia|]. split; [|easy].
    destruct (item_exists words i) as [v V]; [unfold count in *; cbn [List.length] in *; lia|].
    rewrite get_tabulate. cbn [item]. replace (1 + i =? 0) with false by lia. rewrite Z.add_simpl_l, V.
    apply item_in, (each_ok _ _ _ EACH) in V. eapply static_word_sound in V as (w & -> & V); eauto.
    now rewrite close_closed in V by now apply scoped_nth, scoped_parts.
Qed.

Theorem initial_world_typed : well_typed P (initial_world P).
Proof.
  split; [| |apply later_refl]; intros a; unfold fetch; cbn [initial_world psi contents initial_heap objects unused];
    rewrite get_tabulate.
  - intros t T. pose proof T as T'. unfold static_psi in T'. case_goal.
    + unfold string_object. destruct (string_at _ _) as [n|] eqn:S; inv T'. eexists. split; [easy|]. split; [easy|].
      apply only_if_some in S as [? [= N]]. destruct accepted_parts as [? _].
      pose proof (little_endian_range (map (rodata_byte P) (upwards (string_address a) 8))).
      split; [cbn [size]; subst n; cbn [upwards map little_endian] in *; lia|]. split; [easy|]. intros. split; [|easy].
      constructor. apply wrap_word.
    + destruct (item _ a) as [s|] eqn:I; [|easy]. eexists. split; [easy|]. eauto using static_has_type.
  - intros ?. case_goal; [unfold count in *; lia|]. destruct (item _ a) eqn:I; [apply item_range in I; lia|easy].
Qed.

Lemma typed_world_sound W : well_typed P W -> sound_world P W.
Proof.
  intros T. apply (sound_world_evolves _ (initial_world P)); split;
    auto using accepted_declared, initial_world_typed, initial_constants.
  apply T.
Qed.

End Loading.
