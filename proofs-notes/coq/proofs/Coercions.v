(* Literals and coercions give words of their types, and instantiated code can be entered. *)
From Tal Require Export States.

Lemma under_under n sigma t : replace (under n (under 1 sigma)) t = replace (under (S n) sigma) t.
Proof.
  assert (L : forall u, lift n (lift 1 u) = lift (S n) u) by (intros; rewrite !lift_rename; apply rename_rename; lia).
  apply replace_ext. intros [i|i]; cbn [under]; [|easy]. split_ltb; [easy| |rewrite L; do 3 f_equal; lia].
  rewrite lift_rename. cbn. do 2 f_equal. lia.
Qed.

Lemma close_instantiate theta n parts a :
  close theta (instantiate n parts a) = instantiate n (map_parts (replace (under (S n) (meanings theta))) parts)
    (close theta a).
Proof.
  change (instantiate n ?p ?a) with (substitute [a] (Node (SCode n) p)). unfold close. rewrite replace_substitute.
  cbn [map length replace binds]. do 2 f_equal. apply map_parts_ext. intros. apply under_under.
Qed.

Lemma close_package theta a parts :
  close theta (substitute [a] (nth_part 0 parts)) =
  substitute [close theta a] (nth_part 0 (map_parts (replace (under 1 (meanings theta))) parts)).
Proof. unfold close. now rewrite replace_substitute, nth_part_map. Qed.

Lemma coerce_about W cs : forall w w', coerce cs w = Some w' -> about W w' = about W w.
Proof. induction cs as [|[]]; cbn; intros w w' H; tidy; auto. destruct w; try easy; now apply IHcs in H. Qed.

Lemma coerced_sound E W theta v t t' w : data_ok (data (psi_of E)) -> coerced E t v ==> t' ->
  has (psi_of E) W w (close theta t) ->
  exists w', coerce (coercions v) w = Some w' /\ has (psi_of E) W w' (close theta t').
Proof.
  intros D. unfold coerced. revert t w. induction (coercions v) as [|c cs IH]; cbn [fold]; intros t w C H;
    [steps; cbn; eauto|].
  apply bind_ok in C as (t1 & A & C). specialize (fun w => IH t1 w C). clear C.
  destruct c; cbn in A; steps; cbn [coerce].
  - apply IH. cases_in A; steps. rewrite close_instantiate. inv H; [easy|]. econstructor; [eassumption|].
    intros types <-. destruct (H5 (close theta argument :: types) eq_refl) as (m & declared & types' & ? & ? & I).
    exists m, declared, types'. do 2 (split; [easy|]). intros j <-%I. rewrite nth_part_map by easy.
    apply substitute_instantiate.
  - apply IH. apply (subtype_sound _ _ _ D _ _ _ H3) in H. cbn [parts_of] in H. rewrite close_package in H.
    now apply has_exists in H.
  - eauto using subtype_sound.
  - destruct (same t float) eqn:F; equations; [inv H; [|easy]|eapply int_form in H as (n & -> & ?); eauto];
      apply IH; now constructor.
Qed.

(* Coercions that end in code only instantiate. *)
Lemma coerced_code E v t final : coerced E t v ==> Node (SCode 0) final ->
  exists parts types, t = Node (SCode (length types)) parts /\
    forall i, nth_part i final = substitute types (nth_part i parts).
Proof.
  unfold coerced. revert t. induction (coercions v) as [|c cs IH]; cbn [fold]; intros t C.
  - steps. exists final, []. split; auto using substitute_nil.
  - apply bind_ok in C as (t1 & A & (parts & types & -> & I)%IH). destruct c; cbn in A.
    + apply bind_ok in A as (_ & _ & A). cases_in A; try now steps. apply accept_ok in A as [= -> <-].
      exists parts0, (argument :: types). split; [easy|]. intros. rewrite I, nth_part_map by easy.
      apply substitute_instantiate.
    + steps.
    + steps. apply orb_prop in H0 as [->%same_eq|]; [eauto|easy].
    + steps. now case_in A.
Qed.

Record constants_typed (P : program) (W : world) : Prop := {
  typed_statics : forall a s, item (statics P) a = Some s -> has P W (Pointer a) (static_type s);
  typed_strings : forall start n, string_at P start = Some n -> has P W (Pointer (string_address start)) string }.

Lemma literal_sound E W theta G f t : declared (psi_of E) -> constants_typed (psi_of E) W ->
  is_constant f = true -> uncoerced E G f ==> t -> exists w, literal (psi_of E) f = Some w /\
    has (psi_of E) W w (close theta t).
Proof.
  intros D [STATIC STRING] C H. destruct f; try easy; cbn in H; steps; cbn [literal].
  - eexists. split; [easy|]. case_goal; [rewrite wrap_id by arithmetic|]; constructor; try apply wrap_word; arithmetic.
  - eexists. split; [easy|]. constructor. apply wrap_word.
  - destruct (string_at _ _) eqn:?; [eauto|easy].
  - eexists. split; [easy|]. destruct (declared_blocks _ D _ _ H0) as (S & parts & T). rewrite close_closed, T by easy.
    econstructor; [eassumption|]. intros types ?. eauto 6.
  - eexists. split; [easy|]. rewrite close_closed by (eapply declared_statics; eauto). auto.
Qed.

(* The block can be entered with these registers, and then returns or raises so. *)
Definition callable (P : program) (W : world) (i : Z) (given : table word) (results raises : ty) : Prop :=
  exists b theta, item (blocks P) i = Some b /\ file_has P W given (close theta (nth_part 0 (opened b))) /\
    close theta (nth_part 1 (opened b)) = results /\ close theta (nth_part 2 (opened b)) = raises.

Lemma enumerate {A} (default : A) l : forall before,
  map (fun i => nth (Z.to_nat i) (before ++ l) default) (upwards (count before) (length l)) = l.
Proof.
  unfold count. induction l as [|x l IH]; intros; cbn [length upwards map]; [easy|].
  f_equal; [now rewrite Nat2Z.id, nth_middle|].
  specialize (IH (before ++ [x])). now rewrite <- app_assoc, app_length, Nat2Z.inj_add in IH.
Qed.

Lemma enter_code P W w parts types given : declared P -> has P W w (Node (SCode (length types)) parts) ->
  file_has P W given (substitute types (nth_part 0 parts)) ->
  exists i, w = Code i /\ callable P W i given (substitute types (nth_part 1 parts))
    (substitute types (nth_part 2 parts)).
Proof.
  intros D H F. inv H; [easy|]. exists i. split; [easy|].
  destruct (H4 types eq_refl) as (m & declared & types' & T & <- & I).
  set (theta := fun i => nth (Z.to_nat i) types' never). exists b, theta.
  assert (O : forall j, close theta (nth_part j (opened b)) = substitute types' (nth_part j declared)).
  { intros. destruct (declared_blocks _ D _ _ H3) as [S%scoped_parts _]. unfold opened, variables_of. rewrite T in *.
    rewrite nth_part_map, close_substitute_closed, map_map by auto using scoped_nth. f_equal.
    apply (enumerate never types' []). }
  rewrite !O, <- !I by lia. auto.
Qed.
