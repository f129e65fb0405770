(** Lemmas from a tree of halved cells. Each cell is mapped onto the unit cube, and its polynomials with it. *)

From ExactBounds Require Export Proofs.
Import ListNotations.
Local Open Scope R_scope.

Definition in_cube n (x : point) : Prop := forall i, (i < n)%nat -> 0 <= x i <= 1.

Lemma in_cube_later n x : in_cube (S n) x -> 0 <= x O <= 1 /\ in_cube n (later x).
Proof. intros I. split; [|intros i L]; apply I; lia. Qed.

(** The polynomial with a + b * xj in place of xj. *)
Fixpoint move j a b p :=
  match p, j with
  | C _, _ => p
  | H p0 p1, O => let q := move O a b p1 in add (horner p0 (scale b q)) (scale a q)
  | H p0 p1, S i => horner (move i a b p0) (move j a b p1)
  end.
Definition moved j a b (x : point) := update j (Q2R a + Q2R b * x j) x.

Lemma eval_move a b p : forall j x, eval (move j a b p) x = eval p (moved j a b x).
Proof.
  induction p as [|p0 IH0 p1 IH1]; intros [|j] x; try easy; cbn [move]; evaluate; rewrite IH1; [|now rewrite IH0].
  change (later (moved 0 a b x)) with (later x). change (moved 0 a b x O) with (Q2R a + Q2R b * x O). ring.
Qed.

(** Bernstein coefficients, times binomials: the list c_d, ..., c_0 stands for the sum of c_i x0^i (1 - x0)^(d - i). *)
Fixpoint form cs (x : point) :=
  match cs with [] => 0 | c :: others => eval c (later x) * x O ^ length others + (1 - x O) * form others x end.

(** Raise the degree by one, and add the term of that degree. *)
Fixpoint elevate top cs := match cs with [] => [top] | c :: others => add top c :: elevate c others end.

Lemma elevate_length cs : forall top, length (elevate top cs) = S (length cs).
Proof. induction cs; cbn; auto. Qed.

Lemma form_elevate x cs : forall top, form (elevate top cs) x = form cs x + eval top (later x) * x O ^ length cs.
Proof. induction cs; intros; cbn [elevate form length]; rewrite ?IHcs, ?elevate_length, ?eval_add; cbn [pow]; ring. Qed.

Fixpoint coefficients count p cs : option (list poly) :=
  match count, p with
  | O, _ => if is_zero p then Some cs else None
  | S count, C _ => coefficients count zero (elevate p cs)
  | S count, H a b => coefficients count b (elevate a cs)
  end.

Lemma coefficients_sound x result count : forall p cs, coefficients count p cs = Some result ->
  length result = (count + length cs)%nat /\ form result x = form cs x + eval p x * x O ^ length cs.
Proof.
  induction count; intros p cs E; cbn [coefficients] in E.
  - destruct (is_zero p) eqn:Z; inversion E. rewrite (is_zero_value p x Z). split; [easy | ring].
  - destruct p; apply IHcount in E as [-> ->]; rewrite form_elevate, elevate_length, ?eval_zero;
      (split; [lia | cbn; ring]).
Qed.

(** Whether all Bernstein coefficients of these degrees have the sign. *)
Fixpoint bernstein s degrees p :=
  match p, degrees with
  | C c, _ => at_least (sign_of c) s
  | H a b, d :: others =>
      if is_zero b then bernstein s others a else
      match coefficients (S d) p [] with Some cs => forallb (bernstein s others) cs | None => false end
  | _, [] => false
  end.

(** The sign is that of a bound for the whole cube, which is what the descent below needs. *)
Definition bounded_away s n (F : point -> R) := exists e, has s e /\ forall x, in_cube n x -> e <= F x.

Lemma form_bounded_away s n cs : s <> Unknown -> cs <> [] ->
  (forall c, In c cs -> bounded_away s n (eval c)) -> bounded_away s (S n) (form cs).
Proof.
  intros S. induction cs as [|c others IH]; [easy|]. intros _ A. destruct (A c (or_introl eq_refl)) as (e & E & L).
  destruct others as [|d others].
  { exists e. split; [easy|]. intros x [_ I%L]%in_cube_later. cbn. lra. }
  destruct IH as (f & F & M); [easy | intros; apply A; now right |]. set (rest := d :: others) in *.
  assert (P : 0 < (/ 2) ^ length rest) by (apply pow_lt; lra).
  assert (0 <= e /\ 0 <= f) as [E0 F0] by (destruct s; cbn in *; easy || lra).
  exists (Rmin (e * (/ 2) ^ length rest) (f / 2)). split; [apply Rmin_case; destruct s; cbn [has] in *; easy || nra|].
  intros x I. specialize (M x I). apply in_cube_later in I as [U I%L]. cbn [form].
  assert (0 <= x O ^ length rest) by now apply pow_le.
  destruct (Rle_lt_dec (/ 2) (x O)).
  - assert ((/ 2) ^ length rest <= x O ^ length rest) by (apply pow_incr; lra).
    apply (Rle_trans _ _ _ (Rmin_l _ _)). rewrite <- (Rplus_0_r (e * _)). apply Rplus_le_compat; nra.
  - apply (Rle_trans _ _ _ (Rmin_r _ _)). rewrite <- (Rplus_0_l (f / 2)). apply Rplus_le_compat; nra.
Qed.

Lemma bernstein_sound s degrees : s <> Unknown ->
  forall p, bernstein s degrees p = true -> bounded_away s (length degrees) (eval p).
Proof.
  intros S. assert (Const : forall n c, at_least (sign_of c) s = true -> bounded_away s n (eval (C c))).
  { intros n c E. exists (Q2R c). split; [apply (has_at_least _ _ _ E), has_sign_of | intros; apply Rle_refl]. }
  induction degrees as [|d others IH]; intros [c|a b] E; try easy; try now apply Const.
  cbn [bernstein length] in *. destruct (is_zero b) eqn:Z.
  - destruct (IH _ E) as (e & P & L). exists e. split; [easy|]. intros x [_ I%L]%in_cube_later.
    cbn. rewrite (is_zero_value b x Z). lra.
  - destruct (coefficients _ _ _) as [cs|] eqn:F; [|easy]. rewrite forallb_forall in E.
    destruct (form_bounded_away s (length others) cs) as (e & P & L); auto.
    + intros ->. now apply (coefficients_sound (fun _ => 0)) in F.
    + exists e. split; [easy|]. intros x I%L. apply (coefficients_sound x) in F as [_ F]. cbn in *. lra.
Qed.

Lemma bernstein_nonnegative degrees p x :
  bernstein Nonnegative degrees p = true -> in_cube (length degrees) x -> 0 <= eval p x.
Proof. intros (e & P & L)%bernstein_sound; [|easy]. intros I%L. cbn in P. lra. Qed.

Inductive tree :=
| Halve (j : N) (lower upper : tree)
| Bound (multipliers : list Q)
| Outside
| Slide (j : N) (step : Q). (* a step along the axis keeps to the constraints, and lowers the goal *)

Fixpoint lagrangian goal multipliers constraints :=
  match multipliers, constraints with
  | m :: ms, c :: cs => lagrangian (match sign_of m with Positive => add goal (scale (- m) c) | _ => goal end) ms cs
  | _, _ => goal
  end.

Definition feasible constraints x := forall c, In c constraints -> 0 <= eval c x.

Lemma lagrangian_sound x ms : forall goal cs, feasible cs x -> eval (lagrangian goal ms cs) x <= eval goal x.
Proof.
  induction ms as [|m ms IH]; intros goal [|c cs] F; try apply Rle_refl. cbn [lagrangian].
  eapply Rle_trans; [apply IH; intros d I; apply F; now right|]. specialize (F c (or_introl eq_refl)).
  by_sign_of m; rewrite ?eval_add, ?eval_scale, ?Q2R_opp; nra.
Qed.

Section Walk.
Variables (degrees : list nat) (tries : nat).

(** Where the goal is strictly monotone and the constraints are strict, every short enough step will do. *)
Fixpoint slides tries j step goal constraints :=
  match tries with
  | O => false
  | S tries =>
      (forallb (bernstein Nonnegative degrees) (map (move j step 1) constraints)
       and bernstein Positive degrees (sub goal (move j step 1 goal)))
      or slides tries j (Qabs.Qabs step * step)%Q goal constraints
  end.

Fixpoint walk (t : tree) (goal : poly) (constraints : list poly) : bool :=
  match t with
  | Halve j lower upper =>
      let half start := move (N.to_nat j) start (1 # 2) in
      walk lower (half 0%Q goal) (map (half 0%Q) constraints)
      and walk upper (half (1 # 2) goal) (map (half (1 # 2)) constraints)
  | Bound multipliers => bernstein Nonnegative degrees (lagrangian goal multipliers constraints)
  | Outside => existsb (fun c => bernstein Positive degrees (neg c)) constraints
  | Slide j step => slides tries (N.to_nat j) step goal constraints
  end.

(** From each feasible point where the goal is negative, some other feasible point is lower by at least e. *)
Definition improves e goal constraints x :=
  feasible constraints x -> 0 <= eval goal x \/ exists y, feasible constraints y /\ eval goal y <= eval goal x - e.
Definition descends goal constraints :=
  exists e, 0 < e /\ forall x, in_cube (length degrees) x -> improves e goal constraints x.

Lemma feasible_move j a b cs x : feasible (map (move j a b) cs) x <-> feasible cs (moved j a b x).
Proof.
  unfold feasible. rewrite <- !Forall_forall, Forall_map.
  split; apply Forall_impl; intros c; now rewrite eval_move.
Qed.

Lemma slides_sound j goal cs count : forall step, slides count j step goal cs = true -> descends goal cs.
Proof.
  induction count; intros step E; [easy|]. cbn [slides] in E.
  destruct (forallb _ _) eqn:F; [destruct (bernstein Positive _ _) eqn:G|]; eauto.
  apply bernstein_sound in G as (e & P & L); [|easy]. exists e. split; [easy|]. intros x I _. right.
  exists (moved j step 1 x). specialize (L x I). rewrite eval_sub, eval_move in L. split; [|lra].
  apply feasible_move. intros c M. eapply bernstein_nonnegative, I. now apply (proj1 (forallb_forall _ _) F).
Qed.

Lemma improves_half j start e f goal cs x : f <= e ->
  (forall u, in_cube (length degrees) u -> improves e (move j start (1 # 2) goal) (map (move j start (1 # 2)) cs) u) ->
  in_cube (length degrees) x -> (0 <= x j <= 1 -> Q2R start <= x j <= Q2R start + / 2) -> improves f goal cs x.
Proof.
  intros L A I B. specialize (A (update j (2 * (x j - Q2R start)) x)). unfold improves in A.
  rewrite feasible_move, eval_move in A. replace (moved _ _ _ (update _ _ _)) with x in A.
  - intros F. destruct A as [|(y & G & M)]; auto.
    + intros i J%I. unfold update. destruct (Nat.eqb_spec i j); subst; lra.
    + right. exists (moved j start (1 # 2) y). rewrite eval_move in M. split; [now apply feasible_move | lra].
  - extensionality i. unfold moved, update. rewrite Nat.eqb_refl.
    destruct (Nat.eqb_spec i j); subst; [unfold Q2R at 2; cbn; lra | easy].
Qed.

Lemma walk_sound t : forall goal cs, walk t goal cs = true -> descends goal cs.
Proof.
  induction t; intros goal cs E; cbn [walk] in E; [| | | eapply slides_sound, E].
  - apply both_true in E as [(e & P & A)%IHt1 (f & Q & B)%IHt2]. exists (Rmin e f). split; [now apply Rmin_case|].
    intros x I. destruct (Rle_lt_dec (x (N.to_nat j)) (/ 2));
      [apply (improves_half _ _ _ _ _ _ _ (Rmin_l _ _) A I) | apply (improves_half _ _ _ _ _ _ _ (Rmin_r _ _) B I)];
      unfold Q2R; cbn; lra.
  - exists 1. split; [lra|]. intros x I F. left.
    apply (Rle_trans _ _ _ (bernstein_nonnegative _ _ _ E I)), lagrangian_sound, F.
  - apply existsb_exists in E as (c & M & (e & P & L)%bernstein_sound); [|easy]. exists 1. split; [lra|].
    intros x I%L F. specialize (F c M). rewrite eval_neg in I. cbn in P. lra.
Qed.

Lemma bounded_on_cube p : forall n, within n p = true -> exists m, forall x, in_cube n x -> - m <= eval p x <= m.
Proof.
  induction p as [c|a IHa b IHb]; intros n E.
  - exists (Rabs (Q2R c)). intros. cbn. unfold Rabs. destruct Rcase_abs; lra.
  - destruct n; [easy|]. apply both_true in E as [[l A]%IHa [m B]%IHb]. exists (l + m).
    intros x I. specialize (B x I). apply in_cube_later in I as [U I%A]. cbn. split; nra.
Qed.

Definition unit_sides n := repeat (0%Q, 1%Q) n.

Lemma in_unit_box n : forall x, in_box (unit_sides n) x -> in_cube n x.
Proof.
  induction n; intros x B i L; [lia|]. destruct B as [U B%IHn]. rewrite !integer_value in U.
  destruct i; [easy | apply B; lia].
Qed.

Definition with_cube constraints := constraints ++ side_polynomials O (unit_sides (length degrees)).

(** A negative value would start an endless descent, but the goal is bounded on the cube. *)
Lemma by_subdivision_sound goal constraints t x : holds (all_nonnegative (with_cube constraints)) x ->
  has (if within (length degrees) goal and walk t goal (with_cube constraints) then Nonnegative else Unknown)
      (eval goal x).
Proof.
  destruct (within _ _) eqn:W; [|easy]. destruct (walk _ _ _) eqn:E; [|easy].
  apply bounded_on_cube in W as [m B]. apply walk_sound in E as (e & P & A). intros F.
  assert (Cube : forall y, feasible (with_cube constraints) y -> in_cube (length degrees) y).
  { intros y G. apply in_unit_box, holds_box, holds_all. intros c I. apply G, in_or_app. now right. }
  assert (Steps : forall k y, feasible (with_cube constraints) y -> eval goal y < INR k * e - m -> 0 <= eval goal y).
  { induction k; intros y G L; [specialize (B y (Cube y G)); cbn in L; lra|]. rewrite S_INR in L.
    destruct (A y (Cube y G) G) as [|(z & Z & M)]; [easy|]. specialize (IHk z Z). lra. }
  set (r := (eval goal x + m) / e). apply (Steps (Z.to_nat (up r))); [exact (proj1 (holds_all _ _ _) F)|].
  assert (IZR (up r) <= INR (Z.to_nat (up r))) by (rewrite INR_IZR_INZ; apply IZR_le; lia).
  assert (r * e = eval goal x + m) by (unfold r; field; lra). destruct (archimed r). nra.
Qed.

Definition by_subdivision goal constraints t : lemma := {| evidence := by_subdivision_sound goal constraints t |}.

End Walk.
