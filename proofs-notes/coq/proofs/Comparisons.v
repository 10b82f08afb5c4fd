(* Words whose types have a join that is not abstract can be compared for equality. *)
From Tal Require Export OperandSoundness.

Inductive sort := Hidden | Integers | Floats | Blocks | References.

Fixpoint sort_of (t : ty) : sort :=
  match t with
  | Var _ => Hidden
  | Node SExists ((body, _) :: _) => sort_of body
  | Node (SInt | SRange _ _) _ => Integers
  | Node SFloat _ => Floats
  | Node (SCode _) _ => Blocks
  | _ => References
  end.

Definition of_sort (s : sort) (w : word) : Prop :=
  match s, w with
  | Hidden, _ | Integers, Int _ | Floats, Float _ | Blocks, Code _ | References, Pointer _ => True
  | References, Int n => 0 <= n < small_limit
  | _, _ => False
  end.

Lemma sort_replace t : forall sigma, sort_of t <> Hidden -> sort_of (replace sigma t) = sort_of t.
Proof.
  induction t as [|[] parts IH] using ty_induction; try easy. destruct parts as [|[body tag]]; [easy|].
  intros. apply (IH (body, tag)); cbn; auto.
Qed.

Lemma sort_shown t : hides_representation t = false -> sort_of t <> Hidden.
Proof.
  induction t as [|[] parts IH] using ty_induction; try easy. destruct parts as [|[body tag]]; [easy|].
  apply (IH (body, tag)). cbn. auto.
Qed.

Lemma has_sort P W w t : data_ok (data P) -> has P W w t -> of_sort (sort_of t) w.
Proof.
  intros D. induction 1; try easy.
  - now destruct s.
  - replace (sort_of (Node SExists parts)) with (sort_of (nth_part 0 parts)) by now destruct parts as [|[]].
    unfold substitute in IHhas. destruct (sort_of (nth_part 0 parts)) eqn:S; [easy|..];
      now rewrite sort_replace, S in IHhas by congruence.
  - apply payload_form in H0; auto. now tidy.
Qed.

Lemma join_shown d a b t : join d a b = Some t -> hides_representation a = false -> hides_representation t = false.
Proof.
  unfold join, join_as_data, join_as_int, only_if. intros J A. case_in J; [|cases_in J; now tidy].
  inv J. apply orb_prop in Heqb0 as [<-%same_eq|]; [easy|now destruct t as [|[]]].
Qed.

Lemma equality_defined fpu P W theta a b t x y : data_ok (data P) ->
  join (data P) a b = Some t -> hides_representation a = false -> has P W x (close theta a) ->
    has P W y (close theta b) ->
  exists outcome, compare_words fpu Equal x y = Some outcome.
Proof.
  intros D J A X Y. pose proof (sort_shown _ (join_shown _ _ _ _ J A)) as S.
  pose proof (has_sort _ _ _ _ D (join_sound _ _ _ D _ _ _ _ J (or_introl X))) as X'.
  pose proof (has_sort _ _ _ _ D (join_sound _ _ _ D _ _ _ _ J (or_intror Y))) as Y'.
  unfold close in X', Y'. rewrite sort_replace in X', Y' by easy.
  destruct (sort_of t), x, y; try easy; cbn in *; rewrite ?only_if_true by arithmetic; eauto.
Qed.

Lemma compare_ints fpu r x y : on_floats r = false -> compare_words fpu r (Int x) (Int y) = Some (related r x y).
Proof. now destruct r. Qed.

Definition passes (th : threshold) (n : Z) : bool := match th with Is k => n =? k | IsBelow k => n <? k end.
(* The test does not tell apart the numbers from this one up. *)
Definition ceiling (th : threshold) : Z := match th with Is k => k + 1 | IsBelow k => k end.

Lemma threshold_sound fpu P h L t th : threshold_of t = Some th ->
  exists n, value P h L (rhs t) = Some (Int n) /\ is_literal (rhs t) = true /\ on_floats (relation_of t) = false /\
    ceiling th <= small_limit /\
    (forall x, is_word x -> compare_words fpu (relation_of t) (Int x) (Int n) = Some (passes th (as_unsigned x))) /\
    forall a, compare_words fpu (relation_of t) (Pointer a) (Int n) = Some false.
Proof.
  unfold threshold_of, is_literal. intros H. destruct (plain_form (rhs t)) eqn:F; try easy.
  apply only_if_some in H as [N H].
  apply plain_form_eq in F as ->; [|easy]. exists n. split; [cbn; now rewrite wrap_id by arithmetic|].
  destruct (relation_of t); inv H; cbn [compare_words related passes ceiling]; rewrite N; repeat split; try arithmetic;
    intros; f_equal; unfold as_unsigned; repeat case_goal; arithmetic.
Qed.
