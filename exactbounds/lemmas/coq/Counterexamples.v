(** Lemmas 4.1 to 4.3 are false in their printed ranges.

    With a = b = 1 / (2 r) the distribution is beta(1/2, 1/2) for every r, and its variance is 1/8. *)

From ExactBounds Require Import Sums.

Lemma arcsine_shapes C : exists (r : nat) a, (1 <= r)%nat /\ 0 < a /\ a * r = 1 / 2 /\ C / r < 1 / 8.
Proof.
  destruct (exists_nat_above (8 * C)) as (r & Hr & Habove). pose proof (at_least_one r Hr).
  exists r, (/ (2 * r)). repeat split; [exact Hr | apply Rinv_0_lt_compat; lra | field; lra |].
  assert (C = C / r * r) by (field; lra). nra.
Qed.

Lemma arcsine_variance a r : 0 < a -> a * r = 1 / 2 -> moment (a * r) (a * r) 2 - (a / (a + a)) ^ 2 = 1 / 8.
Proof. intros Ha ->. unfold moment, rising. simpl. field. lra. Qed.

Theorem lemma_4_1_as_printed_is_false : Lemma_4_1_as_printed_is_false.
Proof.
  intros C. destruct (arcsine_shapes C) as (r & a & Hr & Ha & Hhalf & Hsmall).
  exists r, a, (2 * a). repeat split; [exact Hr | lra | lra |].
  replace (excess 2 r a (2 * a)) with (1 / 8); [exact Hsmall|].
  unfold excess. replace (r * a) with (1 / 2) by lra. replace (r * (2 * a)) with 1 by lra.
  unfold rising. simpl. field. lra.
Qed.

Theorem lemma_4_2_as_printed_is_false : Lemma_4_2_as_printed_is_false.
Proof.
  intros C. destruct (arcsine_shapes C) as (r & a & Hr & Ha & Hhalf & Hsmall).
  exists r, a, a. repeat split; try assumption.
  unfold moment_error. rewrite arcsine_variance, Rabs_pos_eq; lra.
Qed.

Theorem lemma_4_3_as_printed_is_false : Lemma_4_3_as_printed_is_false.
Proof.
  intros C. destruct (lemma_4_2_as_printed_is_false C) as (r & a & b & Hr & Ha & Hb & Hlarge).
  exists r, (fun _ => a), (fun _ => b). repeat split; try assumption.
  unfold mean_error, mean, value. cbn [sum_terms product]. now rewrite !Rmult_1_l, !Rplus_0_r.
Qed.
