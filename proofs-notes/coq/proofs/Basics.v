(* Tactics, and the laws of lists and tables. *)
From Coq Require Export Lia ZifyBool.
From Tal Require Export Table.

Global Arguments Z.add : simpl never.
Global Arguments Z.sub : simpl never.
Global Arguments Z.mul : simpl never.
Global Arguments Z.pow : simpl never.
Global Arguments get : simpl never.
Global Arguments set : simpl never.

Ltac inv H := inversion H; subst; clear H.

(* Takes conjunctions, witnesses and equations between constructors apart. *)
Ltac tidy :=
  repeat match goal with
  | H : _ /\ _ |- _ => destruct H
  | H : exists _, _ |- _ => destruct H
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : Some _ = Some _ |- _ => injection H as H
  | H : (_, _) = (_, _) |- _ => injection H as ? ?
  | H : (_ =? _) = true |- _ => apply Z.eqb_eq in H
  | H : False |- _ => destruct H
  | _ => discriminate
  | _ => progress subst
  end.

(* Splits on the innermost subject of a match. *)
Ltac split_on e := lazymatch e with context [match ?x with _ => _ end] => split_on x | _ => destruct e eqn:? end.
Ltac case_in H := match type of H with context [match ?x with _ => _ end] => split_on x end.
Ltac cases_in H := repeat (case_in H; try discriminate H).
Ltac case_goal := match goal with |- context [match ?x with _ => _ end] => split_on x end.

Lemma trie_get_set {A} (t : trie A) p q x :
  trie_get (trie_set t p x) q = if (q =? p)%positive then Some x else trie_get t q.
Proof. revert t q. induction p; intros [|] [q|q|]; cbn; rewrite ?IHp; auto. Qed.

Lemma get_set {A} (t : table A) i j x : get (set t i x) j = if j =? i then x else get t j.
Proof.
  unfold get, set; cbn. rewrite trie_get_set.
  replace (path j =? path i)%positive with (j =? i) by (destruct i, j; reflexivity). now destruct (j =? i).
Qed.

Lemma get_tabulate {A} (f : Z -> option A) i : get (tabulate f) i = f i.
Proof. reflexivity. Qed.

Lemma item_range {A} (l : list A) i x : item l i = Some x -> 0 <= i < count l.
Proof.
  unfold count. revert i. induction l; cbn [item length]; intros i H; [discriminate|].
  case_in H; [|apply IHl in H]; lia.
Qed.

Lemma item_exists {A} (l : list A) i : 0 <= i < count l -> exists x, item l i = Some x.
Proof.
  unfold count. revert i. induction l; cbn [item length]; intros i H; [lia|]. case_goal; eauto. apply IHl. lia.
Qed.

Lemma item_in {A} (l : list A) i x : item l i = Some x -> In x l.
Proof. revert i. induction l; cbn; intros i H; [discriminate|]. case_in H; tidy; eauto. Qed.

Lemma item_map {A B} (f : A -> B) l i : item (map f l) i = option_map f (item l i).
Proof. revert i. induction l; cbn; intros; auto. now case_goal. Qed.

Lemma count_map {A B} (f : A -> B) l : count (map f l) = count l.
Proof. unfold count. now rewrite map_length. Qed.

Lemma item_numbered {A} (l : list A) first i x : item l i = Some x -> In (first + i, x) (numbered first l).
Proof.
  revert first i. induction l; cbn; intros first i H; [discriminate|]. case_in H; tidy.
  - left. f_equal. lia.
  - right. replace (first + i) with (first + 1 + (i - 1)) by lia. auto.
Qed.

Lemma in_upwards n first i : In i (upwards first n) <-> first <= i < first + Z.of_nat n.
Proof. revert first. induction n; intros; cbn [upwards In]; rewrite ?IHn; lia. Qed.

Lemma forallb_in {A} (f : A -> bool) l x : forallb f l = true -> In x l -> f x = true.
Proof. rewrite forallb_forall. auto. Qed.

Lemma only_if_some {A} b (o : option A) x : only_if b o = Some x -> b = true /\ o = Some x.
Proof. destruct b; cbn; intros; tidy; auto. Qed.

Lemma only_if_true {A} b (o : option A) : b = true -> only_if b o = o.
Proof. now intros ->. Qed.
