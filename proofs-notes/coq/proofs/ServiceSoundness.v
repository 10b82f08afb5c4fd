(* Each service, given arguments of its type, traps or gives results of its type. *)
From Tal Require Export OperandSoundness.

Lemma no_results P W given : file_has P W given (file []).
Proof. now exists []. Qed.

Lemma one_result P W w t : has P W w t -> file_has P W (only_r1 (Some w)) (file [(t, 1)]).
Proof. eexists. split; [easy|]. intros ? ? [[= <- <-]|[]]. split; [easy|]. now exists w. Qed.

Section Services.
Context (P : program) (W : world) (L : locals) (WORLD : sound_world P W).
Notation h := (contents W).

Inductive served (results : ty) : option effect -> Prop :=
| served_trap : served results (Some (Stop Trapped))
| served_exit n : served results (Some (Stop (Exited n)))
| served_results W' given : evolves P W W' -> file_has P W' given results ->
    served results (Some (Continue (contents W') (after_call L given))).

Definition argument (r : Z) (t : ty) : Prop := exists w, read L r = Some w /\ has P W w t.

Lemma file_arguments wanted : file_has P W (registers L) (file wanted) ->
  Forall (fun p => argument (snd p) (fst p)) wanted.
Proof.
  intros (? & [= <-] & H). apply Forall_forall. intros [t r] [N ?]%H. unfold argument, read. cbn. now rewrite N.
Qed.

Lemma int_argument r : argument r int -> exists n, int_in L r = Some n.
Proof. unfold int_in. intros (w & -> & H). inv H; [now eexists|easy]. Qed.

Definition sequence_in (r : Z) (suits : object -> bool) (element : ty) (a : Z) (o : object) : Prop :=
  object_in h L r suits = Some a /\ is_sequence W a o element.

Lemma array_argument r t : argument r (array t) -> exists a o, sequence_in r is_array t a o /\ writable o = true.
Proof.
  intros (w & R & (a & o & -> & S & A & ?)%array_form); auto. exists a, o. unfold sequence_in, object_in. rewrite R.
  cbn.
  now rewrite (proj1 S), A.
Qed.

Lemma bytes_argument r : argument r bytes -> exists a o, sequence_in r is_text int a o /\ writable o = true.
Proof.
  intros (w & R & (a & o & -> & S & A & ?)%bytes_form); auto. exists a, o. unfold sequence_in, object_in. rewrite R.
  cbn.
  now rewrite (proj1 S), A.
Qed.

Lemma string_argument r : argument r string -> exists a o, sequence_in r is_text int a o.
Proof.
  intros (w & R & (a & o & -> & S & A)%string_form); auto. exists a, o. unfold sequence_in, object_in. rewrite R. cbn.
  now rewrite (proj1 S), A.
Qed.

Lemma text_argument r : argument r string -> exists text, text_in h L r = Some text.
Proof.
  intros (a & o & I & S)%string_argument. unfold text_in. rewrite I, (proj1 S).
  edestruct load_sequence as (ws & -> & _); eauto; [|now eexists]. destruct S as (_ & _ & ? & _). unfold inside. lia.
Qed.

Lemma new_sequence_sound t element n scan fill : t = array element \/ t = bytes /\ element = int ->
  (0 < n -> exists w, fill = Some w /\ has P W w element /\ (scan = false -> scalar (data P) element = true)) ->
  served (file [(t, 1)]) (new_sequence h L (layout_for t) n scan fill).
Proof.
  intros T F. unfold new_sequence, give. case_goal; [|constructor].
  edestruct (allocate_sound P W) with (t := t) as (W' & <- & ? & PSI); auto.
  - split; [easy|]. split; [cbn; arithmetic|]. split; [now destruct T as [->|[-> _]]|]. cbn. intros i ?.
    destruct F as (w & -> & ?); [lia|]. now destruct T as [->|[-> ->]].
  - constructor; auto. apply one_result. destruct T as [->|[-> _]]; now constructor.
Qed.

Lemma copy_sound suits element a o b o' : sequence_in 1 suits element a o -> sequence_in 3 suits element b o' ->
  writable o' = true -> argument 2 int -> argument 4 int -> argument 5 int -> served (file []) (copy h L suits).
Proof.
  unfold copy, in_range, give. intros [-> A] [-> B] ? [i ->]%int_argument [j ->]%int_argument [n ->]%int_argument.
  rewrite (proj1 A), (proj1 B). destruct (inside o i n) eqn:I; [|constructor].
  destruct (inside o' j n) eqn:J; [|constructor].
  eapply load_sequence in A as (ws & -> & <- & ?); eauto. eapply store_sequence in B as (h' & -> & ?); eauto.
  apply (served_results _ (with_heap W h')); auto using no_results.
Qed.

Lemma fill_sound : argument 1 bytes -> argument 2 int -> argument 3 int -> argument 4 int ->
  served (file []) (serve h L FillBytes).
Proof.
  cbn [serve]. unfold in_range, give.
  intros (a & o & [-> A] & ?)%bytes_argument [i ->]%int_argument [n ->]%int_argument [b ->]%int_argument.
  rewrite (proj1 A). destruct (inside o i n) eqn:I; [|constructor]. edestruct store_sequence as (h' & -> & ?); eauto.
  - unfold inside, count in *. rewrite repeat_length. lia.
  - apply Forall_forall. intros ? ->%repeat_spec. constructor. pose proof (unsigned_range 8 b). arithmetic.
  - apply (served_results _ (with_heap W h')); auto using no_results.
Qed.

Theorem serve_sound s types parts : service_type s = Node (SCode (length types)) parts ->
  file_has P W (registers L) (substitute types (nth_part 0 parts)) ->
  (s = NewScalars -> scalar (data P) (nth_part 1 (parts_of (substitute types (nth_part 0 parts)))) = true) ->
  served (substitute types (nth_part 1 parts)) (serve h L s).
Proof.
  unfold substitute, nth_part. intros T ARGUMENTS SCALAR.
  destruct s, types as [|t []]; try discriminate T; injection T as <-; cbn -[serve] in *;
    apply file_arguments in ARGUMENTS;
    repeat (apply Forall_cons_iff in ARGUMENTS as [? ARGUMENTS]); cbn [fst snd] in *.
  - destruct H0 as (w & R & ?). apply int_argument in H as [n N]. cbn. rewrite N, R.
    apply (new_sequence_sound (array t) t); auto.
    now exists w.
  - destruct H0 as (w & R & ?). apply int_argument in H as [n N]. cbn. rewrite N, R. erewrite scalar_not_pointer; eauto.
    apply (new_sequence_sound (array t) t); eauto.
  - apply (new_sequence_sound (array t) t); now auto.
  - apply int_argument in H as [n N]. cbn. rewrite N. apply (new_sequence_sound bytes int); auto. eexists.
    now repeat constructor.
  - apply array_argument in H, H1. tidy. eapply copy_sound; eauto.
  - apply string_argument in H. apply bytes_argument in H1. tidy. eapply copy_sound; eauto.
  - now apply fill_sound.
  - cbn. apply text_argument in H as [? ->], H0 as [? ->]. constructor; auto using evolves_refl. apply one_result.
    constructor. now case_goal.
  - cbn. apply text_argument in H as [? ->]. constructor.
  - cbn. apply int_argument in H as [? ->]. constructor.
Qed.

End Services.
