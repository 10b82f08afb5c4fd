(* The algebra of substitution, and the variables that a type mentions. *)
From Tal Require Export Basics Subtyping.

Lemma ty_induction (Q : ty -> Prop) :
  (forall v, Q (Var v)) -> (forall s parts, (forall p, In p parts -> Q (fst p)) -> Q (Node s parts)) -> forall t, Q t.
Proof.
  intros var node. fix IH 1. intros [v|s parts]; [apply var|apply node].
  induction parts as [|[t tag] parts IHparts]; intros p H; [destruct H|].
  destruct H as [<-|H]; [apply IH|apply IHparts, H].
Qed.

Lemma map_parts_ext f g parts : (forall p, In p parts -> f (fst p) = g (fst p)) ->
  map_parts f parts = map_parts g parts.
Proof. intros H. apply map_ext_in. intros. now rewrite H. Qed.

Lemma map_parts_twice f g parts : map_parts f (map_parts g parts) = map_parts (fun t => f (g t)) parts.
Proof. apply map_map. Qed.

Lemma map_parts_id parts : map_parts (fun t => t) parts = parts.
Proof. unfold map_parts. induction parts as [|[]]; cbn; congruence. Qed.

(* The step at a node of an induction that shows two traversals to be equal. *)
Ltac at_node IH :=
  cbn [rename replace]; f_equal; rewrite ?map_parts_twice; apply map_parts_ext; intros ? ?; apply IH; [assumption|..].
Ltac split_ltb := repeat match goal with |- context [(?a <? ?b)%nat] => destruct (Nat.ltb_spec a b); try lia end.

Lemma rename_id t : forall f, (forall i, f i = i) -> rename f t = t.
Proof.
  induction t as [[]|s parts IH] using ty_induction; intros f H; [cbn; now rewrite H|easy|].
  rewrite <- (map_parts_id parts) at 2. at_node IH. intros. unfold rename_under. rewrite H. split_ltb.
Qed.

Lemma lift_rename n t : lift n t = rename (Nat.add n) t.
Proof. destruct n; [symmetry; now apply rename_id|easy]. Qed.

Lemma rename_rename t : forall f g h, (forall i, f (g i) = h i) -> rename f (rename g t) = rename h t.
Proof.
  induction t as [[]|s parts IH] using ty_induction; intros f g h H; [cbn; now rewrite H|easy|].
  at_node IH. intros. unfold rename_under. rewrite <- H.
  destruct (Nat.ltb_spec i (binds s)); split_ltb. do 2 f_equal. lia.
Qed.

Definition renamed (f : nat -> nat) (v : variable) := match v with Bound i => Bound (f i) | _ => v end.

Lemma replace_rename t : forall sigma f tau,
  (forall v, sigma (renamed f v) = tau v) -> replace sigma (rename f t) = replace tau t.
Proof.
  induction t as [[]|s parts IH] using ty_induction; intros sigma f tau H; try (cbn; now rewrite <- H).
  at_node IH. intros [i|i]; cbn [under renamed]; rewrite <- H; [|easy]. unfold rename_under.
  destruct (Nat.ltb_spec i (binds s)); split_ltb; [easy|]. cbn. do 3 f_equal. lia.
Qed.

Lemma rename_lift f n t : rename (rename_under n f) (lift n t) = lift n (rename f t).
Proof.
  rewrite !lift_rename, (rename_rename t _ f (fun i => n + f i)%nat) by easy.
  apply rename_rename. intros. unfold rename_under. split_ltb. do 2 f_equal. lia.
Qed.

Lemma rename_replace t : forall sigma f tau,
  (forall v, rename f (sigma v) = tau v) -> rename f (replace sigma t) = replace tau t.
Proof.
  induction t as [v|s parts IH] using ty_induction; intros sigma f tau H; [apply H|].
  at_node IH. intros [i|i]; cbn [under]; rewrite <- H; split_ltb; try apply rename_lift.
  cbn [rename]. unfold rename_under. now split_ltb.
Qed.

Lemma replace_lift sigma n t : replace (under n sigma) (lift n t) = lift n (replace sigma t).
Proof.
  rewrite !lift_rename, (rename_replace t sigma _ (fun v => lift n (sigma v))) by (intros; now rewrite lift_rename).
  apply replace_rename. intros [i|i]; cbn [under renamed]; [|easy]. split_ltb. do 3 f_equal. lia.
Qed.

Lemma replace_replace t : forall sigma tau rho,
  (forall v, replace sigma (tau v) = rho v) -> replace sigma (replace tau t) = replace rho t.
Proof.
  induction t as [v|s parts IH] using ty_induction; intros sigma tau rho H; [apply H|].
  at_node IH. intros [i|i]; cbn [under]; rewrite <- H; split_ltb; try apply replace_lift.
  cbn [replace under]. now split_ltb.
Qed.

Lemma compose sigma tau t : replace sigma (replace tau t) = replace (fun v => replace sigma (tau v)) t.
Proof. now apply replace_replace. Qed.

Lemma replace_ext t : forall sigma tau, (forall v, sigma v = tau v) -> replace sigma t = replace tau t.
Proof.
  induction t as [v|s parts IH] using ty_induction; intros sigma tau H; [apply H|].
  at_node IH. intros []; cbn [under]; now rewrite H.
Qed.

Lemma replace_id t : forall sigma, (forall v, sigma v = Var v) -> replace sigma t = t.
Proof.
  induction t as [v|s parts IH] using ty_induction; intros sigma H; [apply H|].
  rewrite <- (map_parts_id parts) at 2. at_node IH.
  intros []; cbn [under]; rewrite H, lift_rename; split_ltb; try easy. cbn. do 2 f_equal. lia.
Qed.

Lemma under_zero sigma t : replace (under 0 sigma) t = replace sigma t.
Proof. apply replace_ext. intros []; cbn; now rewrite ?Nat.sub_0_r. Qed.

Lemma replace_node sigma s parts : binds s = O ->
  replace sigma (Node s parts) = Node s (map_parts (replace sigma) parts).
Proof. intros H. cbn. rewrite H. f_equal. apply map_parts_ext. intros. apply under_zero. Qed.

Lemma close_node theta s parts : binds s = O -> close theta (Node s parts) = Node s (map_parts (close theta) parts).
Proof. apply replace_node. Qed.

Lemma nth_part_map f i parts : f never = never -> nth_part i (map_parts f parts) = f (nth_part i parts).
Proof. intros H. unfold nth_part. revert i. induction parts; intros []; cbn; auto. Qed.

Lemma substitute_nil t : substitute [] t = t.
Proof. apply replace_id. intros [[]|]; reflexivity. Qed.

Lemma substitute_lift types t : substitute types (lift (length types) t) = t.
Proof.
  unfold substitute. rewrite lift_rename, (replace_rename t _ _ Var); [now apply replace_id|].
  intros [i|i]; cbn; [|easy]. rewrite nth_overflow by (rewrite rev_length; lia). do 2 f_equal. lia.
Qed.

Lemma arguments_inside types i : (i < length types)%nat -> arguments types (Bound i) = nth i (rev types) never.
Proof. intros. apply nth_indep. now rewrite rev_length. Qed.

Lemma arguments_outside types i : (length types <= i)%nat -> arguments types (Bound i) = Var (Bound (i - length types)).
Proof. intros. apply nth_overflow. now rewrite rev_length. Qed.

Lemma replace_substitute sigma types t :
  replace sigma (substitute types t) = substitute (map (replace sigma) types) (replace (under (length types) sigma) t).
Proof.
  pose proof (substitute_lift (map (replace sigma) types)) as unlift. rewrite map_length in unlift.
  unfold substitute in *. rewrite !compose. apply replace_ext. intros [i|i]; cbn [under]; [|now rewrite unlift].
  split_ltb; [|now rewrite unlift, arguments_outside].
  cbn [replace]. rewrite !arguments_inside, <- map_rev by now rewrite ?map_length.
  symmetry. apply (map_nth (replace sigma) _ never).
Qed.

Lemma substitute_instantiate types a t :
  substitute types (replace (under (length types) (arguments [a])) t) = substitute (a :: types) t.
Proof.
  pose proof (substitute_lift types) as unlift. unfold substitute in *. apply replace_replace.
  intros [i|i]; cbn [under]; [|now rewrite unlift]. split_ltb.
  - cbn [replace]. rewrite !arguments_inside by (cbn; lia). cbn. now rewrite app_nth1 by now rewrite rev_length.
  - rewrite unlift. cbn [arguments rev length app]. rewrite app_nth2, rev_length by now rewrite rev_length.
    f_equal. do 2 f_equal. lia.
Qed.

(* Scope. *)

Notation scoped delta t := (free_below delta t = true).
Definition parts_scoped delta (parts : list part) := forall p, In p parts -> scoped delta (fst p).

Lemma scoped_node delta s parts : scoped delta (Node s parts) <-> parts_scoped delta parts.
Proof. apply forallb_forall. Qed.

Lemma scoped_parts delta t : scoped delta t -> parts_scoped delta (parts_of t).
Proof. destruct t; [easy|apply scoped_node]. Qed.

Lemma scoped_nth delta i parts : parts_scoped delta parts -> scoped delta (nth_part i parts).
Proof. intros H. unfold nth_part. destruct (nth_in_or_default i parts (never, 0)) as [| ->]; auto. Qed.

Lemma scoped_map delta f parts :
  (forall p, In p parts -> scoped delta (f (fst p))) -> parts_scoped delta (map_parts f parts).
Proof. intros H p [q [<- ?]]%in_map_iff. now apply H. Qed.

Lemma scoped_more delta delta' t : scoped delta t -> delta <= delta' -> scoped delta' t.
Proof.
  induction t as [[]|s parts IH] using ty_induction; [easy|cbn; unfold index_of; lia|].
  rewrite !scoped_node. intros H ? p ?. auto.
Qed.

Lemma scoped_lift delta n t : scoped delta t -> scoped delta (lift n t).
Proof.
  rewrite lift_rename. generalize (Nat.add n). induction t as [[]|s parts IH] using ty_induction; [easy..|].
  intros f. cbn [rename]. rewrite !scoped_node. intros. apply scoped_map. auto.
Qed.

Definition keeps_scope delta (sigma : variable -> ty) := forall v, scoped delta (Var v) -> scoped delta (sigma v).

Lemma scoped_under delta n sigma : keeps_scope delta sigma -> keeps_scope delta (under n sigma).
Proof. intros H [] ?; cbn [under]; split_ltb; auto using scoped_lift. Qed.

Lemma scoped_replace delta t : forall sigma, keeps_scope delta sigma -> scoped delta t ->
  scoped delta (replace sigma t).
Proof.
  induction t as [v|s parts IH] using ty_induction; intros sigma H; [apply H|].
  cbn [replace]. rewrite !scoped_node. intros. apply scoped_map. auto using scoped_under.
Qed.

Lemma scoped_arguments delta types : (forall t, In t types -> scoped delta t) -> keeps_scope delta (arguments types).
Proof.
  intros H [i|i]; [intros _|easy]. cbn.
  destruct (nth_in_or_default i (rev types) (Var (Bound (i - length types)))) as [?%in_rev| ->]; auto.
Qed.

Lemma scoped_substitute delta types t :
  (forall t, In t types -> scoped delta t) -> scoped delta t -> scoped delta (substitute types t).
Proof. intros. apply scoped_replace; auto using scoped_arguments. Qed.

Lemma replace_scoped delta t : forall sigma tau,
  scoped delta t -> (forall v, scoped delta (Var v) -> sigma v = tau v) -> replace sigma t = replace tau t.
Proof.
  induction t as [v|s parts IH] using ty_induction; intros sigma tau S H; [now apply H|].
  rewrite scoped_node in S. at_node IH; auto. intros [] ?; cbn [under]; now rewrite H.
Qed.

Lemma close_agree delta theta theta' t :
  scoped delta t -> (forall i, i < delta -> theta i = theta' i) -> close theta t = close theta' t.
Proof.
  intros S H. apply (replace_scoped delta); auto. intros []; cbn; auto. intros. apply H. unfold index_of in *. lia.
Qed.

Lemma close_under_closed theta n t : scoped 0 t -> replace (under n (meanings theta)) t = t.
Proof.
  intros S. rewrite (replace_scoped 0 t _ Var); auto using replace_id.
  intros [i|i]; [|cbn; unfold index_of; lia]. intros _. cbn [under]. split_ltb; [easy|].
  rewrite lift_rename. cbn. do 2 f_equal. lia.
Qed.

Lemma close_closed theta t : scoped 0 t -> close theta t = t.
Proof. unfold close. rewrite <- under_zero. apply close_under_closed. Qed.

Lemma close_substitute_closed theta types t :
  scoped 0 t -> close theta (substitute types t) = substitute (map (close theta) types) t.
Proof. intros. unfold close. now rewrite replace_substitute, close_under_closed. Qed.

(* Equality. *)

Lemma same_shape_eq a b : same_shape a b = true -> a = b.
Proof. destruct a, b; cbn; intros; tidy; auto. f_equal. lia. Qed.

Lemma same_eq a : forall b, same a b = true -> a = b.
Proof.
  induction a as [[]|s parts IH] using ty_induction; intros [[]|s' parts'] H; try discriminate; cbn [same] in H.
  1,2: do 2 f_equal; lia.
  apply andb_prop in H as [->%same_shape_eq H]. f_equal. revert parts' H.
  induction parts as [|[]]; intros [|[]] H; cbn in *; tidy; auto. f_equal; auto.
  f_equal. apply (IH (t, z0)); auto.
Qed.

Lemma same_parts_eq parts parts' : same_parts parts parts' = true -> parts = parts'.
Proof. intros H. now injection (same_eq (Node STuple parts) (Node STuple parts') H). Qed.

Lemma is_shape s t : is s t = true -> exists parts, t = Node s parts.
Proof. destruct t; [easy|]. intros <-%same_shape_eq. eauto. Qed.

(* Turns the checker's tests of types into equations. *)
Ltac equations :=
  repeat (tidy; match goal with
  | H : same _ _ = true |- _ => apply same_eq in H
  | H : same_parts _ _ = true |- _ => apply same_parts_eq in H
  | H : is _ _ = true |- _ => apply is_shape in H
  end); tidy.
