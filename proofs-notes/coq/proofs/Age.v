(* Forms and facts mention only names that exist already, so a new name may be given any value. *)
From Tal Require Export Forms.

Definition old (n : Z) (f : affine) : Prop := atoms (fun a _ => fst a < n) (terms f).
Definition maybe_old (n : Z) (f : option affine) : Prop := forall g, f = Some g -> old n g.
Definition old_facts (n : Z) : facts -> Prop :=
  Forall (fun f => old n (claim f) /\ Forall (fun a => fst (fst a) < n) (narrowed f)).

Lemma old_more n n' f : old n f -> n <= n' -> old n' f.
Proof. intros H ?. eapply Forall_impl; [|apply H]. cbn. lia. Qed.

Lemma old_facts_more n n' known : old_facts n known -> n <= n' -> old_facts n' known.
Proof.
  intros H ?. eapply Forall_impl; [|apply H]. intros f [? N]. split; [eauto using old_more|].
  eapply Forall_impl; [|apply N]. cbn. lia.
Qed.

Lemma old_number n k : old n (number k).
Proof. constructor. Qed.

Lemma old_atom n a i : fst a < n -> old n (of_atom a i).
Proof. now repeat constructor. Qed.

Lemma old_some n f : old n f -> maybe_old n (Some f).
Proof. now intros ? ? [= <-]. Qed.

Lemma old_just n k : maybe_old n (just k).
Proof. apply old_some, old_number. Qed.

Lemma old_plus n f g times : maybe_old n f -> maybe_old n g -> maybe_old n (plus f g times).
Proof. intros F G total H. destruct f, g; try easy. eapply plus_atoms; [eassumption|now apply F|now apply G]. Qed.

Lemma old_minus n f g : maybe_old n f -> maybe_old n g -> maybe_old n (minus f g).
Proof. apply old_plus. Qed.

Lemma old_learn n now known f : old_facts n known -> maybe_old n f -> old_facts n (learn now known f).
Proof.
  intros K F. unfold learn. repeat case_goal; auto. specialize (F _ eq_refl). constructor; auto. split; auto.
  now apply Forall_map.
Qed.

Global Hint Resolve old_number old_atom old_some old_just old_plus old_minus old_learn : age.

Lemma old_outcome n now known r b f g :
  old_facts n known -> maybe_old n f -> maybe_old n g -> old_facts n (learn_outcome now known r b f g).
Proof. intros. unfold learn_outcome, learn_order. repeat case_goal; auto 6 with age. Qed.

Lemma old_combine n known a i f g times : fst a < n -> maybe_old n f -> maybe_old n g ->
  old n (combine known a i f g times).
Proof.
  intros A F G. unfold combine. repeat case_goal; auto with age. unfold as_word in Heqo. case_in Heqo; [|easy].
  apply only_if_some in Heqo. tidy. eapply old_plus in Heqo0; eauto.
Qed.

Global Hint Resolve old_outcome old_combine : age.

Lemma old_compute n known a op narrow f g : fst a < n -> old_facts n known -> old n f -> old n g ->
  old n (fst (compute known a op narrow f g)) /\ old_facts n (snd (compute known a op narrow f g)).
Proof. intros. unfold compute. repeat case_goal; cbn [fst snd]; split; auto 7 with age. Qed.

Section Agreement.
Context (n : Z) (mu mu' : name -> Z) (AGREE : forall a, fst a < n -> mu' a = mu a).

Lemma denotes_agree f k : old n f -> denotes mu f k -> denotes mu' f k.
Proof.
  unfold old, denotes. intros O [V <-]. enough (valid mu' (terms f) /\ total_of mu' (terms f) = total_of mu (terms f))
    by (split; [easy|lia]).
  induction O as [|t ts T O IH]; [now repeat constructor|]. inv V. destruct IH as [? E]; auto. unfold total_of in *.
  split; [constructor|cbn]; rewrite ?AGREE, ?E; auto.
Qed.

Lemma facts_agree known : old_facts n known -> facts_hold mu known -> facts_hold mu' known.
Proof.
  unfold old_facts, facts_hold. rewrite !Forall_forall. intros O K f I.
  destruct (O f I) as [? N], (K f I) as [(k & ? & ?) B].
  split; [eauto using denotes_agree|]. rewrite Forall_forall in *. intros. rewrite AGREE; auto.
Qed.

End Agreement.
