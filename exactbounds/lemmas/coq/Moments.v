(** Moments of one beta distribution: Lemmas 4.1 and 4.2. *)

From ExactBounds Require Import Sums Constant.

Lemma rising_positive a k : 0 < a -> 0 < rising a k.
Proof. intros Ha. unfold rising. induction k as [|k IH]; simpl; [lra|]. pose proof (pos_INR k). nra. Qed.

Lemma rising_shift a k : 0 < a -> rising (a + 1) k = rising a k * (a + k) / a.
Proof.
  intros Ha. unfold rising. induction k as [|k IH]; [simpl; field; lra|].
  cbn [product]. rewrite IH, S_INR. field; lra.
Qed.

Section Beta.
  Variables a b : R.
  Hypotheses (Ha : 0 < a) (Hb : 0 < b).

  Lemma moment_as_product k : moment a b k = product k (fun j => (a + j) / (a + b + j)).
  Proof.
    unfold moment. induction k as [|k IH]; [unfold rising; simpl; field|].
    cbn [product]. rewrite <- IH. pose proof (pos_INR k). pose proof (rising_positive (a + b) k).
    unfold rising in *. simpl. field; lra.
  Qed.

  Lemma first_moment_in_unit : 0 <= a / (a + b) <= 1.
  Proof. apply share_in_unit; lra. Qed.

  Lemma factor_in_unit (j : nat) : 0 <= (a + j) / (a + b + j) <= 1.
  Proof. pose proof (pos_INR j). apply share_in_unit; lra. Qed.

  Lemma factor_excess (j : nat) : 0 <= (a + j) / (a + b + j) - a / (a + b) <= j / (a + b).
  Proof.
    pose proof (pos_INR j).
    replace (_ - _) with (j / (a + b) * (b / (a + b + j))) by (field; lra).
    assert (0 <= j / (a + b)) by (apply le_div; lra).
    assert (0 <= b / (a + b + j) <= 1) by (apply share_in_unit; lra). nra.
  Qed.

  Lemma moment_in_unit k : 0 <= moment a b k <= 1.
  Proof. rewrite moment_as_product. apply product_in_unit. intros j _. apply factor_in_unit. Qed.

  Lemma moment_above_power k : (a / (a + b)) ^ k <= moment a b k.
  Proof.
    rewrite moment_as_product, power_as_product. apply product_le. intros j _.
    pose proof first_moment_in_unit. pose proof (factor_excess j). lra.
  Qed.

  (** The error is of order 1 / (a + b). That is of order 1 / r only if a + b is at least of order r. *)
  Lemma moment_near_power k r : 0 < r <= a + b -> Rabs (moment a b k - (a / (a + b)) ^ k) <= C_k k / r.
  Proof.
    intros Hr. rewrite moment_as_product, power_as_product, lemma_4_1_closed_form, <- sum_of_indices.
    eapply Rle_trans.
    - apply product_distance; intros j _; [apply factor_in_unit | apply first_moment_in_unit].
    - apply sum_le_scaled. intros j _. pose proof (factor_excess j).
      assert (j / (a + b) <= j / r) by (pose proof (pos_INR j); apply div_le_div; nra).
      apply abs_le. lra.
  Qed.

  (** beta(a, b) is a mixture of beta(a + 1, b) and beta(a, b + 1). *)
  Lemma moment_mixture k :
    moment a b k = a / (a + b) * moment (a + 1) b k + (1 - a / (a + b)) * moment a (b + 1) k.
  Proof.
    unfold moment. replace (a + 1 + b) with (a + b + 1) by ring. replace (a + (b + 1)) with (a + b + 1) by ring.
    rewrite !rising_shift by lra. pose proof (pos_INR k). pose proof (rising_positive (a + b) k). field; lra.
  Qed.
End Beta.

Lemma scaled_first_moment a b r : 0 < a + b -> 0 < r -> a * r / (a * r + b * r) = a / (a + b).
Proof. intros. field. nra. Qed.

Theorem lemma_4_2 : Lemma_4_2.
Proof.
  intros k r a b Hr%at_least_one Ha Hb Hsum. unfold moment_error.
  rewrite <- (scaled_first_moment a b r) by lra. apply moment_near_power; nra.
Qed.

Lemma excess_as_moment k r p q : excess k r p q = moment (p * r) ((q - p) * r) k - (p / (p + (q - p))) ^ k.
Proof.
  unfold excess, moment, Rdiv. rewrite Rpow_mult_distr, pow_inv.
  replace (p + (q - p)) with q by ring. replace (p * r + (q - p) * r) with (r * q) by ring.
  now rewrite (Rmult_comm p r).
Qed.

Theorem lemma_4_1 : Lemma_4_1.
Proof.
  intros k r p q Hr Hpq Hq. rewrite excess_as_moment. split.
  - apply at_least_one in Hr. rewrite <- (scaled_first_moment p (q - p) r) by lra.
    apply Rge_le, Rge_minus, Rle_ge, moment_above_power; nra.
  - eapply Rle_trans; [apply Rle_abs|]. apply lemma_4_2; [exact Hr | lra ..].
Qed.
