(* What the words of each type are, and that subtyping and joins respect it. *)
From Tal Require Export Substitution Typing.

Global Arguments close : simpl never.
Global Arguments substitute : simpl never.
Global Arguments nth_part : simpl never.

Lemma later_refl W : later W W.
Proof. split; eauto. Qed.

Lemma later_trans W1 W2 W3 : later W1 W2 -> later W2 W3 -> later W1 W3.
Proof.
  intros [T1 O1] [T2 O2]. split; auto. intros a o (o2 & (o3 & ? & ? & ?)%O2 & ? & ?)%O1.
  exists o3. intuition (eauto; congruence).
Qed.

Lemma is_set_later W W' a i : later W W' -> is_set W a i -> is_set W' a i.
Proof. intros [_ O] (o & (o' & ? & ? & ?)%O & ?). exists o'. auto. Qed.

Lemma has_later P W W' w t : later W W' -> has P W w t -> has P W' w t.
Proof.
  intros L. pose proof (keeps_types _ _ L).
  induction 1; try solve [econstructor; intuition eauto using is_set_later].
Qed.

Lemma file_has_later P W W' given t : later W W' -> file_has P W given t -> file_has P W' given t.
Proof. intros L (ps & ? & H). exists ps. split; auto. intros ? ? (? & w & ? & ?)%H. eauto using has_later. Qed.

Lemma close_nth theta i parts : nth_part i (map_parts (close theta) parts) = close theta (nth_part i parts).
Proof. now apply nth_part_map. Qed.

Lemma all_initialised_map f fields : all_initialised (map_parts f fields) = map_parts f (all_initialised fields).
Proof. unfold all_initialised, map_parts. now rewrite !map_map. Qed.

Lemma all_initialised_twice fields : all_initialised (all_initialised fields) = all_initialised fields.
Proof. apply map_map. Qed.

Lemma nth_all_initialised i fields : nth_part i (all_initialised fields) = nth_part i fields.
Proof. unfold nth_part. revert i. induction fields; intros []; cbn; auto. Qed.

Lemma whole_all_initialised fields : whole fields = true -> all_initialised fields = fields.
Proof. unfold all_initialised. induction fields as [|[]]; cbn; intros; tidy; f_equal; auto. Qed.

Lemma item_map_parts f parts i : item (map_parts f parts) i = option_map (fun p => (f (fst p), snd p)) (item parts i).
Proof. apply item_map. Qed.

Lemma record_binds s : is_record s = true -> binds s = O.
Proof. now destruct s. Qed.

Lemma scalar_close d theta t : scalar d t = true -> scalar d (close theta t) = true.
Proof. now destruct t. Qed.

(* WF-Data *)
Definition data_ok (d : list data_type) := forall id k p, item (payloads (declaration d id)) k = Some p ->
  scoped 0 p /\ 0 <= constants (declaration d id) /\ exists first more, p = Node STuple ((first, 1) :: more) /\
    (tagged (declaration d id) = true -> let c := constants (declaration d id) + k in first = range c c).

Section Values.
Context (P : program) (W : world) (theta : Z -> ty) (DATA : data_ok (data P)).
Notation "w ::: t" := (has P W w (close theta t)) (at level 70).
Notation declaration := (declaration (data P)).

Lemma has_never w parts : ~ has P W w (Node SNever parts).
Proof. intros H. now inv H. Qed.

Lemma has_no_vector a b t : ~ has P W (Vector a b) t.
Proof. intros H. remember (Vector a b). induction H; easy || auto. Qed.

Lemma close_payload id types c :
  close theta (payload (declaration id) types c) = payload (declaration id) (map_parts (close theta) types) c.
Proof.
  unfold payload. case_goal; [|easy]. rewrite close_substitute_closed by (eapply DATA; eauto).
  unfold map_parts. now rewrite !map_map.
Qed.

Lemma payload_form w id types c : has P W w (payload (declaration id) types c) ->
  0 <= constants (declaration id) <= c /\ c < constructors (declaration id) /\
  exists a first more, w = Pointer a /\ payload (declaration id) types c = Node STuple ((first, 1) :: more) /\
    (tagged (declaration id) = true -> first = range c c).
Proof.
  unfold payload, constructors. case_goal; [|now intros ?%has_never]. intros H.
  pose proof (item_range _ _ _ Heqo). apply DATA in Heqo as (_ & ? & first & more & -> & T).
  do 2 (split; [lia|]). inv H. do 3 eexists. split; [easy|]. split; [reflexivity|]. intros ->%T. cbn.
  now rewrite Zplus_minus.
Qed.

(* A word of a data type, with its constructor. *)
Lemma data_form w id low high types : has P W w (Node (SData id low high) types) ->
  exists c, (low <= c <= high /\ 0 <= c < constructors (declaration id)) /\
    (forall low' high', low' <= c <= high' -> has P W w (Node (SData id low' high') types)) /\
    (w = Int c /\ 0 <= c < small_limit /\ c < constants (declaration id) \/
     has P W w (payload (declaration id) types c) /\ constants (declaration id) <= c /\ exists a, w = Pointer a).
Proof.
  intros H. inv H; [easy|..]; exists c.
  - split; [unfold constructors, count; lia|]. split; eauto using has.
  - edestruct payload_form as (? & ? & ? & ? & ? & ? & _); eauto. split; [lia|]. split; [eauto using has|].
    right. intuition eauto.
Qed.

Lemma scalar_not_pointer w t : scalar (data P) t = true -> has P W w t -> is_pointer w = false.
Proof.
  destruct t as [|[]]; try easy; cbn; intros S H; try now inv H.
  apply data_form in H as (c & ? & _ & [[-> _]|?]); [easy|lia].
Qed.

Lemma small_form w t : small (data P) t = true -> w ::: t ->
  exists n, w = Int n /\ low_of t <= n <= high_of t /\ 0 <= n < small_limit.
Proof.
  destruct t as [|[]]; try easy; rewrite close_node by easy; cbn; intros S H; [inv H; easy || eauto|].
  apply data_form in H as (c & [? _] & _ & [(-> & ? & _)|?]); [eauto|lia].
Qed.

Lemma unfold_sound w t : w ::: t -> w ::: unfold (data P) t.
Proof.
  destruct t as [|[]]; try easy. cbn. case_goal; auto. rewrite close_payload, close_node by easy.
  intros (c & ? & _ & [?|[? _]])%data_form; [lia|]. now replace low with c by lia.
Qed.

Lemma fewer_flags_sound w found s fields :
  is_record s = true -> fewer_flags found s fields = true -> w ::: found -> w ::: Node s fields.
Proof.
  unfold fewer_flags. intros R F. equations. rename x into old. cbn in H0.
  rewrite !close_node by now apply record_binds.
  assert (all_initialised old = all_initialised fields /\
          forall i t flag, item fields i = Some (t, flag) -> exists flag', item old i = Some (t, flag') /\
            flag <= flag')
    as [E I].
  { revert fields H0. induction old as [|[t flag] old IH]; intros [|[t' flag'] fields] A; cbn in *; equations; [easy|].
    destruct (IH fields) as [E I]; auto. split; [now f_equal|]. intros i ? ?.
    case_goal; intros; tidy; eauto with zarith. }
  intros H. inv H; try easy. constructor; auto; [now rewrite all_initialised_map, <- E, <- all_initialised_map|].
  intros i t flag G ?. rewrite item_map_parts in G. destruct (item fields i) as [[]|] eqn:F; cbn in G; tidy.
  apply I in F as (flag' & F & ?). match goal with I : forall i t flag, _ -> _ -> is_set _ _ _ |- _ => eapply I
    with (flag := flag') end;
    [now rewrite item_map_parts, F|lia].
Qed.

Lemma constructor_of_sound w found id low high types :
  constructor_of (data P) found id low high types = true -> w ::: found -> w ::: Node (SData id low high) types.
Proof.
  unfold constructor_of, within. destruct found as [|[] parts]; try easy; cbn [low_of high_of]; intros C H.
  - rewrite close_node in * by easy. inv H; [|easy]. constructor; lia.
  - destruct parts; [easy|]. apply andb_prop in C as [C E%same_eq]. rewrite <- E, close_payload in H.
    rewrite close_node by easy. eapply has_payload; [|eassumption]. unfold between in C. lia.
  - equations. rewrite close_node in * by easy. apply data_form in H as (c & ? & H & _). apply H. lia.
Qed.

Lemma subtype_sound w a b : subtype (data P) a b = true -> w ::: a -> w ::: b.
Proof.
  intros [->%same_eq|S]%orb_prop H; [easy|]. destruct b as [|[] parts]; try easy; cbn in S.
  - apply small_form in H as (n & -> & _ & ?); auto. constructor. unfold min_int, max_int, small_limit in *. lia.
  - equations. inv H; [|easy]. constructor. auto.
  - unfold within in S. tidy. apply small_form in H as (n & -> & ? & ?); auto. constructor; lia.
  - eapply fewer_flags_sound; eauto using unfold_sound.
  - eapply fewer_flags_sound; eauto using unfold_sound.
  - equations. cbn in *. rewrite close_node in * by easy. apply has_closure with (map_parts (close theta) x).
    + now rewrite all_initialised_map, whole_all_initialised.
    + rewrite !close_nth. congruence.
  - eauto using constructor_of_sound.
Qed.

Lemma int_form w t : subtype (data P) t int = true -> w ::: t -> exists n, w = Int n /\ min_int <= n <= max_int.
Proof. intros S H. eapply subtype_sound in H; eauto. inv H; easy || eauto. Qed.

Lemma float_form w t : subtype (data P) t float = true -> w ::: t -> exists n, w = Float n /\ min_int <= n <= max_int.
Proof. intros S H. eapply subtype_sound in H; eauto. inv H; easy || eauto. Qed.

Lemma join_as_data_sound w a b t : join_as_data (data P) a b = Some t -> w ::: a \/ w ::: b -> w ::: t.
Proof.
  destruct a as [|[] types]; try easy. intros [S [= <-]]%only_if_some [H|H].
  - rewrite close_node in H by easy. apply data_form in H as (c & ? & H & _).
    case_goal; rewrite close_node by easy; apply H; lia.
  - case_goal; [|eauto using subtype_sound]. destruct b as [|[] types']; try easy.
    assert (id0 = id /\ types' = types) as [-> ->] by (apply orb_prop in S as [[= ]%same_eq|S]; cbn in *;
      now equations).
    rewrite close_node in * by easy. apply data_form in H as (c & ? & H & _). apply H. cbn. lia.
Qed.

Lemma join_sound w a b t : join (data P) a b = Some t -> w ::: a \/ w ::: b -> w ::: t.
Proof.
  unfold join. intros J H. do 2 (case_in J; [tidy; destruct H; eauto using subtype_sound|]).
  destruct (if is_data b then _ else _) eqn:D.
  - tidy. case_in D; eapply join_as_data_sound; eauto; tauto.
  - unfold join_as_int in J. case_in J; [|apply only_if_some in J; tidy; destruct H; eauto using subtype_sound].
    tidy. destruct H as [H|H]; apply small_form in H as (n & -> & ? & ?); try (constructor; lia).
    + now destruct a as [|[]].
    + now destruct b as [|[]].
Qed.

(* Scope. *)

Lemma scoped_payload delta id types c :
  0 <= delta -> parts_scoped delta types -> scoped delta (payload (declaration id) types c).
Proof.
  intros ? H. unfold payload. case_goal; [|easy]. apply scoped_substitute; [intros ? (p & <- & ?)%in_map_iff; auto|].
  apply scoped_more with 0; auto. eapply DATA; eauto.
Qed.

Lemma scoped_unfold delta t : 0 <= delta -> scoped delta t -> scoped delta (unfold (data P) t).
Proof. destruct t as [|[]]; try easy. cbn [unfold]. case_goal; auto. rewrite scoped_node. apply scoped_payload. Qed.

Lemma scoped_join delta a b t : join (data P) a b = Some t -> scoped delta a -> scoped delta b -> scoped delta t.
Proof. unfold join, join_as_data, join_as_int, only_if. intros J. cases_in J; tidy; auto. Qed.

End Values.
