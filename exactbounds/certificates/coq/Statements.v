(** Statements in the user's own terms, and their translation into formulas about polynomials. *)

From ExactBounds Require Export Proofs.
Import ListNotations.
Local Open Scope R_scope.

Inductive function := Quotient | Root | Absolute | Minimum | Maximum.

Definition result f (a : R) (others : list R) : R :=
  match f with
  | Quotient => a / hd 1 others
  | Root => sqrt a
  | Absolute => Rabs a
  | Minimum => fold_left Rmin others a
  | Maximum => fold_left Rmax others a
  end.

Inductive expression :=
| Integer (z : Z)
| Ratio (z : Z) (d : positive)
| Var (i : N)
| Plus (a b : expression)
| Minus (a b : expression)
| Times (a b : expression)
| Negated (a : expression)
| Power (a : expression) (n : nat)
| Call (slot : N) (f : function) (a : expression) (others : list expression). (* a new variable stands for it *)

Inductive relation := AtLeast | Above | AtMost | Below | Equal | Unequal.

Inductive statement :=
| Truth
| Falsity
| Compare (r : relation) (a b : expression)
| And (s t : statement)
| Or (s t : statement).

Fixpoint value (y : list R) e : R :=
  match e with
  | Integer z => IZR z
  | Ratio z d => IZR z / IZR (Zpos d)
  | Var i => nth (N.to_nat i) y 0
  | Plus a b => value y a + value y b
  | Minus a b => value y a - value y b
  | Times a b => value y a * value y b
  | Negated a => - value y a
  | Power a n => value y a ^ n
  | Call _ f a others => result f (value y a) (map (value y) others)
  end.

Definition related r (a b : R) : Prop :=
  match r with
  | AtLeast => a >= b | Above => a > b | AtMost => a <= b | Below => a < b | Equal => a = b | Unequal => a <> b
  end.

Fixpoint meaning y s : Prop :=
  match s with
  | Truth => True
  | Falsity => False
  | Compare r a b => related r (value y a) (value y b)
  | And s t => meaning y s /\ meaning y t
  | Or s t => meaning y s \/ meaning y t
  end.

Fixpoint negated s :=
  match s with
  | Truth => Falsity
  | Falsity => Truth
  | Compare AtLeast a b => Compare Below a b
  | Compare Above a b => Compare AtMost a b
  | Compare AtMost a b => Compare Above a b
  | Compare Below a b => Compare AtLeast a b
  | Compare Equal a b => Or (Compare Below a b) (Compare Above a b)
  | Compare Unequal a b => Compare Equal a b
  | And s t => Or (negated s) (negated t)
  | Or s t => And (negated s) (negated t)
  end.

Lemma holds_or_fails y s : meaning y s \/ meaning y (negated s).
Proof. induction s; cbn; try tauto. destruct r; cbn; lra. Qed.

Definition conjunction := fold_right And Truth.

(** [forms] gives the user's variables as polynomials in the variables of the proof. *)
Fixpoint expand forms e : poly :=
  match e with
  | Integer z => K z
  | Ratio z d => C (z # d)
  | Var i => nth (N.to_nat i) forms zero
  | Plus a b => add (expand forms a) (expand forms b)
  | Minus a b => sub (expand forms a) (expand forms b)
  | Times a b => mul (expand forms a) (expand forms b)
  | Negated a => neg (expand forms a)
  | Power a n => power (expand forms a) n
  | Call slot _ _ _ => variable (N.to_nat slot)
  end.

Definition nonzero p := Atom Positive (square p).

Lemma holds_nonzero p x : holds (nonzero p) x <-> eval p x <> 0.
Proof. cbn [nonzero holds has]. rewrite eval_square. split; [nra | apply Rsqr_pos_lt]. Qed.

Definition comparison r d :=
  match r with
  | AtLeast => Atom Nonnegative d
  | Above => Atom Positive d
  | AtMost => Atom Nonnegative (neg d)
  | Below => Atom Positive (neg d)
  | Equal => equation d
  | Unequal => nonzero d
  end.

Fixpoint translate forms s : formula :=
  match s with
  | Truth => Always
  | Falsity => Atom Nonnegative (K (-1))
  | Compare r a b => comparison r (sub (expand forms a) (expand forms b))
  | And s t => Both (translate forms s) (translate forms t)
  | Or s t => Either (translate forms s) (translate forms t)
  end.

(** The variable in the slot is the value of a function at some polynomials. *)
Record call := Calling { slot : nat; called : function; first : poly; rest : list poly }.

Definition outcome c x := result (called c) (eval (first c) x) (map (fun p => eval p x) (rest c)).
Definition stand_for calls (x : point) := forall c, In c calls -> x (slot c) = outcome c x.

Fixpoint all_same ps qs :=
  match ps, qs with [], [] => true | p :: ps, q :: qs => same p q and all_same ps qs | _, _ => false end.

Definition same_function f g :=
  match f, g with
  | Quotient, Quotient | Root, Root | Absolute, Absolute | Minimum, Minimum | Maximum, Maximum => true
  | _, _ => false
  end.

Definition same_call c d :=
  Nat.eqb (slot c) (slot d) and same_function (called c) (called d)
  and all_same (first c :: rest c) (first d :: rest d).

Lemma same_call_sound c d x : same_call c d = true -> x (slot d) = outcome d x -> x (slot c) = outcome c x.
Proof.
  intros [->%Nat.eqb_eq [F [A B]%both_true]%both_true]%both_true ->. unfold outcome. f_equal.
  - now destruct (called c), (called d).
  - symmetry. now apply same_value.
  - revert B. generalize (rest d). induction (rest c); intros [|q qs] B; try easy.
    apply both_true in B as [B D]. cbn. now rewrite (same_value _ _ x B), IHl.
Qed.

Section Translation.
Variables (forms : list poly) (calls : list call).

Fixpoint calls_listed e :=
  match e with
  | Plus a b | Minus a b | Times a b => calls_listed a and calls_listed b
  | Negated a | Power a _ => calls_listed a
  | Call slot f a others =>
      calls_listed a and forallb calls_listed others
      and existsb (same_call (Calling (N.to_nat slot) f (expand forms a) (map (expand forms) others))) calls
  | _ => true
  end.

Fixpoint all_listed s :=
  match s with
  | Compare _ a b => calls_listed a and calls_listed b
  | And s t | Or s t => all_listed s and all_listed t
  | _ => true
  end.

Variables (x : point) (y : list R).
Hypothesis Forms : forall i, nth i y 0 = image forms x i.
Hypothesis Calls : stand_for calls x.

Lemma expand_sound : forall e, calls_listed e = true -> eval (expand forms e) x = value y e.
Proof.
  fix IH 1. intros [z|z d|i|a b|a b|a b|a|a n|k f a others] E; cbn [expand value calls_listed] in *.
  - apply integer_value.
  - reflexivity.
  - symmetry. apply Forms.
  - apply both_true in E as [A B]. now rewrite eval_add, (IH a A), (IH b B).
  - apply both_true in E as [A B]. now rewrite eval_sub, (IH a A), (IH b B).
  - apply both_true in E as [A B]. now rewrite eval_mul, (IH a A), (IH b B).
  - now rewrite eval_neg, (IH a E).
  - now rewrite eval_power, (IH a E).
  - apply both_true in E as [A [B (c & I & S)%existsb_exists]%both_true].
    pose proof (same_call_sound _ _ x S (Calls c I)) as V. cbn [slot] in V. rewrite eval_variable, V.
    unfold outcome. cbn [called first rest]. rewrite (IH a A). f_equal. clear S V.
    induction others as [|b others IHothers]; [easy|]. apply andb_prop in B as [B D].
    cbn [map]. now rewrite (IH b B), (IHothers D).
Qed.

Lemma translate_sound s : all_listed s = true -> (holds (translate forms s) x <-> meaning y s).
Proof.
  induction s; intros E; cbn [translate meaning all_listed] in *; split_checks; try (cbn [holds]; tauto).
  - cbn. rewrite integer_value. lra.
  - rewrite <- !expand_sound by easy.
    destruct r; cbn [comparison related]; rewrite ?holds_equation, ?holds_nonzero; cbn [holds has];
      rewrite ?eval_neg, eval_sub; lra.
Qed.

End Translation.

(** Where a function is defined, and what then says that a variable is its value. *)
Definition condition c :=
  match called c with Quotient => nonzero (hd one (rest c)) | Root => Atom Nonnegative (first c) | _ => Always end.

Fixpoint any_nonpositive p others :=
  match others with
  | [] => Atom Nonnegative (neg p)
  | q :: others => Either (Atom Nonnegative (neg p)) (any_nonpositive q others)
  end.

Definition closest (gap : poly -> poly) p others :=
  Both (all_nonnegative (map gap (p :: others))) (any_nonpositive (gap p) (map gap others)).

Definition definition c :=
  let (v, a) := (variable (slot c), first c) in
  match called c with
  | Quotient => let b := hd one (rest c) in Both (equation (sub (mul v b) a)) (nonzero b)
  | Root => Both (equation (sub (square v) a)) (Atom Nonnegative v)
  | Absolute => closest (sub v) a [neg a]
  | Minimum => closest (fun p => sub p v) a (rest c)
  | Maximum => closest (sub v) a (rest c)
  end.

Lemma holds_closest gap x (choose : R -> R -> R) (distance : R -> R) :
  (forall p, eval (gap p) x = distance (eval p x)) ->
  (forall a b, distance (choose a b) = Rmin (distance a) (distance b)) ->
  forall others p, holds (closest gap p others) x <->
    distance (fold_left choose (map (fun p => eval p x) others) (eval p x)) = 0.
Proof.
  intros G M others p. set (least others a := distance (fold_left choose (map (fun p => eval p x) others) a)).
  assert (Step : forall l q a, least (q :: l) a = Rmin (distance a) (least l (eval q x))).
  { induction l as [|r l IH]; intros; [apply M|].
    change (least (q :: r :: l) a) with (least (r :: l) (choose a (eval q x))). now rewrite !IH, M, Rmin_assoc. }
  enough ((holds (all_nonnegative (map gap (p :: others))) x <-> 0 <= least others (eval p x)) /\
          (holds (any_nonpositive (gap p) (map gap others)) x <-> least others (eval p x) <= 0)) as [A B].
  { unfold closest. cbn [holds]. rewrite A, B. unfold least. lra. }
  revert p. induction others as [|q others IH]; intros p.
  - cbn -[neg]. rewrite eval_neg, G. unfold least. cbn. split; [tauto | lra].
  - destruct (IH q) as [A B]. rewrite Step. cbn -[neg] in A |- *. rewrite A, B, eval_neg, G.
    unfold Rmin. destruct Rle_dec; lra.
Qed.

Lemma holds_definition c x : holds (definition c) x <-> holds (condition c) x /\ x (slot c) = outcome c x.
Proof.
  destruct c as [k f a others]. unfold definition, condition, outcome. cbn [slot called first rest].
  assert (Max : forall others, holds (closest (sub (variable k)) a others) x <->
    x k - fold_left Rmax (map (fun p => eval p x) others) (eval a x) = 0).
  { intros. apply (holds_closest _ x Rmax (fun r => x k - r)); intros; [now rewrite eval_sub, eval_variable|].
    unfold Rmax, Rmin. repeat destruct Rle_dec; lra. }
  destruct f; cbn [result].
  - cbn [holds]. rewrite holds_equation, holds_nonzero, eval_sub, eval_mul, eval_variable.
    replace (hd 1 _) with (eval (hd one others) x) by (destruct others; [apply eval_one | easy]).
    split; [intros [E N] | intros [N ->]]; (split; [|try easy]); try easy; [|now field].
    replace (eval a x) with (x k * eval (hd one others) x) by lra. now field.
  - cbn [holds has]. rewrite holds_equation, eval_sub, eval_square, eval_variable. split.
    + intros [E P]. split; [nra|]. symmetry. apply sqrt_lem_1; nra.
    + intros [P ->]. rewrite sqrt_sqrt by easy. split; [ring | apply sqrt_pos].
  - rewrite Max. cbn [map fold_left holds]. rewrite eval_neg. unfold Rmax, Rabs.
    destruct Rle_dec, Rcase_abs; split; intros; try split; easy || lra.
  - rewrite (holds_closest _ x Rmin (fun r => r - x k)); [cbn; split; intros; try split; easy || lra | ..]; intros.
    + now rewrite eval_sub, eval_variable.
    + unfold Rmin. repeat destruct Rle_dec; lra.
  - rewrite Max. cbn. split; intros; try split; easy || lra.
Qed.

Definition definitions calls := all_of (map definition calls).

(* So that Coq unfolds these, and not the arithmetic of the reals, when it compares a meaning with the user's claim. *)
Strategy expand [meaning related value result nth hd map fold_left].
