(* Taking a successful check apart, and the laws of the checker's register files. *)
From Tal Require Export Heap Age Declarations.

(* Which sums a check uses never matters to soundness. *)
Definition succeeds {A} (c : check A) (a : A) : Prop := exists before after, c before = Accepted a after.
Infix "==>" := succeeds (at level 70).

Lemma bind_ok {A B} (c : check A) (k : A -> check B) b : bind c k ==> b -> exists a, c ==> a /\ k a ==> b.
Proof. unfold bind, succeeds. intros (s & s' & H). case_in H; [eauto 8|easy]. Qed.

Lemma accept_ok {A} (a b : A) : accept a ==> b -> a = b.
Proof. now intros (? & ? & [=]). Qed.

Lemma refuse_ok {A} why (a : A) : refuse why ==> a -> False.
Proof. now intros (? & ? & [=]). Qed.

Lemma need_ok why b u : need why b ==> u -> b = true.
Proof. destruct b; [easy|intros []%refuse_ok]. Qed.

Lemma given_ok {A} why (o : option A) a : given why o ==> a -> o = Some a.
Proof. destruct o; [now intros ->%accept_ok|intros []%refuse_ok]. Qed.

Ltac steps :=
  repeat match goal with
  | H : bind _ _ ==> _ |- _ => apply bind_ok in H as (? & ? & H)
  | H : accept _ ==> _ |- _ => apply accept_ok in H
  | H : refuse _ ==> _ |- _ => destruct (refuse_ok _ _ H)
  | H : need _ _ ==> _ |- _ => apply need_ok in H
  | H : need_type _ _ _ _ ==> _ |- _ => apply need_ok in H
  | H : given _ _ ==> _ |- _ => apply given_ok in H
  | H : static_at _ _ ==> _ |- _ => apply given_ok in H
  | H : only_if _ _ = Some _ |- _ => apply only_if_some in H
  | H : (let _ := _ in _) ==> _ |- _ => cbv zeta in H
  | u : unit |- _ => destruct u
  | _ => progress equations
  end.

(* Applies a lemma to the latest successful check that it fits. *)
Tactic Notation "use" uconstr(lemma) "as" simple_intropattern(p) :=
  match goal with H : _ ==> _ |- _ => eapply lemma in H; [|solve [eauto]..]; revert H; intros p end.

Lemma each_ok {A} (l : list A) f u : each l f ==> u -> forall x, In x l -> f x ==> tt.
Proof. induction l; cbn [each In]; [easy|]. intros H x [<-|]; steps; auto. Qed.

Lemma fold_ok {A B} (Q : B -> Prop) (l : list A) f :
  (forall x b b', In x l -> f b x ==> b' -> Q b -> Q b') -> forall b b', fold l b f ==> b' -> Q b -> Q b'.
Proof. induction l; cbn [fold In]; intros F b b' H ?; steps; eauto 7. Qed.

Lemma in_scope_ok E t u : in_scope E t ==> u -> scoped (delta E) t.
Proof. unfold in_scope, need_in_scope. intros. now steps. Qed.

Lemma word_cell_ok G r c : word_cell G r = Some c -> cell_at G r = Some c /\ is SVector (type c) = false.
Proof. unfold word_cell. case_goal; [|easy]. intros [?%negb_true_iff [= <-]]%only_if_some. auto. Qed.

Lemma read_cell_ok G r c : read_cell G r ==> c -> cell_at G r = Some c /\ is SVector (type c) = false.
Proof. intros ?%given_ok. now apply word_cell_ok. Qed.

Lemma write_cell_ok E G r c G' : write_cell E G r c ==> G' -> G' = assign G r c.
Proof. unfold write_cell. intros. now steps. Qed.

Lemma look_up_filter wanted g r : look_up (filter (fun e => wanted (fst e)) g) r = only_if (wanted r) (look_up g r).
Proof.
  induction g as [|[r' c]]; cbn; [now destruct (wanted r)|].
  destruct (Z.eqb_spec r' r) as [->|N]; case_goal; cbn; rewrite ?Z.eqb_refl, ?IHg; auto. now case_goal; [lia|].
Qed.

Lemma cell_at_keep wanted G r : cell_at (keep wanted G) r = only_if (wanted r) (cell_at G r).
Proof. apply look_up_filter. Qed.

Lemma cell_at_assign G r c r' : cell_at (assign G r c) r' = if r' =? r then c else cell_at G r'.
Proof.
  unfold cell_at. cbn. rewrite (look_up_filter (fun x => negb (x =? r))), (Z.eqb_sym r r'). now destruct (r' =? r).
Qed.

Lemma cell_at_map f G r : cell_at (map_cells f G) r = let? c := cell_at G r in f r c.
Proof. unfold cell_at. cbn. induction (gamma G) as [|[r' c]]; cbn; auto. destruct (Z.eqb_spec r' r); now subst. Qed.

Lemma knows_bound_in G i a : knows_bound G i a = true -> In (Some (i, a)) (bounds G).
Proof. intros ([[]|] & ? & ?)%existsb_exists; tidy. now rewrite <- (same_name_eq n i), <- (same_name_eq n0 a). Qed.

Lemma is_young_eq G n : is_young G n = true -> young G = Some n.
Proof. unfold is_young. case_goal; [now intros ->%same_name_eq|easy]. Qed.

Lemma same_value_eq c d : same_value c d = true -> named c = named d /\ measure_of c = measure_of d.
Proof. intros [?%same_name_eq ?%same_affine_eq]%andb_prop. auto. Qed.

Lemma in_firstn {A} n (l : list A) x : In x (firstn n l) -> In x l.
Proof. rewrite <- (firstn_skipn n l) at 2. auto with datatypes. Qed.

Lemma plain_form_eq v f : plain_form v = f -> f <> Junk -> v = plain f.
Proof. destruct v as [? []]; cbn; intros; now subst. Qed.

(* What the declarations' rules give the blocks' rules. *)
Record declared (P : program) : Prop := {
  declared_data : data_ok (data P);
  declared_blocks : forall i b, item (blocks P) i = Some b ->
    scoped 0 (block_type b) /\ exists parts, block_type b = Node (SCode (variables_of b)) parts;
  declared_statics : forall i s, item (statics P) i = Some s -> scoped 0 (static_type s);
  declared_imports : forall i m, item (imports P) i = Some m -> scoped 0 (code_type (import_signature m)) }.

Global Hint Resolve declared_data : core.
Global Arguments cell_at : simpl never.
Global Arguments subtype : simpl never.
Global Arguments new_cell : simpl never.
