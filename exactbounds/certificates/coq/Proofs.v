(** Proofs that a polynomial is nonnegative or positive wherever some facts hold, and their checker. *)

From ExactBounds Require Export Intervals.
Import ListNotations.
Local Open Scope R_scope.

(** What is known at the points in question. The newest fact and the newest disjunction come first. *)
Record context := { facts : list (sign * poly); ranges : list interval; disjunctions : list (formula * formula) }.

Definition is_true (fact : sign * poly) x := has (fst fact) (eval (snd fact) x).
Definition describes known x : Prop :=
  Forall (fun fact => is_true fact x) (facts known) /\ bounded_by (ranges known) x /\
  Forall (fun d => holds (fst d) x \/ holds (snd d) x) (disjunctions known).

Fixpoint assume f known :=
  match f with
  | Always => known
  | Atom s p =>
      {| facts := (s, p) :: facts known;
         ranges := if at_least s Nonnegative then narrow p (ranges known) else ranges known;
         disjunctions := disjunctions known |}
  | Both f g => assume g (assume f known)
  | Either f g => {| facts := facts known; ranges := ranges known; disjunctions := (f, g) :: disjunctions known |}
  end.

Lemma assume_sound f x : forall known, holds f x -> describes known x -> describes (assume f known) x.
Proof.
  induction f; intros known F D; cbn in *; [easy | | destruct F; auto |]; destruct D as (A & B & D);
    (split; [|split]); cbn; auto.
  destruct (at_least s Nonnegative) eqn:E; [|easy]. apply narrow_sound; [apply (has_at_least _ _ _ E F) | easy].
Qed.

Definition given f := assume f {| facts := []; ranges := []; disjunctions := [] |}.

Lemma given_sound f x : holds f x -> describes (given f) x.
Proof. intros F. apply assume_sound; [easy|]. split; [|split]; cbn; auto. now intros []. Qed.

Definition listed_sign p : list (sign * poly) -> sign :=
  fold_right (fun fact s => if same (snd fact) p then stronger (fst fact) s else s) Unknown.

Definition evident known p := stronger (listed_sign p (facts known)) (interval_sign (ranges known) p).

Lemma evident_sound known x : describes known x -> forall p, has (evident known p) (eval p x).
Proof.
  intros (A & B & _) p. apply has_stronger; [|now apply has_interval_sign].
  induction A as [|fact others F _ IH]; [easy|]. cbn [listed_sign fold_right]. destruct (same _ _) eqn:E; [|easy].
  apply has_stronger; [now rewrite <- (same_value _ _ x E) | easy].
Qed.

(** Polynomials whose sign is plain from how they are built. *)
Inductive cone :=
| Known (position : N)
| Constant (c : Q)
| Square (p : poly)
| Sum (a b : cone)
| Product (a b : cone)
| Multiple (cofactor : poly) (a opposite : cone). (* a is zero, since its negative is nonnegative too *)

Fixpoint build known c : sign * poly :=
  match c with
  | Known position => nth (N.to_nat position) (facts known) (Unknown, zero)
  | Constant c => (sign_of c, C c)
  | Square p => (Nonnegative, square p)
  | Sum a b => let (s, p) := build known a in let (t, q) := build known b in (of_sum s t, add p q)
  | Product a b => let (s, p) := build known a in let (t, q) := build known b in (weaker s t, mul p q)
  | Multiple cofactor a b =>
      let (s, p) := build known a in let (t, q) := build known b in
      (if at_least (weaker s t) Nonnegative and is_zero (add p q) then Nonnegative else Unknown, mul cofactor p)
  end.

Lemma build_sound known x c : describes known x -> is_true (build known c) x.
Proof.
  intros [A _]. induction c; cbn [build];
    try (destruct (build known c1) as [s p], (build known c2) as [t q]); unfold is_true in *; cbn [fst snd] in *.
  - destruct (nth_in_or_default (N.to_nat position) (facts known) (Unknown, zero)) as [I| ->]; [|easy].
    apply (proj1 (Forall_forall _ _) A _ I).
  - apply has_sign_of.
  - rewrite eval_square. apply Rle_0_sqr.
  - rewrite eval_add. now apply has_sum.
  - rewrite eval_mul. now apply has_product.
  - destruct (at_least _ _) eqn:E; [|easy]. destruct (is_zero _) eqn:F; [|easy].
    apply (is_zero_value _ x) in F. rewrite eval_add in F. rewrite eval_mul.
    replace (eval p x) with 0 by (destruct s, t; cbn in *; easy || lra). cbn. lra.
Qed.

(** A lemma carries its own evidence, so any method may supply one. *)
Record lemma := {
  premises : formula; conclusion : poly; strength : sign;
  evidence : forall x, holds premises x -> has strength (eval conclusion x) }.

Inductive proof :=
| Evident
| Subtract (multiplier terms : cone) (rest : proof) (* multiplier * goal = terms + rest *)
| Absurd (c : cone)
| Have (p : poly) (reason next : proof)
| Use (l : lemma) (values : list poly) (denominator : cone) (next : proof)
| Split (p : poly) (nonnegative negative : proof)
| Cases (position : N) (first second : proof).

Fixpoint check pf known goal : sign :=
  match pf with
  | Evident => evident known goal
  | Subtract multiplier terms rest =>
      let (s, m) := build known multiplier in let (t, p) := build known terms in
      if at_least s Positive then of_sum t (check rest known (sub (mul m goal) p)) else Unknown
  | Absurd c =>
      match build known c with (s, C c) => if at_least (sign_of c) s then Unknown else Positive | _ => Unknown end
  | Have p reason next => check next (assume (Atom (check reason known p) p) known) goal
  | Use l values denominator next =>
      let (s, d) := build known denominator in
      if at_least s Positive and decide (fun p => evident known (pull d values p)) (premises l)
      then check next (assume (Atom (strength l) (pull d values (conclusion l))) known) goal else Unknown
  | Split p a b =>
      weaker (check a (assume (Atom Nonnegative p) known) goal) (check b (assume (Atom Positive (neg p)) known) goal)
  | Cases position a b =>
      match nth_error (disjunctions known) (N.to_nat position) with
      | Some (f, g) => weaker (check a (assume f known) goal) (check b (assume g known) goal)
      | None => Unknown
      end
  end.

Theorem check_sound pf x : forall known goal, describes known x -> has (check pf known goal) (eval goal x).
Proof.
  induction pf; intros known goal D; cbn [check].
  - now apply evident_sound.
  - generalize (build_sound _ _ multiplier D) (build_sound _ _ terms D).
    destruct (build known multiplier) as [[] m], (build known terms) as [t p]; try easy. intros M T. cbn [at_least].
    apply (has_multiple _ (eval m x) _ M).
    replace (_ * _) with (eval p x + eval (sub (mul m goal) p) x) by (rewrite eval_sub, eval_mul; ring).
    apply has_sum; auto.
  - generalize (build_sound _ _ c D). destruct (build known c) as [s [q|]]; [|easy]. unfold is_true.
    by_sign_of q; destruct s; cbn; easy || lra.
  - apply IHpf2, assume_sound; cbn; auto.
  - generalize (build_sound _ _ denominator D). destruct (build known denominator) as [[] d]; try easy.
    intros P. cbn [at_least]. destruct (decide _ _) eqn:E; [|easy].
    apply IHpf, assume_sound; [|easy]. apply has_pull, evidence, (decide_sound _ _ _ E); [easy|].
    intros p. now apply has_pull, evident_sound.
  - apply has_weaker. destruct (Rle_lt_dec 0 (eval p x)); [left; apply IHpf1 | right; apply IHpf2];
      apply assume_sound; try easy. cbn [holds has]. rewrite eval_neg. lra.
  - destruct (nth_error _ _) as [[f g]|] eqn:E; [|easy]. apply has_weaker.
    destruct (proj1 (Forall_forall _ _) (proj2 (proj2 D)) _ (nth_error_In _ _ E)); auto using assume_sound.
Qed.

Lemma by_proof_sound f p pf x : holds f x -> has (check pf (given f) p) (eval p x).
Proof. intros. now apply check_sound, given_sound. Qed.

Definition by_proof f p pf : lemma := {| evidence := by_proof_sound f p pf |}.

(** Shorthand for the data. *)
Definition Weighted (z : Z) c := Product (Constant (z # 1)) c.
Definition Nothing := Constant 0.
Definition One := Constant 1.
