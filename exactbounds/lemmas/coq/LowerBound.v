(** The mean is at least any lower bound of f on the cube.

    No integral is needed. The shape parameters can be raised without end while the mean never rises, and for large
    ones the mean is as close as we like to a value of f. *)

From ExactBounds Require Import Sums Moments Means.

Section Concentration.
  Variables (n : nat) (f : polynomial) (ceiling : R).

  (** Some distribution has a mean of at most [ceiling], and a_i + b_i >= size i for each i. *)
  Definition reachable (size : nat -> R) := exists a b,
    positive_shapes n a b /\ mean n f a b <= ceiling /\ forall i, (i < n)%nat -> size i <= a i + b i.

  Lemma reachable_smaller size size' :
    reachable size -> (forall i, (i < n)%nat -> size' i <= size i) -> reachable size'.
  Proof.
    intros (a & b & Hshapes & Hmean & Hsize) H. exists a, b. eauto 6 using Rle_trans.
  Qed.

  Lemma reachable_raise size i : (i < n)%nat -> reachable size -> reachable (raise size i).
  Proof.
    intros Hi (a & b & Hshapes & Hmean & Hsize).
    destruct (one_raise_is_no_worse n f a b i Hi Hshapes); [exists (raise a i), b | exists a, (raise b i)].
    all: split; [|split; [lra|]]; intros j Hj; specialize (Hshapes j Hj); specialize (Hsize j Hj).
    all: unfold raise, update; destruct (Nat.eqb_spec j i); subst; lra.
  Qed.

  Lemma reachable_raise_all size m : (m <= n)%nat -> reachable size ->
    reachable (fun i => if i <? m then size i + 1 else size i).
  Proof.
    intros Hm H. induction m as [|m IH]; [exact H|].
    eapply reachable_smaller; [apply (reachable_raise _ m Hm (IH ltac:(lia)))|].
    intros i _. unfold raise, update. rewrite Nat.ltb_irrefl.
    destruct (Nat.eqb_spec i m), (Nat.ltb_spec i (S m)), (Nat.ltb_spec i m); subst; (lia || lra).
  Qed.

  Lemma reachable_any_size (r : nat) : reachable (fun _ => 0) -> reachable (fun _ => r).
  Proof.
    intros H. induction r as [|r IH]; [exact H|].
    eapply reachable_smaller; [apply (reachable_raise_all _ n (le_n n) IH)|].
    intros i Hi%Nat.ltb_lt. cbv beta. rewrite Hi, S_INR. lra.
  Qed.
End Concentration.

Lemma nonpositive_if_below_every_quotient x C : (forall r : nat, (1 <= r)%nat -> x <= C / r) -> x <= 0.
Proof.
  intros H. apply Rnot_lt_le. intros Hx. destruct (exists_nat_above (C / x)) as (r & Hr & Habove).
  specialize (H r Hr). apply at_least_one in Hr.
  assert (C = C / x * x) by (field; lra). assert (C = C / r * r) by (field; lra). nra.
Qed.

Theorem mean_above_lower_bound : Mean_above_lower_bound.
Proof.
  intros n f a b low Hshapes Hlow.
  apply Rminus_le, nonpositive_if_below_every_quotient with (C_hat n f). intros r Hr%at_least_one.
  destruct (reachable_any_size n f (mean n f a b) r) as (a' & b' & Hshapes' & Hmean & Hsize).
  { exists a, b. split; [exact Hshapes | split; [lra|]]. intros i Hi. specialize (Hshapes i Hi). lra. }
  assert (Hnear := mean_near_value n f a' b' r Hshapes' ltac:(lra) Hsize). apply abs_le in Hnear.
  assert (low <= value n f (fun i => a' i / (a' i + b' i))).
  { apply Hlow. intros i Hi. apply first_moment_in_unit; now apply Hshapes'. }
  lra.
Qed.
