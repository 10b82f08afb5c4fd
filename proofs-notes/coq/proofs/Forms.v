(* Linear forms and facts say what is true of the measures of names. *)
From Tal Require Export Intervals Facts.

Lemma same_name_eq a b : same_name a b = true -> a = b.
Proof. destruct a, b. unfold same_name. cbn. intros. now tidy. Qed.

Lemma same_interval_eq i j : same_interval i j = true -> i = j.
Proof. destruct i, j. unfold same_interval. cbn. intros. now tidy. Qed.

Lemma all2_eq {A} (test : A -> A -> bool) :
  (forall x y, test x y = true -> x = y) -> forall xs ys, all2 test xs ys = true -> xs = ys.
Proof. intros T. induction xs; intros [] H; cbn in H; tidy; f_equal; auto. Qed.

Lemma same_affine_eq f g : same_affine f g = true -> f = g.
Proof.
  destruct f, g. unfold same_affine. cbn. intros. tidy. f_equal. eapply all2_eq; [|eassumption].
  intros [] []. cbn. intros. tidy. f_equal; auto using same_name_eq, same_interval_eq.
Qed.

Lemma same_fact_eq f g : same_fact f g = true -> f = g.
Proof.
  destruct f, g. unfold same_fact. cbn. intros. tidy. f_equal; auto using same_affine_eq.
  eapply all2_eq; [|eassumption].
  intros [] []. cbn. intros. tidy. f_equal; auto using same_name_eq, same_interval_eq.
Qed.

Lemma shared_incl a b f : In f (shared a b) -> In f a /\ In f b.
Proof.
  unfold shared. rewrite <- !rev_alt, (in_rev a), (in_rev b).
  enough (forall a b kept, In f (common a b kept) -> In f a /\ In f b \/ In f kept) as H by now intros [|[]]%H.
  clear. induction a as [|g a IH]; intros [|g' b] kept; cbn; auto. case_goal; auto.
  apply same_fact_eq in Heqb0 as <-. intros [|[]]%IH; tauto.
Qed.

(* Adding forms brings in no new atom. *)
Definition atoms (Q : name -> interval -> Prop) : list term -> Prop := Forall (fun t => Q (atom t) (birth t)).

Lemma add_term_atoms (Q : name -> interval -> Prop) t c ts : Q (atom t) (birth t) -> atoms Q ts ->
  atoms Q (add_term t c ts).
Proof. unfold atoms. intros T. induction 1; cbn; unfold weighted; repeat case_goal; auto. Qed.

Lemma plus_atoms Q f g times total :
  plus (Some f) (Some g) times = Some total -> atoms Q (terms f) -> atoms Q (terms g) -> atoms Q (terms total).
Proof. intros [_ [= <-]]%only_if_some F. cbn. induction 1; cbn; auto using add_term_atoms. Qed.

Section Meaning.
Variable mu : name -> Z.

Definition total_of (ts : list term) : Z := fold_right (fun t total => coefficient t * mu (atom t) + total) 0 ts.
Definition valid := atoms (fun a i => lies_in (mu a) i /\ is_word (mu a)).
Definition denotes (f : affine) (n : Z) : Prop := valid (terms f) /\ constant f + total_of (terms f) = n.
Definition may_denote (f : option affine) (n : Z) : Prop := forall g, f = Some g -> denotes g n.

Definition fact_holds (f : fact) : Prop :=
  (exists n, denotes (claim f) n /\ 0 <= n) /\ Forall (fun n => lies_in (mu (fst n)) (snd n)) (narrowed f).
Definition facts_hold : facts -> Prop := Forall fact_holds.

Lemma number_denotes n : denotes (number n) n.
Proof. split; [constructor|cbn; lia]. Qed.

Lemma some_denotes f n : denotes f n -> may_denote (Some f) n.
Proof. now intros ? ? [= <-]. Qed.

Lemma just_denotes n : may_denote (just n) n.
Proof. apply some_denotes, number_denotes. Qed.

Lemma atom_denotes a i n : mu a = n -> is_word n -> lies_in n i -> denotes (of_atom a i) n.
Proof. intros <- ? ?. split; [|cbn; lia]. constructor; [|constructor]. cbn. auto using or_else_sound. Qed.

Lemma add_term_total t c ts : total_of (add_term t c ts) = c * mu (atom t) + total_of ts.
Proof.
  unfold total_of. induction ts as [|s]; cbn; unfold weighted; repeat case_goal; cbn;
    try (rewrite <- (same_name_eq (atom s) (atom t)) by easy); nia.
Qed.

Lemma plus_denotes f g times x y : may_denote f x -> may_denote g y -> may_denote (plus f g times) (x + times * y).
Proof.
  intros F G total H. destruct f as [f|], g as [g|]; try easy.
  destruct (F f eq_refl) as [? <-], (G g eq_refl) as [? <-].
  split; [eapply plus_atoms; eauto|]. apply only_if_some in H as [_ [= <-]]. cbn [constant terms]. clear.
  induction (terms g); cbn [fold_right]; rewrite ?add_term_total; unfold total_of in *; cbn [fold_right]; nia.
Qed.

Lemma minus_denotes f g x y : may_denote f x -> may_denote g y -> may_denote (minus f g) (x - y).
Proof. replace (x - y) with (x + -1 * y) by lia. apply plus_denotes. Qed.

Hint Resolve number_denotes some_denotes just_denotes plus_denotes minus_denotes : forms.

Lemma interval_of_atom_sound known t : facts_hold known -> lies_in (mu (atom t)) (birth t) ->
  lies_in (mu (atom t)) (interval_of_atom known t).
Proof.
  induction 1 as [|f ? [_ N]]; cbn; auto. case_goal; auto. apply find_some in Heqo as [I <-%same_name_eq].
  rewrite Forall_forall in N. auto.
Qed.

Lemma interval_of_form_sound known f n : facts_hold known -> denotes f n -> lies_in n (interval_of_form known f).
Proof.
  intros K [V <-]. unfold interval_of_form. induction V as [|t ts [T _] _ IH]; cbn [fold_right total_of]; [arithmetic|].
  rewrite (Z.add_comm (_ * _)), Z.add_assoc. auto using add_intervals_sound, interval_of_atom_sound.
Qed.

Lemma evident_sound known f n : facts_hold known -> may_denote f n -> evident known f = true -> 0 <= n.
Proof.
  destruct f as [f|]; [|easy]. intros K F. pose proof (interval_of_form_sound _ _ _ K (F f eq_refl)). cbn. arithmetic.
Qed.

Lemma as_word_sound known f n g i : facts_hold known -> may_denote f n -> as_word known f = Some (g, i) ->
  denotes g n /\ lies_in n i /\ is_word n.
Proof.
  destruct f as [f|]; [|easy]. intros K F [? [= <- <-]]%only_if_some. specialize (F f eq_refl).
  pose proof (interval_of_form_sound _ _ _ K F). do 2 (split; [easy|]). arithmetic.
Qed.

(* By how much a term falls short of its greatest value. *)
Lemma shortfall known f n t : facts_hold known -> denotes f n -> In t (terms f) ->
  let i := interval_of_atom known t in
  n + coefficient t * ((if coefficient t <? 0 then low i else high i) - mu (atom t)) <= high (interval_of_form known f).
Proof.
  intros K [V <-]. unfold interval_of_form. induction V as [|s ts [T _] V IH]; [easy|].
  apply (interval_of_atom_sound known) in T as [? ?]; auto. cbn [fold_right total_of In]. fold (total_of ts).
  unfold add_intervals at 1. intros [->|I%IH].
  - destruct (interval_of_form_sound known (Build_affine (constant f) ts) _ K (conj V eq_refl)) as [_ U].
    unfold interval_of_form in U. cbn [constant terms] in U. case_goal; cbn [high]; lia.
  - cbn zeta in I. destruct (coefficient s <? 0) eqn:?; cbn [high]; nia.
Qed.

Lemma learn_sound now known f n : facts_hold known -> may_denote f n -> 0 <= n -> facts_hold (learn now known f).
Proof.
  intros K F N. unfold learn. destruct f as [f|]; auto. specialize (F f eq_refl). case_goal; auto.
  constructor; auto. split; [eauto|]. apply Forall_map, Forall_forall. intros t I.
  pose proof (shortfall _ _ _ _ K F I) as S. destruct F as [V _]. destruct (proj1 (Forall_forall _ _) V t I) as [T ?].
  apply (interval_of_atom_sound known) in T; auto. cbn [narrow_atom fst snd]. cbn zeta in S.
  set (most := high (interval_of_form _ _)) in *. set (i := interval_of_atom _ _) in *. unfold clamp.
  destruct (coefficient t) as [|c|c]; [easy|..]; cbn in S; cbn [Z.abs].
  - assert (high i - mu (atom t) <= most / Z.pos c) by (apply Z.div_le_lower_bound; lia). clear S. arithmetic.
  - assert (mu (atom t) - low i <= most / Z.pos c) by (apply Z.div_le_lower_bound; lia). clear S. arithmetic.
Qed.

Ltac learning := repeat (eapply learn_sound; [|solve [eauto 6 with forms]|]); auto.

Lemma knows_sound known f n : facts_hold known -> may_denote f n -> knows known f = true -> 0 <= n.
Proof.
  intros K F [|H]%orb_prop; [eauto using evident_sound|]. destruct f as [f|]; tidy.
  apply existsb_exists in H0 as (k & I & <-%same_affine_eq). destruct (F _ eq_refl) as [_ <-].
  now destruct (proj1 (Forall_forall _ _) K k I) as [(? & [_ <-] & ?) _].
Qed.

Lemma learn_order_sound now known (is_unsigned : bool) strict f g x y :
  facts_hold known -> may_denote f x -> may_denote g y -> is_word x -> is_word y ->
  (if is_unsigned then as_unsigned x + Z.b2z strict <= as_unsigned y else x + Z.b2z strict <= y) ->
  facts_hold (learn_order now known is_unsigned strict f g).
Proof.
  intros K F G X Y H. unfold learn_order. destruct is_unsigned; [|learning; lia]. case_goal; auto.
  apply (evident_sound _ _ y) in Heqb; auto. unfold as_unsigned in H. cases_in H; learning; arithmetic.
Qed.

Lemma learn_outcome_sound now known r f g x y :
  facts_hold known -> may_denote f x -> may_denote g y -> is_word x -> is_word y ->
  facts_hold (learn_outcome now known r (related r x y) f g).
Proof.
  intros K F G X Y. destruct r; cbn [learn_outcome related]; auto.
  2-5: case_goal; eapply learn_order_sound; eauto; cbn; lia.
  case_goal; [learning; lia|].
  do 2 (case_goal; [eapply knows_sound in Heqb0 || eapply knows_sound in Heqb1; eauto with forms; learning; lia|]).
  easy.
Qed.

Lemma combine_sound known a otherwise f g times x y :
  facts_hold known -> may_denote f x -> may_denote g y -> mu a = wrap (x + times * y) -> lies_in (mu a) otherwise ->
  denotes (combine known a otherwise f g times) (mu a).
Proof.
  intros K F G A O. assert (is_word (mu a)) by (rewrite A; apply wrap_word). unfold combine.
  destruct (as_word known (plus _ _ _)) as [[]|] eqn:T.
  - apply (as_word_sound _ _ (x + times * y)) in T as (? & _ & ?); auto with forms. rewrite A, wrap_id; auto.
  - destruct (as_word known f) as [[? i]|] eqn:X, (as_word known g) as [[? j]|] eqn:Y; auto using atom_denotes.
    eapply as_word_sound in X as (_ & X & _), Y as (_ & Y & _); eauto.
    pose proof (add_intervals_sound _ _ _ _ times X Y).
    split; [|cbn; lia]. constructor; [|constructor]. split; [|easy]. cbn. unfold or_else. case_goal; [|easy].
    now rewrite A, wrap_id by arithmetic.
Qed.

Theorem compute_sound known a op narrow f g x y :
  facts_hold known -> denotes f x -> denotes g y -> is_word x -> is_word y -> mu a = arith op narrow x y ->
  denotes (fst (compute known a op narrow f g)) (mu a) /\ facts_hold (snd (compute known a op narrow f g)).
Proof.
  intros K F G X Y A. pose proof (interval_of_form_sound _ _ _ K F) as I.
  pose proof (interval_of_form_sound _ _ _ K G) as J.
  pose proof (interval_of_result_sound op narrow _ _ _ _ X Y I J) as B. rewrite <- A in B. unfold compute, small_factor.
  set (i := interval_of_form known f) in *. set (j := interval_of_form known g) in *.
  set (bounds := interval_of_result _ _ _ _) in *. clearbody i j bounds.
  assert (R : denotes (of_atom a bounds) (mu a)) by (apply atom_denotes; auto; rewrite A; apply arith_word).
  assert (Q : single j && between 0 (low j) 30 = true -> mu a = wrap (Z.shiftr x y) ->
              0 <= x + - 2 ^ low j * mu a <= 2 ^ low j - 1).
  { intros ? ->. replace (low j) with y by arithmetic. assert (0 < 2 ^ y) by (apply Z.pow_pos_nonneg; arithmetic).
    rewrite Z.shiftr_div_pow2 by arithmetic. clear - X H0. generalize dependent (2 ^ y). intros d D.
    rewrite wrap_id; [Z.div_mod_to_equations; lia|].
    split; [apply Z.div_le_lower_bound|apply Z.div_le_upper_bound]; unfold min_int, max_int in *; lia. }
  destruct narrow; [easy|]. cbn [arith] in A.
  destruct op; cbn [exactly] in A; repeat case_goal; cbn [fst snd]; split; auto.
  all: try (eapply combine_sound; eauto with forms; rewrite A; f_equal).
  all: try (assert (low j = y) as E by arithmetic; rewrite ?(Z.mod_small y) in * by arithmetic).
  1,2,7: rewrite ?E; lia.
  1: replace (low i) with x by arithmetic; lia.
  1-3: pose proof (land_below x y); pose proof (land_below y x) as C; rewrite Z.land_comm in C;
       rewrite wrap_id in A by arithmetic; learning; arithmetic.
  - unfold unsigned in A. rewrite Z.mod_small in A by arithmetic. apply andb_prop in Heqb as [S _]. specialize (Q S A).
    learning; lia.
  - rewrite signed_id in A by easy. specialize (Q eq_refl A). learning; lia.
Qed.

Theorem proves_sound known goal s n : facts_hold known -> may_denote goal n -> proves known goal s = true -> 0 <= n.
Proof.
  intros K G. unfold proves. destruct (Z.le_gt_cases 0 n) as [|N]; [easy|].
  assert (D : exists m, may_denote (minus (just (-1)) goal) m /\ 0 <= m) by (eexists; split; [eauto with forms|lia]).
  set (denial := minus _ _) in *. clearbody denial. set (add := fun total a => plus _ _ _).
  assert (T : forall f, (exists m, may_denote f m /\ 0 <= m) -> exists m, may_denote (fold_left add s f) m /\ 0 <= m).
  { induction s as [|[place times]]; cbn [fold_left]; auto. intros f (m & ? & ?). apply IHs. unfold add. cbn [fst snd].
    set (addend := if _ =? 0 then _ else _). assert (exists k, may_denote addend k /\ 0 <= k) as (k & ? & ?).
    { subst addend. case_goal; auto. case_goal; [|exists 0; split; auto with forms; lia].
      destruct (proj1 (Forall_forall _ _) K _ (item_in _ _ _ Heqo)) as [(? & ? & ?) _]. eauto with forms. }
    eexists. split; [eauto with forms|lia]. }
  destruct (T _ D) as (m & M & ?). case_goal; [|easy]. pose proof (interval_of_form_sound _ _ _ K (M _ eq_refl)).
  arithmetic.
Qed.

End Meaning.

Global Hint Resolve number_denotes some_denotes just_denotes plus_denotes minus_denotes : forms.
