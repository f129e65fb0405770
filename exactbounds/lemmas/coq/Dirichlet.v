(** Dirichlet's approximation theorem: for one number by Farey neighbours, and for several by pigeonholes. *)

From ExactBounds Require Import Sums.

Lemma divide_error x p q e : 0 < q -> - e < q * x - p < e -> Rabs (x - p / q) < e / q.
Proof.
  intros Hq H. replace (x - p / q) with ((q * x - p) * / q) by (field; lra).
  pose proof (Rinv_0_lt_compat q Hq). apply Rabs_def1; nra.
Qed.

(** * One number *)

(** a/b and c/d are consecutive among the fractions with denominators up to N, and x lies between them. *)
Definition farey_neighbours x (N a b c d : Z) :=
  (1 <= b <= N /\ 1 <= d <= N /\ N < b + d /\ b * c - a * d = 1)%Z /\ IZR a <= IZR b * x /\ IZR d * x <= IZR c.

(** The result is data, not a mere existence, so that Definition 4.6 can choose p and q for all r at once. *)
Lemma find_neighbours x m : {a & {b & {c & {d | farey_neighbours x (Z.of_nat (S m)) a b c d}}}}.
Proof.
  unfold farey_neighbours. induction m as [|m (a & b & c & d & Hsizes & Hleft & Hright)].
  - exists (up x - 1)%Z, 1%Z, (up x), 1%Z. split; [lia|]. rewrite minus_IZR. pose proof (archimed x). lra.
  - destruct (Z_lt_dec (Z.of_nat (S (S m))) (b + d)).
    { exists a, b, c, d. split; [lia | lra]. }
    destruct (Rle_dec (IZR (a + c)) (IZR (b + d) * x)).
    + exists (a + c)%Z, (b + d)%Z, c, d. split; [lia | lra].
    + exists a, b, (a + c)%Z, (b + d)%Z. split; [lia | lra].
Qed.

Lemma close_fraction x (N : nat) : (1 <= N)%nat ->
  {p & {q | (1 <= q <= Z.of_nat N)%Z /\ Rabs (IZR q * x - IZR p) <= 1 / (N + 1)}}.
Proof.
  intros HN. destruct (find_neighbours x (N - 1)) as (a & b & c & d & (Hb & Hd & Hsum & Hdet) & Hleft & Hright).
  assert (Hlarge : N + 1 <= IZR b + IZR d) by (rewrite INR_IZR_INZ, <- !plus_IZR; apply IZR_le; lia).
  assert (1 <= IZR b /\ 1 <= IZR d) by (split; apply IZR_le; lia). pose proof (pos_INR N).
  (* The two errors, with the weights d and b, add up to 1. *)
  set (u := IZR b * x - IZR a). set (v := IZR c - IZR d * x).
  assert (Hweights : IZR d * u + IZR b * v = 1) by (rewrite <- Hdet, minus_IZR, !mult_IZR; unfold u, v; ring).
  assert (0 <= u /\ 0 <= v) by (unfold u, v; lra).
  destruct (Rle_dec u v); [exists a, b | exists c, d]; (split; [lia|]).
  - fold u. clearbody u v. rewrite Rabs_pos_eq by lra. apply le_div; nra.
  - rewrite Rabs_minus_sym. fold v. clearbody u v. rewrite Rabs_pos_eq by lra. apply le_div; nra.
Qed.

Lemma approximate x (N : nat) epsilon : (1 <= N)%nat -> 1 / (N + 1) < epsilon <= 1 ->
  {p & {q | Rabs (x - IZR p / IZR q) < epsilon / IZR q /\ (1 <= q <= Z.of_nat N)%Z /\
            (0 <= x <= 1 -> (0 <= p <= q)%Z)}}.
Proof.
  intros HN Hepsilon. destruct (close_fraction x N HN) as (p & q & Hq & Hclose%abs_le).
  assert (1 <= IZR q) by (apply IZR_le; lia).
  exists p, q. split; [apply divide_error; lra | split; [exact Hq|]]. intros Hx.
  assert (0 <= IZR q * x <= IZR q) by nra.
  assert (-1 < p < q + 1)%Z by (split; apply lt_IZR; rewrite ?plus_IZR; lra). lia.
Qed.

Theorem theorem_4_4 : Theorem_4_4.
Proof.
  intros x epsilon Hepsilon. assert (Hinverse : 1 <= 1 / epsilon) by (apply le_div; lra).
  destruct (nat_floor (1 / epsilon)) as (N & Hbelow & Habove); [lra|].
  assert (HN : (1 <= N)%nat) by (apply (INR_lt 0); simpl; lra).
  destruct (approximate x N epsilon HN) as (p & q & Hclose & [Hleast%IZR_le Hmost%IZR_le] & Hinside).
  - split; [|lra]. replace epsilon with (/ (1 / epsilon)) by (field; lra).
    unfold Rdiv at 1. rewrite Rmult_1_l. apply Rinv_lt_contravar; nra.
  - exists p, q. rewrite <- INR_IZR_INZ in Hmost. split; [exact Hclose | split; [lra|]]. intros Hx. apply Hinside. lra.
Qed.

(** The form that Definition 4.6 uses, with epsilon = 1/r. *)
Lemma approximate_in_unit x (r : nat) : 0 <= x <= 1 -> {pq : nat * nat | (1 <= r)%nat ->
  Rabs (x - fst pq / snd pq) < 1 / (r * snd pq) /\ (fst pq <= snd pq <= r)%nat /\ (1 <= snd pq)%nat}.
Proof.
  intros Hx. destruct (le_lt_dec 1 r) as [Hr|]; [|exists (O, O); lia]. pose proof (at_least_one r Hr).
  destruct (approximate x r (1 / r) Hr) as (p & q & Hclose & Hq & Hp).
  - split; [|apply div_le; lra]. unfold Rdiv. rewrite !Rmult_1_l. apply Rinv_lt_contravar; nra.
  - specialize (Hp Hx). assert (1 <= IZR q) by (apply IZR_le; lia).
    exists (Z.to_nat p, Z.to_nat q). intros _. simpl. split; [|lia].
    rewrite !(INR_IZR_INZ (Z.to_nat _)), !Z2Nat.id by lia.
    now replace (1 / (r * IZR q)) with (1 / r / IZR q) by (field; lra).
Qed.

(** * Several numbers *)

Lemma search_below (box : nat -> nat) b N : (exists i, i < N /\ box i = b)%nat \/ (forall i, i < N -> box i <> b)%nat.
Proof.
  induction N as [|N [(i & Hi & Hbox)|Hnone]]; [right; lia | left; exists i; lia |].
  destruct (Nat.eq_dec (box N) b); [left; exists N; lia | right].
  intros i Hi. destruct (Nat.eq_dec i N) as [->|]; [assumption | apply Hnone; lia].
Qed.

Lemma pigeonhole N : forall box, (forall j, j <= N -> box j < N)%nat -> exists i j, (i < j <= N)%nat /\ box i = box j.
Proof.
  induction N as [|N IH]; intros box Hrange; [specialize (Hrange O); lia|].
  destruct (search_below box (box (S N)) (S N)) as [(i & Hi & Hbox)|Hnone]; [exists i, (S N); lia|].
  (* The last pigeon is alone, so its box can take the place of box N. *)
  destruct (IH (fun j => if box j =? N then box (S N) else box j)) as (i & j & Hij & Hsame).
  - intros j Hj. pose proof (Hrange j). pose proof (Hrange (S N)). pose proof (Hnone j).
    destruct (Nat.eqb_spec (box j) N); lia.
  - exists i, j. pose proof (Hnone i). pose proof (Hnone j).
    destruct (Nat.eqb_spec (box i) N), (Nat.eqb_spec (box j) N); lia.
Qed.

Fixpoint number_in_base (r n : nat) (digit : nat -> nat) : nat :=
  match n with O => O | S i => r * number_in_base r i digit + digit i end.

Lemma number_in_base_bound r n digit : (forall i, digit i < r)%nat -> (number_in_base r n digit < r ^ n)%nat.
Proof. intros H. induction n as [|n IH]; simpl; [lia|]. specialize (H n). nia. Qed.

Lemma digits_are_unique r n u v : (forall i, u i < r)%nat -> (forall i, v i < r)%nat ->
  number_in_base r n u = number_in_base r n v -> forall i, (i < n)%nat -> u i = v i.
Proof.
  intros Hu Hv. induction n as [|n IH]; simpl; intros H i Hi; [lia|].
  apply Nat.div_mod_unique in H as [Hrest Hlast]; auto.
  destruct (Nat.eq_dec i n) as [->|]; [exact Hlast | apply IH; [exact Hrest | lia]].
Qed.

(** Which of r equal parts of [0, 1) holds the fractional part of y. *)
Definition part (r : nat) y := Z.to_nat (Int_part (r * frac_part y)).

Lemma part_spec r y : (1 <= r)%nat -> (part r y < r)%nat /\ part r y <= r * frac_part y < part r y + 1.
Proof.
  intros Hr%at_least_one. pose proof (base_fp y). pose proof (base_Int_part (r * frac_part y)).
  assert (0 <= r * frac_part y < r) by nra.
  assert (-1 < Int_part (r * frac_part y))%Z by (apply lt_IZR; lra).
  split; [apply INR_lt|]; unfold part; rewrite (INR_IZR_INZ (Z.to_nat _)), Z2Nat.id by lia; lra.
Qed.

Theorem theorem_4_4_simultaneous : Theorem_4_4_simultaneous.
Proof.
  intros n x r Hr. set (digits (j : nat) i := part r (j * x i)).
  assert (Hdigits : forall j i, (digits j i < r)%nat) by (intros; now apply part_spec).
  destruct (pigeonhole (r ^ n) (fun j => number_in_base r n (digits j))) as (j & j' & Horder & Hsame).
  { intros j _. now apply number_in_base_bound. }
  exists (fun i => Int_part (j' * x i) - Int_part (j * x i))%Z, (j' - j)%nat. split; [lia|]. intros i Hi.
  assert (Hpart : part r (j * x i) = part r (j' * x i)) by now apply (digits_are_unique r n (digits j) (digits j')).
  destruct (part_spec r (j * x i) Hr) as [_ Hfirst]. destruct (part_spec r (j' * x i) Hr) as [_ Hsecond].
  rewrite Hpart in Hfirst. apply at_least_one in Hr. assert (1 <= (j' - j)%nat) by (apply at_least_one; lia).
  replace (1 / (r * (j' - j)%nat)) with (/ r / (j' - j)%nat) by (field; lra). apply divide_error; [lra|].
  rewrite minus_INR, minus_IZR by lia. unfold frac_part in *.
  assert (r * / r = 1) by (field; lra). split; apply Rmult_lt_reg_l with r; lra.
Qed.
