(* The instructions that go on to the next one can be performed, and leave the state that the checker says. *)
From Tal Require Export OperandSoundness.

Lemma item_raise_flag fields : forall i j t flag, item (raise_flag fields i) j = Some (t, flag) ->
  j = i \/ item fields j = Some (t, flag).
Proof.
  induction fields; cbn; [easy|]. intros i j t flag. destruct (i =? 0) eqn:?; cbn; case_goal; auto; [lia|].
  intros []%IHfields; auto. lia.
Qed.

Lemma has_initialise P W theta a s fields i : is_record s = true -> is_set W a i ->
  has P W (Pointer a) (close theta (Node s fields)) -> has P W (Pointer a) (close theta (Node s (raise_flag fields i))).
Proof.
  intros R S. rewrite !close_node by now apply record_binds.
  assert (E : forall fields i,
    map_parts (close theta) (raise_flag fields i) = raise_flag (map_parts (close theta) fields) i).
  { clear. induction fields; cbn; auto. intros. case_goal; cbn; f_equal; apply IHfields. }
  assert (A : forall fields i, all_initialised (raise_flag fields i) = all_initialised fields).
  { clear. induction fields; cbn; auto. intros. case_goal; cbn; f_equal; apply IHfields. }
  intros H. inv H; try easy. rewrite E. constructor; rewrite ?A; auto. intros j t flag [->|]%item_raise_flag; eauto.
Qed.

Lemma unary_word op n : is_word (unary op n).
Proof.
  destruct op; cbn [unary]; try apply wrap_word.
  - pose proof (unsigned_range 32 (little_endian (rev (octets_of n 4)))). arithmetic.
  - pose proof (signed_range (bits_in e) n). destruct e; cbn [bits_in] in *; arithmetic.
  - pose proof (unsigned_range (bits_in e) n). destruct e; cbn [bits_in] in *; arithmetic.
Qed.

Section Instructions.
Context (fpu : float_unit) (E : scope) (W : world) (theta : Z -> ty) (credit : Z) (G : state) (L : locals).
Notation P := (psi_of E).
Notation h := (contents W).
Context (WORLD : sound_world P W) (WF : wf (delta E) (now E) G).
Context (nu0 : valuation) (SAT : satisfies P W theta credit nu0 G L).
Notation "w ::: t" := (has P W w (close theta t)) (at level 70).
Notation perform := (perform fpu P h L).

Definition continues (G' : state) (e : option effect) : Prop :=
  exists W' L', e = Some (Continue (contents W') L') /\ evolves P W W' /\ fits_state P W' theta credit G' L'.

Lemma continues_here G' L' nu : satisfies P W theta credit nu G' L' -> continues G' (Some (Continue h L')).
Proof. exists W, L'. do 2 (split; auto using evolves_refl). now exists nu. Qed.

Lemma continues_there h' : evolves P W (with_heap W h') -> continues G (Some (Continue h' L)).
Proof.
  intros V. exists (with_heap W h'), L. do 2 (split; auto). exists nu0. eapply satisfies_later; eauto. apply V.
Qed.

Lemma names (ws : Z -> word) : exists nu, satisfies P W theta credit nu G L /\ forall k, nu (now E, k) = about W (ws k).
Proof. eapply fresh_names; eauto. now exists nu0. Qed.

Definition three (result a b : word) (k : Z) : word := match k with 1 => a | 2 => b | _ => result end.

Lemma result_sound nu G1 r c G' w : write_cell E G1 r (Some c) ==> G' -> satisfies P W theta credit nu G1 L ->
  cell_holds P W theta nu w c -> continues G' (result h L r w).
Proof. intros H S C. unfold result. eapply write_sound in H as [-> ?]; eauto. eapply continues_here; eauto. Qed.

Lemma define_sound r t G' w : define E G r t ==> G' -> w ::: t -> continues G' (result h L r w).
Proof.
  intros. destruct (names (fun _ => w)) as (nu & S & N). eapply result_sound; eauto.
  apply new_cell_holds; auto using has_register.
Qed.

Lemma write_int_sound nu G1 r f G' n : write_int E G1 r f ==> G' -> satisfies P W theta credit nu G1 L ->
  nu (result_name E) = about W (Int n) -> is_word n -> denotes (measures nu) f (measures nu (result_name E)) ->
  continues G' (result h L r (Int n)).
Proof.
  unfold measures at 2. intros H S N ? F. rewrite N in F. eapply result_sound; eauto. split; [now constructor|easy].
Qed.

Lemma mov_sound target source G' : check_mov E G target source ==> G' -> continues G' (perform (Mov target source)).
Proof.
  intros (c & C & H)%bind_ok. destruct (bind_ok _ _ _ C) as (t & T & _). eapply type_of_sound in T as (w & V & _);
    eauto.
  destruct (names (fun _ => w)) as (nu & S & N). cbn. rewrite V. eapply result_sound; eauto.
  eapply value_of_sound; eauto.
Qed.

Lemma swap_sound a b G' : check_swap E G a b ==> G' -> continues G' (perform (Swap a b)).
Proof.
  unfold check_swap, write_cell. intros H. steps. cbn [frame_size assign with_gamma] in *.
  rewrite <- (sat_frame _ _ _ _ _ _ _ SAT) in *. assert (F : forall r w, negb (is_float r) = true -> fits r w = true)
    by now intros r [[]|].
  cbn. unfold write. do 2 (rewrite only_if_true by (rewrite F by easy; assumption)). eapply continues_here.
  repeat apply satisfies_put; try apply SAT; assumption.
Qed.

Lemma store_field_sound base i expected w0 w : field_to_store base i ==> expected -> w0 ::: base -> w ::: expected ->
  exists a h', w0 = Pointer a /\ store_field h a i w = Some h' /\ evolves P W (with_heap W h') /\
    is_set (with_heap W h') a i.
Proof.
  unfold field_to_store. intros H B V. steps. destruct base as [|s fields]; [easy|].
  cbn [is_tuple_or_env parts_of] in *.
  rewrite close_node in B by now apply record_binds. apply has_field_type in V.
  eapply record_form in B as (a & o & -> & T & F & _ & R & ? & SIZE & _); auto. unfold map_parts in SIZE.
  rewrite count_map in SIZE.
  destruct (store_sound P W) with (3 := T) (4 := F) (first := i) (ws := [w]) as (h' & ? & ? & SET); auto.
  - unfold inside. change (count [w]) with 1. arithmetic.
  - cbn [item]. intros j ?. case_goal; intros; tidy. now rewrite Z.add_0_r, cell_type_record.
  - exists a, h'. unfold store_field. rewrite F, R. do 3 (split; [easy|]). apply SET. change (count [w]) with 1. lia.
Qed.

Lemma text_cells_sound n width : 0 <= width -> count (text_cells n width) = width /\
  Forall (fun w => has P W w int) (text_cells n width).
Proof.
  intros. unfold text_cells, count. rewrite <- (Z2Nat.id width) at 2 by easy. revert n.
  induction (Z.to_nat width) as [|k IH]; intros; cbn [octets_of map length]; [easy|]. destruct (IH (Z.shiftr n 8)).
  split; [lia|].
  do 2 (constructor; auto). pose proof (land_below 255 n). rewrite Z.land_comm. arithmetic.
Qed.

Lemma store_element_sound s t w : element_of E G false s ==> t -> is_word_slice false s = true -> w ::: t ->
  exists h' a, store_at h L (Element s) w = Some (h', a) /\ evolves P W (with_heap W h').
Proof.
  intros H N V. assert (width s = 1) as N1 by (unfold is_word_slice in N; arithmetic). cbn.
  eapply element_of_sound in H as (a & o & i & -> & S & I & ? & _); eauto; [|lia]. rewrite N1 in *.
  eapply store_sequence with (ws := [w]) in S as (h' & -> & ?); eauto. cbn. eauto.
Qed.

Lemma type_to_store_sound place expected w : type_to_store E G place ==> expected -> w ::: expected ->
  exists h' a, store_at h L place w = Some (h', a) /\ evolves P W (with_heap W h') /\
    forall r i, place = Field r i -> read L r = Some (Pointer a) /\ is_set (with_heap W h') a i.
Proof.
  intros H V. destruct place; cbn [type_to_store] in H; unfold element_to_store in H; steps.
  - use read_sound as (w0 & R & B%unfold_sound & _); auto. use store_field_sound as (a & h' & -> & S & ? & ?).
    exists h', a. cbn. rewrite R. cbn. rewrite S. do 2 (split; [easy|]). now intros ? ? [= <- <-].
  - eapply (static_has _ _ theta) in H0; eauto. use store_field_sound as (a & h' & [= <-] & S & ? & _). cbn. rewrite S.
    now exists h', static.
  - use store_element_sound as (h' & a & ? & ?). now exists h', a.
  - assert (0 <= width s) by (unfold is_word_slice in *; arithmetic).
    use element_of_sound as (a & o & i & LOCATE & S & I & WR & T).
    use read_cell_ok as [C _]. rewrite T in * by easy. inv V; [|easy]. cbn. rewrite LOCATE.
    destruct (text_cells_sound n (width s)) as [N ?]; auto.
    eapply store_sequence with (ws := text_cells n (width s)) in S as (h' & -> & ?); rewrite ?N; eauto;
      [now exists h', a|].
    apply WR. unfold type_at. rewrite C. now apply negb_true_iff.
Qed.

Lemma store_rule_sound place source barrier G' :
  check_store E G place source barrier ==> G' -> continues G' (perform (Store place source barrier)).
Proof.
  unfold check_store. intros H. steps. use type_of_sound as (w & V & T). cbn. rewrite V.
  rewrite <- (proj2 (place_of_sound E W theta credit nu0 G L WORLD SAT _)). set (p := place_of _ _) in *. clearbody p.
  eapply (subtype_sound P W theta) in T as T'; eauto. use type_to_store_sound as (h' & a & -> & EVOLVES & FIELD).
  rewrite only_if_true.
  - exists (with_heap W h'), (clobber_if barrier L rt). do 2 (split; [easy|]). exists nu0.
    apply satisfies_clobber; [|easy].
    assert (S : satisfies P (with_heap W h') theta credit nu0 G L) by (eapply satisfies_later; eauto; apply EVOLVES).
    unfold initialised. repeat case_goal; auto. destruct (FIELD _ _ eq_refl) as [R ?]. apply S in Heqo as (v & R' & C).
    rewrite R in R'. inv R'. eapply satisfies_assign; eauto. apply retyped_holds; auto. destruct C as [C _].
    destruct (type c) as [|s]; [easy|]. apply has_register, has_initialise; auto. now destruct s.
  - destruct barrier; [easy|]. destruct (scalar _ _) eqn:S;
      [rewrite (scalar_not_pointer P W) with (t := close theta x0); auto using scalar_close|].
    cbn in H3. unfold in_young in H3. cases_in H3. destruct (FIELD _ _ eq_refl) as [R _].
    apply SAT in Heqo as (v & R' & _ & N & _).
    apply is_young_eq, SAT in H3 as (a' & NEW & Y). rewrite R in R'. inv R'. rewrite N in Y. inv Y. unfold is_newest.
    rewrite NEW. lia.
Qed.

Lemma field_to_update base i : field_of E base i ==> int -> (i =? 0) && has_length base = false ->
  field_to_store base i ==> int.
Proof.
  unfold field_of, field_to_store. intros H N. rewrite N in H. case_in H; steps. rewrite H0, H1. exists [], []. cbn.
  unfold accept. f_equal.
  destruct base as [|s fields]; [easy|]. unfold field_type. cbn [parts_of] in *.
  destruct (item_exists fields i) as [[] I]; [arithmetic|].
  rewrite I in *. destruct s; auto. now destruct (i =? 0).
Qed.

Lemma update_sound op place source G' : check_update E G place source ==> G' ->
  continues G' (perform (Update op place source)).
Proof.
  intros (_ & FORM%need_ok & (t & T & (_ & INT%need_ok & ([] & S & <-%accept_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok.
  apply andb_prop in INT as [->%same_eq LENGTH%negb_true_iff]. eapply need_int_sound in S as (y & Y & _); eauto.
  remember (plain_form place) as f eqn:F. symmetry in F. apply plain_form_eq in F as ->; [|now intros ->].
  edestruct uncoerced_sound as (old & X & HAS); eauto. inv HAS; [|easy]. cbn [Effects.perform]. rewrite Y. unfold value.
  cbn. rewrite X. cbn.
  rewrite <- (proj2 (place_of_sound E W theta credit nu0 G L WORLD SAT _)). pose proof (arith_word op false n y) as V.
  apply (has_int P W _ []) in V. change int with (close theta int) in V. cbn [arith] in V.
  enough (exists h' a, store_at h L (place_of G f) (Int (wrap (exactly 64 op n y))) = Some (h', a) /\
    evolves P W (with_heap W h'))
    as (h' & a & -> & ?) by now apply continues_there.
  unfold uncoerced in T. destruct f; try easy; cbn [place_of] in *; [case_goal|..]; steps;
    try (eapply store_element_sound; eassumption).
  - use read_cell_ok as [C _].
    destruct (cell_sound E W theta credit nu0 G L SAT r x C) as (w0 & R & B%unfold_sound & _); auto.
    { cbn in X. apply SAT in C as (w0 & R & C & _). unfold register_has in C. case_in C; auto. tidy. now rewrite R in X.
      }
    apply field_to_update in T; [|cbn in LENGTH; unfold type_at in LENGTH; rewrite C in LENGTH; now destruct word].
    use store_field_sound as (a & h' & -> & S & ? & _). cbn. rewrite R. cbn. rewrite S. eauto.
  - match goal with I : item _ static = _ |- _ => rename I into STATIC end.
    apply field_to_update in T; [|cbn in LENGTH; unfold static_length in LENGTH; rewrite STATIC in LENGTH;
      now destruct word, (has_length _)].
    eapply (static_has _ _ theta) in STATIC; eauto. use store_field_sound as (a & h' & [= <-] & S & ? & _). cbn.
    rewrite S. eauto.
Qed.

Lemma arith_sound op narrow target a b G' :
  check_arith E G op narrow target a b ==> G' -> continues G' (perform (Arith op narrow target a b)).
Proof.
  unfold check_arith. intros H. steps. use need_int_sound as (y & Y & ?). use need_int_sound as (x & X & ?).
  cbn [Effects.perform]. unfold int_in. rewrite (register_value _ _ _ _ _ X), Y. cbn [as_int].
  destruct (names (three (Int (arith op narrow x y)) (Int x) (Int y))) as (nu & S & N).
  destruct (compute_sound (measures nu) (known G) (result_name E) op narrow (measure E G 1 (plain (Register a)) int)
    (measure E G 2 b int) x y);
    try (eapply measure_int; eauto; apply N); try apply S; auto; [unfold measures, result_name; now rewrite N|].
  eapply (write_int_sound nu); eauto using arith_word; [|apply N]. unfold knowing.
  case_goal; auto using satisfies_known.
Qed.

Lemma unary_sound op target source G' : check_unary E G op target source ==> G' ->
  continues G' (perform (Unary op target source)).
Proof.
  unfold check_unary. intros H. steps. use need_int_sound as (x & X & ?). cbn [Effects.perform]. rewrite X.
  cbn [as_int].
  destruct (names (three (Int (unary op x)) (Int x) (Int x))) as (nu & S & N). pose proof (unary_word op x) as WORD.
  assert (M : measures nu (result_name E) = unary op x) by (unfold measures, result_name; now rewrite N).
  eapply measure_int with (k := 1) in X; eauto; [|apply N]. eapply write_int_sound; eauto; [apply N|].
  pose proof (sat_known _ _ _ _ _ _ _ S).
  destruct op; cbn [unary_form]; [eapply combine_sound; eauto with forms..| | | |]; try apply atom_denotes; rewrite ?M;
    auto; cbn [unary].
  1: f_equal; lia.
  - pose proof (unsigned_range 32 (little_endian (rev (octets_of x 4)))). arithmetic.
  - apply signed_range. now destruct e.
  - pose proof (unsigned_range (bits_in e) x). destruct e; cbn [bits_in] in *; arithmetic.
Qed.

Lemma scale_sound target base scaled scale offset G' :
  check_scale E G target base scaled scale offset ==> G' ->
    continues G' (perform (Scale target base scaled scale offset)).
Proof.
  unfold check_scale. intros H. steps. use need_int_sound as (y & Y & ?). use need_int_sound as (x & X & ?).
  cbn [Effects.perform]. unfold int_in. rewrite (register_value _ _ _ _ _ Y).
  replace (int_or_zero L base) with (Some x) by (destruct base; cbn;
    [now rewrite (register_value _ _ _ _ _ X)|now inv X]).
  cbn [as_int]. destruct (names (three (Int (wrap (x + scale * y + offset))) (Int x) (Int y))) as (nu & S & N).
  eapply measure_int with (k := 1) in X; eauto; [|apply N]. eapply measure_int with (k := 2) in Y; eauto; [|apply N].
  eapply write_int_sound; eauto using wrap_word; [apply N|]. eapply combine_sound; eauto with forms; [apply S|..];
    unfold measures, result_name; rewrite N; cbn; [f_equal; lia|apply wrap_word].
Qed.

Lemma wide_sound divide b G' : check_wide E G b ==> G' -> continues G' (perform (Wide divide b)).
Proof.
  unfold check_wide, define. intros H. steps. use need_int_sound as (y & Y & ?). use need_int_sound as (x' & X & ?).
  repeat use write_cell_ok as ->. cbn [Effects.perform]. unfold int_in. rewrite (register_value _ _ _ _ _ X), Y.
  cbn [as_int].
  set (low := arith _ _ _ _). set (high := wrap _).
  destruct (names (three (Int high) (Int low) (Int low))) as (nu & S & N).
  apply continues_here with nu. repeat apply satisfies_put; auto; intros ? [= <-]; eexists; (split; [easy|]);
    apply new_cell_holds; auto; try apply N; constructor; apply wrap_word.
Qed.

Lemma float_arith_sound op target a b G' :
  check_float_arith E G target a b ==> G' -> continues G' (perform (FloatArith op target a b)).
Proof.
  unfold check_float_arith. intros H. steps. use need_float_sound as [y Y].
  use need_float_sound as [x X%register_value].
  cbn. rewrite X, Y. eapply define_sound; eauto. constructor. apply wrap_word.
Qed.

Lemma convert_sound op target source G' :
  check_convert E G op target source ==> G' -> continues G' (perform (Convert op target source)).
Proof.
  unfold check_convert. intros H.
  destruct op; steps; first [use need_float_sound as [x X]|use need_int_sound as (x & X & _)];
    cbn; rewrite X; (eapply define_sound; [eassumption|]); constructor; apply wrap_word.
Qed.

Lemma frame_sound n : continues (new_frame G n) (Some (Continue h (with_frame L n))).
Proof.
  apply continues_here with nu0. destruct SAT as [C]. split; auto. intros r c.
  change (cell_at (new_frame G n)) with (cell_at (keep (fun r => negb (is_slot r)) G)).
  rewrite cell_at_keep. intros [N%negb_true_iff H%C]%only_if_some. unfold read in *. now rewrite N in *.
Qed.

Lemma blank_object theta' s fields scan : is_record s = true -> count fields <= max_length ->
  scan || forallb (fun field => scalar (data P) (fst field)) fields = true ->
  object_has P W {| layout_of := layout_for (Node s fields); size := count fields; scanned := scan; cells :=
    tabulate (fun _ => None) |}
    (Node s (all_initialised (map_parts (close theta') fields))).
Proof.
  intros R ? S. split; [easy|]. split; [unfold count in *; cbn; lia|].
  split; [intros; cbn; unfold all_initialised, map_parts; now rewrite !count_map|].
  cbn [size scanned cells]. intros i [[t flag] I]%item_exists. split; [now destruct s|]. intros ->.
  apply (forallb_in _ _ _) with (2 := item_in _ _ _ I), (scalar_close _ theta') in S.
  rewrite cell_type_record by easy. unfold field_type, entry. rewrite item_map_parts, I. cbn. now repeat case_goal.
Qed.

Lemma malloc_sound target t words scan G' : check_malloc E G target t words scan ==> G' ->
  perform (Malloc target t words scan) = Some (Stop Trapped) \/ continues G' (perform (Malloc target t words scan)).
Proof.
  intros (_ & _ & (_ & BLANK%need_ok &
    (_ & SIZE%need_ok & (_ & SCAN%need_ok & (G1 & D & <-%accept_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok.
  destruct t as [|s fields]; [easy|]. apply andb_prop in BLANK as [R BLANK].
  cbn [Effects.perform parts_of is_tuple_or_env] in *.
  rewrite SIZE. cbn [only_if]. destruct (_ <=? max_length) eqn:?.
  - right. destruct (allocate_sound P W (world_typed _ _ WORLD)
      (Node s (all_initialised (map_parts (close theta) fields))) (count fields) scan None)
      as (W' & HEAP & EVOLVES & PSI); [apply (blank_object theta s fields scan); auto; lia|].
    pose proof (sound_world_evolves _ _ _ WORLD EVOLVES) as WORLD'.
    destruct (fresh_names P (fun _ => Pointer (unused h)) W' theta credit _ _ G L WF) as (nu & S & N).
    { exists nu0. apply (satisfies_later P W); auto. apply EVOLVES. }
    eapply (write_sound E W') with (w := Pointer (unused h)) in D as [-> []]; eauto.
    + exists W'. eexists. rewrite HEAP. do 2 (split; [easy|]). exists nu. split; auto. intros ? [= <-]. rewrite N.
      now eexists.
    + apply new_cell_holds, N; auto. apply has_register. rewrite close_node by now apply record_binds.
      constructor; auto.
      intros i t flag. rewrite item_map_parts. destruct (item fields i) eqn:I; [|easy]. intros [= _ <-].
      apply item_in, (forallb_in _ _ _ BLANK) in I. lia.
  - left. unfold define, write_cell in D. steps. unfold write, fits, in_frame.
    rewrite (sat_frame _ _ _ _ _ _ _ SAT), only_if_true; auto.
    destruct (is_float target); [now destruct s|easy].
Qed.

(* Vectors. *)

Lemma need_vector_sound f u : need_vector G f ==> u -> exists r v, f = Register r /\ as_vector (read L r) = Some v.
Proof.
  intros H%need_ok. destruct f; try easy. unfold type_at in H. case_in H; [|easy]. apply SAT in Heqo as (w & R & V & _).
  unfold register_has in V. rewrite H in V. destruct V as (a & b & ->). exists r, (a, b). now rewrite R.
Qed.

Lemma define_vector_sound target G' v : define_vector E G target ==> G' -> continues G' (vector_result h L target v).
Proof.
  unfold define_vector, vector_result. intros H. steps. rewrite H0.
  destruct (names (fun _ => Vector (fst v) (snd v))) as (nu & S & N).
  apply continues_here with nu, satisfies_put; [easy|now rewrite float_no_slot|]. intros ? [= <-]. eexists.
  split; [easy|].
  apply new_cell_holds; cbn; eauto.
Qed.

Lemma vector_place_sound place u : need_vector_place E G place ==> u -> (exists v, load_vector h L place = Some v) /\
  (match place with Byte s => negb (is SString (type_at G (sequence s))) | _ => true end = true ->
   forall low high, exists h', store_vector h L place low high = Some h' /\ evolves P W (with_heap W h')).
Proof.
  intros (t & H & NUMBER%need_ok)%bind_ok. destruct place; steps; cbn [load_vector store_vector];
    (eapply element_of_sound in H as (a & o & i & -> & S & I & WR & T); eauto; [|lia]); rewrite H0 in I;
    (edestruct load_sequence as (ws & LOAD & N & ALL); eauto); rewrite ?LOAD.
  - assert (NUM : forall w, w ::: t -> (exists n, as_number w = Some n) /\
      forall n, exists w', number_like w n = Some w' /\ w' ::: t).
    { apply orb_prop in NUMBER as [->%same_eq| ->%same_eq]; intros w V; inv V; try easy; cbn; (split; [eauto|]);
        intros; eexists; (split; [easy|]); constructor; apply wrap_word. }
    destruct ALL as [|x ? [[? X] X']%NUM [|y ? [[? Y] Y']%NUM []]]; unfold count in N; cbn [length] in N; try lia.
    rewrite X, Y. split; [eauto|]. intros _ low high. destruct (X' low) as (x' & -> & ?), (Y' high) as (y' & -> & ?).
    eapply store_sequence; eauto.
  - split; [eauto|]. intros ?%negb_true_iff low high. rewrite T in S by easy.
    eapply store_sequence; eauto. apply Forall_app. split; now apply text_cells_sound.
Qed.

Lemma packed_sound op target source G' : check_packed E G op target source ==> G' ->
  continues G' (perform (Packed op target source)).
Proof.
  intros H. destruct op; cbn in H; steps; cbn.
  - use vector_place_sound as [[v ->] _]. now apply define_vector_sound.
  - use need_float_sound as [x ->]. now apply define_vector_sound.
  - use need_vector_sound as (r & v & -> & ->). now apply define_vector_sound.
  - use need_vector_sound as (r & v & -> & ->). eapply define_sound; eauto. constructor. apply wrap_word.
  - use need_vector_sound as (r & v & -> & ->). eapply define_sound; eauto. constructor. apply wrap_word.
  - use need_vector_sound as (? & ? & [= <-] & ->). use need_vector_sound as (r & v & -> & ->).
    now apply define_vector_sound.
Qed.

Lemma packed_store_sound place source G' :
  check_packed_store E G place source ==> G' -> continues G' (perform (PackedStore place source)).
Proof.
  intros (? & [_ STORE]%vector_place_sound &
    (_ & WR%need_ok & (? & V%need_vector_sound & <-%accept_ok)%bind_ok)%bind_ok)%bind_ok.
  destruct V as (? & [low high] & [= <-] & V). cbn. rewrite V. destruct (STORE WR low high) as (h' & -> & ?).
  now apply continues_there.
Qed.

End Instructions.

(* The new variable stands for the package's witness. Γ does not mention it, so nothing else changes. *)
Lemma unpack_sound fpu E W theta credit G L nu0 alpha target source G' :
  sound_world (psi_of E) W -> 0 <= delta E -> wf (delta E) (now E) G -> satisfies (psi_of E) W theta credit nu0 G L ->
  check_unpack E G alpha target source ==> G' ->
  exists theta', (forall i, i < delta E -> theta' i = theta i) /\
    continues E W theta' credit G' (perform fpu (psi_of E) (contents W) L (Unpack alpha target source)).
Proof.
  intros WORLD ? WF SAT (c & C &
    (_ & [parts PACKAGE]%need_ok%is_shape & (_ & FRESH%need_ok & WRITE)%bind_ok)%bind_ok)%bind_ok.
  destruct (bind_ok _ _ _ C) as (t & T & _). eapply type_of_sound in T as (w & V & _); eauto.
  edestruct names with (ws := fun _ : Z => w) as (nu & S & N); eauto.
  edestruct value_of_sound with (nu := nu) as [HAS _]; eauto.
  rewrite PACKAGE in *. inv HAS; [easy|]. set (theta' i := if i =? alpha then witness else theta i).
  assert (AGREE : forall i, i < delta E -> theta' i = theta i) by (intros; unfold theta'; case_goal; [lia|easy]).
  exists theta'. split; [easy|]. apply (satisfies_types _ _ _ theta' _ _ _ _ _ _ WF) in S; auto.
  cbn. rewrite V. eapply result_sound; eauto. apply retyped_holds; [eapply value_of_sound; eauto|].
  apply (value_of_wf E (now E + 2)) in C as [SCOPED _]; auto; [|lia|eapply wf_more; eauto; lia].
  rewrite PACKAGE in SCOPED. pose proof (close_agree _ _ _ _ SCOPED AGREE) as [= SAME].
  apply has_register. cbn [parts_of]. rewrite close_package, SAME.
  change (close theta' (Var (Free alpha))) with (theta' alpha).
  unfold theta' at 1. now rewrite Z.eqb_refl.
Qed.
