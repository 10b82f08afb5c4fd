(* The claims of statement/Safety.v. *)
From Tal Require Import Preservation.

Theorem loading : loading_is_safe.
Proof. exact initial_world_typed. Qed.

Theorem given_code : code_is_safe.
Proof.
  intros fpu P budget W b parameters results given A ? ? H F. apply call_is_safe; auto.
  apply (enter_code _ _ _ _ [] given) in H as (? & [= <-] & H); rewrite ?substitute_nil in *;
    auto using accepted_declared.
Qed.

Lemma declared_block P W why i parts : need_block_type P why i (Node (SCode 0) parts) ==> tt ->
  has P W (Code i) (Node (SCode 0) parts).
Proof.
  intros (b & ?%given_ok & [T%same_eq|]%need_ok%orb_prop)%bind_ok; [|easy]. econstructor; [eassumption|].
  intros types ?. eauto 6.
Qed.

Theorem main_block : main_is_safe.
Proof.
  intros fpu P budget W A ? ?. apply given_code with (file []); auto using no_results. eapply declared_block.
  now apply accepted_parts.
Qed.

Theorem exported_blocks : exports_are_safe.
Proof.
  intros fpu P budget W x given A ? ? ? ?. eapply given_code; eauto. eapply declared_block. now apply accepted_parts.
Qed.

Theorem runs : never_stuck_and_within_fuel.
Proof.
  intros fpu P budget A ?. destruct (main_block fpu P budget (initial_world P)) as (m & START & SAFE);
    auto using loading.
  exists m. split; [easy|]. intros m' RUN.
  assert (exists n, forall W, safe_for fpu P never budget n W m -> exists W', safe_for fpu P never budget 1 W' m')
    as [n LATER].
  { clear - RUN. induction RUN as [|m m' m'' STEP _ [n IH]]; [exists 1%nat; eauto|]. exists (S n).
    intros W (_ & o & W' & STEP' & _ & _ & _ & H). rewrite STEP in STEP'. injection STEP' as <-. eauto. }
  destruct (LATER _ (SAFE n)) as (W & BUDGET & o & ? & -> & _). split; [easy|]. intros ?%BUDGET. lia.
Qed.
