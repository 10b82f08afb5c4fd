(* The interval of each operation holds its wrapped result. *)
From Tal Require Export Basics Linear.

Definition lies_in (n : Z) (i : interval) : Prop := low i <= n <= high i.
Notation is_word n := (min_int <= n <= max_int).

Ltac arithmetic :=
  unfold lies_in, lies_within, contains, between, index_of, single, hull, any_word, any_half, of_unsigned, of_signed,
    min_int, max_int, max_length, small_limit in *;
  cbn [low high] in *; lia.

Lemma unsigned_range bits n : 0 <= bits -> 0 <= unsigned bits n < 2 ^ bits.
Proof. intros. apply Z.mod_pos_bound. lia. Qed.

Lemma signed_range bits n : 0 < bits -> lies_in (signed bits n) (of_signed bits).
Proof.
  intros. pose proof (unsigned_range bits (n + 2 ^ (bits - 1))). pose proof (Z.pow_succ_r 2 (bits - 1)) as E.
  replace (Z.succ (bits - 1)) with bits in E by lia. unfold signed, unsigned in *. arithmetic.
Qed.

Lemma wrap_word n : is_word (wrap n).
Proof. unfold wrap. pose proof (signed_range 64 n). case_goal; arithmetic. Qed.

Lemma wrap_id n : is_word n -> wrap n = n.
Proof. unfold wrap. case_goal; arithmetic. Qed.

Lemma arith_word op narrow a b : is_word (arith op narrow a b).
Proof.
  destruct narrow; [|apply wrap_word]. pose proof (unsigned_range 32 (exactly 32 op a b)). unfold arith. arithmetic.
Qed.

Lemma or_else_sound n i any : lies_in n i -> lies_in n any -> lies_in n (or_else i any).
Proof. unfold or_else. now case_goal. Qed.

Lemma add_intervals_sound a b x y times : lies_in a x -> lies_in b y ->
  lies_in (a + times * b) (add_intervals x y times).
Proof. unfold lies_in, add_intervals. case_goal; cbn; nia. Qed.

Lemma between_products a b c d : b <= c <= d -> Z.min (a * b) (a * d) <= a * c <= Z.max (a * b) (a * d).
Proof.
  intros. destruct (Z.le_ge_cases 0 a); [assert (a * b <= a * c <= a * d)|assert (a * d <= a * c <= a * b)]; nia.
Qed.

Lemma product_sound a b x y : lies_in a x -> lies_in b y -> lies_in (a * b) (product x y).
Proof.
  intros A B. pose proof (between_products b _ _ _ A) as H. rewrite !(Z.mul_comm b) in H.
  pose proof (between_products (low x) _ _ _ B). pose proof (between_products (high x) _ _ _ B).
  clear A B. unfold lies_in, product. cbn. lia.
Qed.

Ltac bitwise := apply Z.bits_inj'; intros ? ?;
  repeat rewrite ?Z.ldiff_spec, ?Z.land_spec, ?Z.lor_spec, ?Z.lxor_spec, ?Z.bits_0;
  repeat match goal with |- context [Z.testbit ?a ?n] => destruct (Z.testbit a n) end; reflexivity.

Lemma land_below a b : 0 <= a -> 0 <= Z.land a b <= a.
Proof. intros. apply Z.ldiff_le; [easy|bitwise]. Qed.

Lemma lor_above a b : 0 <= a -> 0 <= b -> a <= Z.lor a b.
Proof. intros. apply Z.ldiff_le; [now apply Z.lor_nonneg|bitwise]. Qed.

Lemma unsigned_bitwise f bits a b : In f [Z.land; Z.lor; Z.lxor] -> 0 <= bits ->
  unsigned bits (f a b) = f (unsigned bits a) (unsigned bits b).
Proof. intros F ?. unfold unsigned. rewrite <- !Z.land_ones by easy. destruct F as [<-|[<-|[<-|[]]]]; bitwise. Qed.

Lemma bit_width_spec n : 0 <= n -> 0 <= bit_width n /\ n < 2 ^ bit_width n.
Proof.
  intros. unfold bit_width. case_goal; [lia|]. pose proof (Z.log2_nonneg n). split; [lia|]. apply Z.log2_spec. lia.
Qed.

Lemma bitwise_sound f a b x y any : In f [Z.land; Z.lor; Z.lxor] -> lies_in a x -> lies_in b y ->
  bitwise x y any = any \/ lies_in (f a b) (bitwise x y any).
Proof.
  unfold bitwise, lies_in. intros F A B. case_goal; [now left|right].
  pose proof (lor_above (high x) (high y)). pose proof (lor_above (high y) (high x)) as Y. rewrite Z.lor_comm in Y.
  destruct (bit_width_spec (Z.lor (high x) (high y))) as [N ?]; [lia|].
  pose proof (unsigned_range _ (f a b) N) as R. rewrite unsigned_bitwise in R by easy. unfold unsigned in R.
  rewrite !Z.mod_small in R by lia. cbn. lia.
Qed.

Lemma shifted_sound a x n : 0 <= n -> lies_in a x -> lies_in (Z.shiftr a n) (shifted x n).
Proof. intros N []. split; cbn; rewrite !Z.shiftr_div_pow2 by easy; apply Z.div_le_mono; lia. Qed.

Lemma shift_leaves a n : 0 <= n < 64 -> 0 <= a < 2 ^ 64 -> lies_in (Z.shiftr a n) (of_unsigned (64 - n)).
Proof.
  intros. rewrite Z.shiftr_div_pow2 by lia. assert (a / 2 ^ n < 2 ^ (64 - n)).
  { apply Z.div_lt_upper_bound; [lia|]. now rewrite <- Z.pow_add_r, Zplus_minus by lia. }
  split; cbn; [apply Z.div_pos|]; lia.
Qed.

Lemma signed_id a : is_word a -> signed 64 a = a.
Proof. intros. unfold signed. rewrite Z.mod_small; arithmetic. Qed.

Lemma result_interval_sound op (narrow : bool) a b x y (any := if narrow then any_half else any_word) :
  lies_in a any -> lies_in b any -> lies_in a x -> lies_in b y ->
  result_interval op narrow x y any = any \/
  lies_in (exactly (if narrow then 32 else 64) op a b) (result_interval op narrow x y any).
Proof.
  intros A' B' A B. destruct op; cbn [result_interval exactly]; auto using product_sound.
  2,3: apply bitwise_sound; cbn; auto.
  - unfold masked. pose proof (land_below a b). pose proof (land_below b a) as C. rewrite Z.land_comm in C.
    clearbody any. unfold lies_in in *. destruct (0 <=? low x) eqn:?, (0 <=? low y) eqn:?; cbn; auto; right; lia.
  - destruct (single y && _) eqn:K; [right|now left]. assert (b = low y) as <- by arithmetic.
    rewrite (Z.mod_small b) by arithmetic. destruct (0 <=? low x) eqn:?.
    + unfold unsigned. rewrite Z.mod_small by (destruct narrow; subst any; arithmetic).
      apply shifted_sound; [arithmetic|easy].
    + pose proof (unsigned_range 32 a). pose proof (unsigned_range 64 a).
      apply shift_leaves; destruct narrow; arithmetic.
  - destruct (single y && _ && _) eqn:K; [right|now left]. destruct narrow; [lia|].
    assert (b = low y) as <- by arithmetic.
    rewrite Z.mod_small, signed_id by (easy || arithmetic). apply shifted_sound; [arithmetic|easy].
Qed.

Lemma narrow_operands op a b : In op [Mul; And; Or; Xor; Shr] ->
  arith op true a b = arith op true (unsigned 32 a) (unsigned 32 b).
Proof.
  assert (U : forall n, unsigned 32 (unsigned 32 n) = unsigned 32 n) by (intros; now apply Z.mod_mod).
  intros [<-|[<-|[<-|[<-|[<-|[]]]]]]; cbn [arith exactly]; [now apply Z.mul_mod|..].
  1-3: rewrite !unsigned_bitwise, !U by (cbn; auto || lia); easy.
  rewrite U. do 2 f_equal. unfold unsigned. Z.div_mod_to_equations. lia.
Qed.

Theorem interval_of_result_sound op narrow a b x y :
  is_word a -> is_word b -> lies_in a x -> lies_in b y ->
    lies_in (arith op narrow a b) (interval_of_result op narrow x y).
Proof.
  intros WA WB A B. unfold interval_of_result. unfold or_else at 1. destruct narrow.
  - assert (H : forall n, lies_in (unsigned 32 n) any_half) by (intros n; pose proof (unsigned_range 32 n); arithmetic).
    assert (O : forall n i, lies_in n i -> lies_in (unsigned 32 n) (or_else i any_half)).
    { intros. unfold or_else. case_goal; [|easy]. unfold unsigned. now rewrite Z.mod_small by arithmetic. }
    case_goal; [|apply H].
    destruct (result_interval_sound op true _ _ _ _ (H a) (H b) (O _ _ A) (O _ _ B)) as [->|R]; [apply H|].
    assert (In op [Mul; And; Or; Xor; Shr] \/ forall x y, result_interval op true x y any_half = any_half) as [I| ->]
      by (destruct op; cbn; rewrite ?andb_false_r; auto 7; right; intros; now rewrite andb_false_r); [|apply H].
    rewrite narrow_operands by easy. unfold arith. unfold unsigned at 1. now rewrite Z.mod_small by arithmetic.
  - case_goal; [|apply wrap_word].
    destruct (result_interval_sound op false a b (or_else x any_word) (or_else y any_word)) as [->|R];
      auto using or_else_sound; [apply wrap_word|].
    unfold arith. now rewrite wrap_id by arithmetic.
Qed.

Lemma little_endian_range ns : 0 <= little_endian ns < 2 ^ (8 * count ns).
Proof.
  unfold count. induction ns; cbn [little_endian length]; [easy|].
  rewrite Nat2Z.inj_succ, Z.mul_succ_r, Z.pow_add_r by lia. pose proof (Z.mod_pos_bound a 256). lia.
Qed.
