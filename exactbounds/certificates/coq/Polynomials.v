(** Polynomials with rational coefficients, and their values at real points. *)

From Coq Require Export Bool List Arith QArith Qreals Reals Lra Lia FunctionalExtensionality.
Import ListNotations.
Local Open Scope R_scope.

Definition point := nat -> R.
Definition later (x : point) : point := fun i => x (S i).
Definition update (j : nat) (v : R) (x : point) : point := fun i => if Nat.eqb i j then v else x i.

(** Unlike [&&] and [||], these skip their second half when the first one decides. *)
Notation "a 'and' b" := (if a then b else false) (at level 80, right associativity).
Notation "a 'or' b" := (if a then true else b) (at level 85, right associativity).

Lemma both_true (a b : bool) : (a and b) = true -> a = true /\ b = true.
Proof. now destruct a. Qed.

Ltac split_checks :=
  repeat match goal with E : (_ and _) = true |- _ => apply both_true in E; destruct E end.

(** Fractions are not reduced, since a gcd costs as much as fifty additions. Sums keep the least common denominator. *)
Definition qadd (a b : Q) : Q :=
  if Pos.eqb (Qden a) (Qden b) then (Qnum a + Qnum b) # Qden a
  else let '(_, (m, n)) := Pos.ggcd (Qden a) (Qden b) in (Zpos n * Qnum a + Zpos m * Qnum b) # (n * Qden a).

Lemma qadd_value a b : Q2R (qadd a b) = Q2R a + Q2R b.
Proof.
  rewrite <- Q2R_plus. apply Qeq_eqR. destruct a as [a d], b as [b e]. unfold qadd, Qeq, Qplus. cbn [Qnum Qden].
  destruct (Pos.eqb_spec d e) as [->|_].
  - cbn [Qnum Qden]. rewrite Pos2Z.inj_mul. ring.
  - generalize (Pos.ggcd_correct_divisors d e). destruct (Pos.ggcd d e) as [g [m n]]. intros [-> ->].
    cbn [Qnum Qden]. rewrite !Pos2Z.inj_mul. ring.
Qed.

Definition vanishes (c : Q) : bool := match Qnum c with Z0 => true | _ => false end.

Lemma vanishes_value c : vanishes c = true -> Q2R c = 0.
Proof. destruct c as [[] d]; try easy. intros _. apply Rmult_0_l. Qed.

Lemma integer_value z : Q2R (z # 1) = IZR z.
Proof. unfold Q2R. cbn. field. Qed.

(** [H a b] is a(x1, x2, ...) + x0 * b(x0, x1, ...): Horner's form. *)
Inductive poly := C (c : Q) | H (a b : poly).

Fixpoint eval (p : poly) (x : point) : R :=
  match p with C c => Q2R c | H a b => eval a (later x) + x O * eval b x end.

Definition zero := C 0.
Definition one := C 1.
Definition is_zero p := match p with C c => vanishes c | _ => false end.

Lemma eval_zero x : eval zero x = 0. Proof. apply integer_value. Qed.
Lemma eval_one x : eval one x = 1. Proof. apply integer_value. Qed.
Lemma is_zero_value p x : is_zero p = true -> eval p x = 0.
Proof. destruct p; [apply vanishes_value | easy]. Qed.

(** As [H], but a constant stays a [C], so that equal polynomials have the same shape. *)
Definition horner a b := match a with C _ => if is_zero b then a else H a b | _ => H a b end.

Lemma eval_horner a b x : eval (horner a b) x = eval a (later x) + x O * eval b x.
Proof. destruct a; cbn; [|easy]. destruct (is_zero b) eqn:E; [|easy]. rewrite (is_zero_value b x E). cbn. ring. Qed.

#[global] Hint Rewrite qadd_value Q2R_mult Q2R_opp integer_value eval_zero eval_one eval_horner : eval.
Ltac evaluate := cbn [eval]; autorewrite with eval.

Fixpoint add_constant c p := match p with C d => C (qadd c d) | H a b => H (add_constant c a) b end.

Lemma eval_add_constant c p : forall x, eval (add_constant c p) x = Q2R c + eval p x.
Proof. induction p; intros; cbn [add_constant eval]; [apply qadd_value | rewrite IHp1; ring]. Qed.

Fixpoint add p q :=
  if is_zero p then q else if is_zero q then p else
  match p, q with
  | C c, _ => add_constant c q
  | _, C c => add_constant c p
  | H a b, H c d => horner (add a c) (add b d)
  end.

Lemma eval_add p : forall q x, eval (add p q) x = eval p x + eval q x.
Proof.
  induction p as [c|a IHa b IHb]; intros q x; cbn [add is_zero].
  - destruct (vanishes c) eqn:E; [cbn; rewrite (vanishes_value c E); ring|].
    destruct (is_zero q) eqn:F; [rewrite (is_zero_value q x F); ring | apply eval_add_constant].
  - destruct (is_zero q) eqn:F; [rewrite (is_zero_value q x F); ring|].
    destruct q; [rewrite eval_add_constant | rewrite eval_horner, IHa, IHb]; cbn; ring.
Qed.

Fixpoint each_times c p :=
  match p with C d => if vanishes d then p else C (c * d) | H a b => H (each_times c a) (each_times c b) end.
Definition scale c p := if vanishes c then zero else each_times c p.

Lemma eval_scale c p x : eval (scale c p) x = Q2R c * eval p x.
Proof.
  unfold scale. destruct (vanishes c) eqn:E; [rewrite eval_zero, (vanishes_value c E); ring|].
  revert x. induction p as [d|]; intros; cbn [each_times eval]; [|rewrite IHp1, IHp2; ring].
  destruct (vanishes d) eqn:F; [cbn; rewrite (vanishes_value d F); ring | apply Q2R_mult].
Qed.

Definition neg := scale (-1).
Definition sub p q := add p (neg q).

Lemma eval_neg p x : eval (neg p) x = - eval p x.
Proof. unfold neg. rewrite eval_scale, integer_value. ring. Qed.
Lemma eval_sub p q x : eval (sub p q) x = eval p x - eval q x.
Proof. unfold sub. now rewrite eval_add, eval_neg. Qed.

#[global] Hint Rewrite eval_add eval_scale eval_neg eval_sub : eval.

(** Apply f to the coefficient of each power of x0. *)
Fixpoint across (f : poly -> poly) q :=
  match q with C _ => horner (f q) zero | H c d => horner (f c) (across f d) end.

Fixpoint mul p q :=
  match p, q with
  | C c, _ => scale c q
  | _, C c => scale c p
  | H a b, _ => add (across (mul a) q) (horner zero (mul b q))
  end.

Lemma eval_mul p : forall q x, eval (mul p q) x = eval p x * eval q x.
Proof.
  induction p as [c|a IHa b IHb]; intros q x; [apply eval_scale|].
  assert (A : forall q, eval (across (mul a) q) x = eval a (later x) * eval q x).
  { intros r. induction r; cbn [across]; rewrite eval_horner, IHa, ?IHr2, ?eval_zero; cbn; ring. }
  destruct q; cbn [mul]; [rewrite eval_scale | rewrite eval_add, A, eval_horner, eval_zero, IHb]; cbn; ring.
Qed.

#[global] Hint Rewrite eval_mul : eval.

(** Half the work of [mul p p]. *)
Fixpoint square p :=
  match p with
  | C c => C (c * c)
  | H a b =>
      horner (square a) (if is_zero b then zero else add (mul (horner a zero) (scale 2 b)) (horner zero (square b)))
  end.

Lemma eval_square p : forall x, eval (square p) x = eval p x * eval p x.
Proof.
  induction p as [|a IHa b IHb]; intros; cbn [square]; [apply Q2R_mult|].
  destruct (is_zero b) eqn:E; evaluate; rewrite IHa, ?IHb, ?(is_zero_value b x E); ring.
Qed.

Fixpoint power p n := match n with O => one | S n => mul p (power p n) end.

Lemma eval_power p n x : eval (power p n) x = eval p x ^ n.
Proof. induction n; cbn [power pow]; [apply eval_one | now rewrite eval_mul, IHn]. Qed.

Fixpoint variable j := match j with O => H zero one | S j => H (variable j) zero end.

Lemma eval_variable j : forall x, eval (variable j) x = x j.
Proof. induction j; intros; cbn [variable]; evaluate; rewrite ?IHj; unfold later; ring. Qed.

#[global] Hint Rewrite eval_square eval_power eval_variable : eval.

Fixpoint same p q :=
  match p, q with
  | C c, C d => Qeq_bool c d
  | H a b, H c d => same b d and same a c
  | _, _ => false
  end.

Lemma same_value p : forall q x, same p q = true -> eval p x = eval q x.
Proof.
  induction p; intros [] x E; try easy; cbn in *; [now apply Qeq_eqR, Qeq_bool_eq|].
  split_checks. now erewrite IHp1, IHp2 by eassumption.
Qed.

(** Whether only the first n variables occur. *)
Fixpoint within n p :=
  match p, n with C _, _ => true | H a b, S m => within m a and within n b | _, O => false end.

Lemma within_value p : forall n x y,
  within n p = true -> (forall i, (i < n)%nat -> x i = y i) -> eval p x = eval p y.
Proof.
  induction p; intros [|n] x y E A; try easy. cbn in *. split_checks.
  rewrite (IHp1 n (later x) (later y)), (IHp2 (S n) x y), (A O); auto with arith.
  intros. apply A. auto with arith.
Qed.

(** Substitution. [pull d values p] is p(values / d) * d^(degree p). *)

Fixpoint degree p := match p with C _ => O | H a b => Nat.max (degree a) (S (degree b)) end.

Fixpoint descending_powers d n :=
  match n with O => [one] | S n => let lower := descending_powers d n in mul d (hd one lower) :: lower end.

Fixpoint pull_with powers values p :=
  match p with
  | C c => scale c (hd one powers)
  | H a b => add (pull_with powers (tl values) a) (mul (hd zero values) (pull_with (tl powers) values b))
  end.

Definition pull d values p := pull_with (descending_powers d (degree p)) values p.
Definition image (values : list poly) (x : point) : point := fun i => eval (nth i values zero) x.
Definition quotients d values (x : point) : point := fun i => image values x i / eval d x.

Lemma eval_pull d values p x :
  eval d x <> 0 -> eval (pull d values p) x = eval d x ^ degree p * eval p (quotients d values x).
Proof.
  intros D. unfold pull. generalize (le_n (degree p)). generalize (degree p) at 2 3 4. revert values.
  induction p as [c|a IHa b IHb]; intros values n L; cbn [pull_with eval degree] in *.
  - rewrite eval_scale, Rmult_comm. f_equal. clear L.
    induction n; cbn [descending_powers hd pow]; [apply eval_one | now rewrite eval_mul, IHn].
  - destruct n; [lia|]. rewrite eval_add, eval_mul, IHa by lia. cbn [descending_powers tl]. rewrite IHb by lia.
    replace (later (quotients d values x)) with (quotients d (tl values) x)
      by (extensionality i; now destruct values, i).
    replace (quotients d values x O) with (eval (hd zero values) x / eval d x) by now destruct values.
    cbn [pow]. now field.
Qed.

Definition substitute := pull one.

Lemma eval_substitute values p x : eval (substitute values p) x = eval p (image values x).
Proof.
  unfold substitute. rewrite eval_pull; rewrite eval_one; [|lra]. rewrite pow1, Rmult_1_l. f_equal.
  extensionality i. unfold quotients. rewrite eval_one. field.
Qed.

#[global] Hint Rewrite eval_substitute : eval.

(** Shorthand for the data. [from] renumbers the variables to start at k, and [over] divides by a denominator. *)
Definition Fraction (n : Z) (d : positive) := n # d.
Definition K (z : Z) := C (z # 1).
Definition from (k : N) p := N.iter k (fun q => horner q zero) p.
Definition over (d : positive) := each_times (1 # d).
