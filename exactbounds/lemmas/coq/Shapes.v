(** The shape parameters of Definitions 4.5 and 4.6, and their degree: Lemma 4.7. *)

From ExactBounds Require Import Sums Dirichlet.

(** * Every point has shape parameters *)

Theorem every_point_is_described : Every_point_is_described.
Proof.
  intros n x Hx. apply (finite_choice Zero n (fun i c => describes c (x i))). intros i Hi.
  set (choice r := approximate_in_unit (x i) r (Hx i Hi)).
  exists (Approximated (fun r => fst (proj1_sig (choice r))) (fun r => snd (proj1_sig (choice r)))).
  split; [auto|]. intros r. exact (proj2_sig (choice r)).
Qed.

Lemma fraction_is_described (p q : nat) : (1 <= q)%nat -> p / q <= 1 ->
  exists c, describes c (p / q) /\ forall p' q', c <> Approximated p' q'.
Proof.
  intros Hq%at_least_one Hunit. assert (p = p / q * q :> R) by (field; lra).
  assert (p <= q)%nat by (apply INR_le; nra).
  destruct (Nat.eq_dec p 0) as [->|]; [exists Zero|].
  2: destruct (Nat.eq_dec p q) as [->|]; [exists One | exists (Fraction p q)].
  all: split; [simpl | discriminate].
  - field; lra.
  - field; lra.
  - split; [lia | reflexivity].
Qed.

Theorem rational_point_is_described : Rational_point_is_described.
Proof.
  intros n x Hx Hrational.
  destruct (finite_choice Zero n (fun i c => describes c (x i) /\ forall p q, c <> Approximated p q)) as [c Hc].
  - intros i Hi. specialize (Hx i Hi). destruct (Hrational i Hi) as (p & q & Hq & Hvalue).
    rewrite Hvalue in *. now apply fraction_is_described.
  - exists c. split; intros i; intros; now apply Hc.
Qed.

Lemma described_in_cube n c x : described n c x -> in_cube n x.
Proof.
  intros H i Hi. specialize (H i Hi). destruct (c i) as [| |p q|p q]; simpl in H; try lra.
  destruct H as [[Hp%at_least_one Hq%lt_INR] ->]. apply share_in_unit; lra.
Qed.

(** * The six cases have three forms *)

Inductive form (x : R) (r : nat) : nat * nat -> Prop :=
  | near_zero : 0 <= x <= 1 / r -> form x r (1%nat, r)
  | near_one : 0 <= 1 - x <= 1 / r -> form x r (r, 1%nat)
  | near_fraction p q : (1 <= p < q)%nat -> Rabs (p / q - x) <= 1 / r -> form x r (r * p, r * (q - p))%nat.

Lemma shape_has_form c x r : describes c x -> (1 <= r)%nat -> form x r (shape c r).
Proof.
  intros H Hr. pose proof (at_least_one r Hr). assert (0 <= 1 / r) by (apply le_div; lra).
  destruct c as [| |p q|p q]; simpl in *.
  - apply near_zero. lra.
  - apply near_one. lra.
  - destruct H as [Hpq ->]. apply near_fraction; [exact Hpq | apply abs_le; lra].
  - destruct H as [Hx H]. destruct (H r Hr) as (Hclose%Rlt_le%abs_le & Hpq & Hq%at_least_one).
    assert (1 / (r * q r) <= 1 / r) by (apply div_le_div; nra).
    destruct (Nat.eqb_spec (p r) 0) as [Hzero|]; [|destruct (Nat.eqb_spec (p r) (q r)) as [Hone|]].
    + apply near_zero. rewrite Hzero in Hclose. simpl in Hclose. lra.
    + apply near_one. replace (p r / q r) with 1 in Hclose by (rewrite Hone; field; lra). lra.
    + apply near_fraction; [lia | apply abs_le; lra].
Qed.

Lemma shape_is_large c x r : describes c x -> (1 <= r)%nat ->
  (1 <= eta_star c r /\ 1 <= beta_star c r /\ r < eta_star c r + beta_star c r)%nat.
Proof. intros H Hr. unfold eta_star, beta_star. destruct (shape_has_form c x r H Hr); cbn [fst snd]; nia. Qed.

Theorem definitions_4_5_and_4_6 : Definitions_4_5_and_4_6.
Proof.
  intros c x r H Hr. unfold eta_star, beta_star. pose proof (at_least_one r Hr).
  assert (0 <= 1 / (r + 1) <= 1 / r) by (split; [apply le_div | apply div_le_div]; lra).
  destruct (shape_has_form c x r H Hr) as [Hx|Hx|p q Hpq Hx]; simpl.
  - rewrite (Rplus_comm 1). apply abs_le. lra.
  - replace (r / (r + 1)) with (1 - 1 / (r + 1)) by (field; lra). apply abs_le. lra.
  - rewrite !mult_INR, minus_INR by lia. assert (1 <= q) by (apply at_least_one; lia).
    now replace (r * p / (r * p + r * (q - p))) with (p / q) by (field; nra).
Qed.

(** * The degree, one coordinate at a time *)

Theorem lemma_4_7_a : Lemma_4_7_a.
Proof.
  intros n c x r H Hrational Hr. apply total_le_scaled. intros i Hi. specialize (H i Hi). unfold eta_star, beta_star.
  destruct (c i) as [| |p q|p q] eqn:Hc; cbn [shape fst snd describes] in *; [lia | lia | nia |].
  now destruct (Hrational i p q Hi).
Qed.

Theorem lemma_4_7_b : Lemma_4_7_b.
Proof.
  intros n c x r H Hr. apply total_le_scaled. intros i Hi. specialize (H i Hi). unfold eta_star, beta_star.
  assert (Hsquare : (r <= r * r)%nat) by nia. rewrite Nat.pow_2_r.
  destruct (c i) as [| |p q|p q]; cbn [shape fst snd describes] in *; [lia | lia | |].
  - transitivity (q * r)%nat; [nia | now apply Nat.mul_le_mono_l].
  - destruct H as [_ H]. destruct (H r Hr) as [_ Hpq].
    destruct (p r =? 0); [|destruct (p r =? q r)]; cbn [fst snd]; [lia | lia |].
    transitivity (r * q r)%nat; nia.
Qed.

Theorem lemma_4_7_c : Lemma_4_7_c.
Proof.
  intros n c x H. apply total_ext. intros i Hi. specialize (H i Hi). unfold eta_star, beta_star.
  destruct (c i) as [| |p q|p q]; cbn [shape fst snd describes] in *; [lia | lia | lia |].
  destruct H as [_ H]. destruct (H 1%nat (le_n 1)) as [_ Hpq].
  destruct (p 1%nat =? 0); [|destruct (p 1%nat =? q 1%nat)]; cbn [fst snd]; lia.
Qed.

Lemma degree_grows n c x r : (1 <= n)%nat -> described n c x -> (1 <= r)%nat -> (r - 1 <= k_r n c r)%nat.
Proof.
  destruct n as [|n]; [lia|]. intros _ H Hr.
  pose proof (shape_is_large (c n) (x n) r (H n (le_n _)) Hr). unfold k_r. cbn [total]. lia.
Qed.
