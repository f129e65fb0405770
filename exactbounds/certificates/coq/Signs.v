(** What is known of a sign, and formulas about the signs of polynomials. *)

From ExactBounds Require Export Polynomials.
Import ListNotations.
Local Open Scope R_scope.

(** [Unknown] says nothing, so it is also the answer of every check that fails. *)
Inductive sign := Unknown | Nonnegative | Positive.

Definition has s (r : R) : Prop := match s with Unknown => True | Nonnegative => 0 <= r | Positive => 0 < r end.

Definition at_least s t :=
  match s, t with Positive, _ | _, Unknown | Nonnegative, Nonnegative => true | _, _ => false end.
Definition weaker s t := if at_least s t then t else s.
Definition stronger s t := if at_least s t then s else t.
Definition of_sum s t := match weaker s t with Unknown => Unknown | _ => stronger s t end.

Lemma has_at_least s t r : at_least s t = true -> has s r -> has t r.
Proof. destruct s, t; cbn; easy || lra. Qed.
Lemma has_weaker s t r : has s r \/ has t r -> has (weaker s t) r.
Proof. destruct s, t; cbn; tauto || lra. Qed.
Lemma has_stronger s t r : has s r -> has t r -> has (stronger s t) r.
Proof. now destruct s, t. Qed.
Lemma has_sum s t a b : has s a -> has t b -> has (of_sum s t) (a + b).
Proof. destruct s, t; cbn; easy || lra. Qed.
Lemma has_product s t a b : has s a -> has t b -> has (weaker s t) (a * b).
Proof. destruct s, t; cbn; auto using Rmult_le_pos, Rmult_lt_0_compat, Rlt_le. Qed.
Lemma has_multiple s m r : 0 < m -> (has s (m * r) <-> has s r).
Proof. destruct s; cbn; [easy | split; nra ..]. Qed.

Definition sign_of (c : Q) := match Qnum c with Z0 => Nonnegative | Zpos _ => Positive | Zneg _ => Unknown end.

Lemma sign_of_exact c :
  match sign_of c with Unknown => Q2R c < 0 | Nonnegative => Q2R c = 0 | Positive => 0 < Q2R c end.
Proof.
  destruct c as [[] d]; cbn [sign_of Qnum]; [now apply vanishes_value | ..];
    rewrite <- (integer_value 0); now apply Qlt_Rlt.
Qed.

Lemma has_sign_of c : has (sign_of c) (Q2R c).
Proof. generalize (sign_of_exact c). destruct (sign_of c); cbn; easy || lra. Qed.

Ltac by_sign_of c := generalize (sign_of_exact c); destruct (sign_of c); intro.

Definition constant_sign p := match p with C c => sign_of c | _ => Unknown end.

Lemma has_constant_sign p x : has (constant_sign p) (eval p x).
Proof. destruct p; [apply has_sign_of | easy]. Qed.

Lemma has_pull s d values p x :
  0 < eval d x -> (has s (eval (pull d values p) x) <-> has s (eval p (quotients d values x))).
Proof. intros D. rewrite eval_pull by lra. now apply has_multiple, pow_lt. Qed.

Inductive formula := Always | Atom (s : sign) (p : poly) | Both (f g : formula) | Either (f g : formula).

Fixpoint holds f x : Prop :=
  match f with
  | Always => True
  | Atom s p => has s (eval p x)
  | Both f g => holds f x /\ holds g x
  | Either f g => holds f x \/ holds g x
  end.

Definition equation p := Both (Atom Nonnegative p) (Atom Nonnegative (neg p)).
Definition all_of := fold_right Both Always.
Definition all_nonnegative ps := all_of (map (Atom Nonnegative) ps).

Lemma holds_equation p x : holds (equation p) x <-> eval p x = 0.
Proof. cbn [equation holds has]. rewrite eval_neg. lra. Qed.

Lemma holds_all {A} (f : A -> formula) l x : holds (all_of (map f l)) x <-> forall a, In a l -> holds (f a) x.
Proof. rewrite <- Forall_forall. induction l; cbn; [easy|]. now rewrite Forall_cons_iff, <- IHl. Qed.

(** Decide a formula, given a way to find signs. *)
Fixpoint decide (find : poly -> sign) f :=
  match f with
  | Always => true
  | Atom s p => at_least (find p) s
  | Both f g => decide find f and decide find g
  | Either f g => decide find f or decide find g
  end.

Lemma decide_sound find x f : decide find f = true -> (forall p, has (find p) (eval p x)) -> holds f x.
Proof.
  intros E F. induction f; cbn in *; [easy | eauto using has_at_least | split_checks; auto |].
  destruct (decide find f1); auto.
Qed.

(** The first variables lie between the two ends of these sides. *)
Fixpoint side_polynomials j (sides : list (Q * Q)) :=
  match sides with
  | [] => []
  | (low, high) :: others => sub (variable j) (C low) :: sub (C high) (variable j) :: side_polynomials (S j) others
  end.

Fixpoint in_box (sides : list (Q * Q)) (x : point) : Prop :=
  match sides with [] => True | (low, high) :: others => Q2R low <= x O <= Q2R high /\ in_box others (later x) end.

Definition box sides := all_nonnegative (side_polynomials O sides).

Lemma holds_box sides x : holds (box sides) x <-> in_box sides x.
Proof.
  change x with (fun i => x (O + i)%nat) at 2. unfold box. generalize O.
  induction sides as [|[low high] others IH]; intros j; [easy|].
  cbn [side_polynomials all_nonnegative map all_of fold_right holds has in_box].
  rewrite !eval_sub, eval_variable, (IH (S j)), Nat.add_0_r. cbn [eval].
  replace (later _) with (fun i => x (S j + i)%nat) by (extensionality i; unfold later; f_equal; lia).
  split; intros; repeat split; tauto || lra.
Qed.
