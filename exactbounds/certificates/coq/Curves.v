(** Claims that an objective is unbounded, along a rational curve whose parameter grows. *)

From ExactBounds Require Export Existential.
Import ListNotations.
Local Open Scope R_scope.

Definition eventually (P : point -> Prop) := exists start, forall s, start <= s -> P (fun _ => s).

Lemma eventually_both (P Q S : point -> Prop) :
  eventually P -> eventually Q -> (forall x, P x -> Q x -> S x) -> eventually S.
Proof.
  intros [a A] [b B] F. exists (Rmax a b). intros s L. generalize (Rmax_l a b) (Rmax_r a b). intros.
  apply F; [apply A | apply B]; lra.
Qed.

Fixpoint leading_sign p :=
  match p with
  | C c => sign_of c
  | H (C _) b => match leading_sign b with Positive => Positive | _ => Unknown end
  | _ => Unknown
  end.

Lemma leading_sign_bound p :
  leading_sign p <> Unknown -> exists e, has (leading_sign p) e /\ eventually (fun x => e <= eval p x).
Proof.
  induction p as [c|[c|] _ b IH]; cbn [leading_sign]; intros E; try easy.
  - exists (Q2R c). split; [apply has_sign_of|]. exists 0. intros. apply Rle_refl.
  - destruct (leading_sign b); try easy. destruct (IH E) as (e & P & A). exists 1. cbn in *. split; [lra|].
    apply (eventually_both _ (fun x => Rmax 0 ((1 - Q2R c) / e) <= x O) _ A); [eexists; eauto|].
    intros x B L. generalize (Rmax_l 0 ((1 - Q2R c) / e)) (Rmax_r 0 ((1 - Q2R c) / e)). intros.
    assert ((1 - Q2R c) / e * e = 1 - Q2R c) by (field; lra). nra.
Qed.

Lemma leading_sign_sound p s : at_least (leading_sign p) s = true -> eventually (fun x => has s (eval p x)).
Proof.
  generalize (leading_sign_bound p). destruct s; [now exists 0 | ..];
    (destruct (leading_sign p); try easy); intros B _; destruct B as (e & P & start & A); try easy;
    exists start; intros s L%A; cbn in *; lra.
Qed.

Lemma decide_eventually d values f : at_least (leading_sign d) Positive = true ->
  decide (fun p => leading_sign (pull d values p)) f = true -> eventually (fun x => holds f (quotients d values x)).
Proof.
  intros D%leading_sign_sound. induction f; cbn [decide holds]; intros E; [now exists 0 | ..].
  - apply (eventually_both _ _ _ D (leading_sign_sound _ _ E)). intros x P. apply has_pull, P.
  - apply both_true in E as [A%IHf1 B%IHf2]. now apply (eventually_both _ _ _ A B).
  - destruct (decide _ f1); [apply (eventually_both _ _ _ D (IHf1 E)) | apply (eventually_both _ _ _ D (IHf2 E))]; auto.
Qed.

(** [Below] asks for the objective to fall, and [Above] for it to rise, by a positive pace times the parameter. *)
Definition beyond r (a b : R) := match r with Below => a < b | _ => a > b end.

Definition escapes forms calls hypotheses r objective d values pace :=
  let s := conjunction hypotheses in
  let f := match r with Below => expand forms objective | _ => neg (expand forms objective) end in
  let lead := add (pull d values f) (mul (H zero (C pace)) (power d (degree f))) in
  all_listed forms calls s and calls_listed forms calls objective and at_least (sign_of pace) Positive
  and at_least (leading_sign d) Positive and at_least (leading_sign (neg lead)) Nonnegative
  and decide (fun p => leading_sign (pull d values p)) (Both (definitions calls) (translate forms s)).

Theorem unbounded forms calls hypotheses r objective d values pace :
  escapes forms calls hypotheses r objective d values pace = true ->
  forall bound, for_some (length forms) (fun y => along_with y hypotheses (beyond r (value y objective) bound)).
Proof.
  unfold escapes. set (f := match r with Below => _ | _ => _ end).
  intros [L [M [P [D [Lead E]%both_true]%both_true]%both_true]%both_true]%both_true bound.
  apply (decide_eventually _ _ _ D) in E. apply leading_sign_sound in D, Lead.
  pose proof (has_at_least _ _ _ P (has_sign_of pace)) as Pace. cbn [has] in *.
  assert (Far : eventually (fun x => Rabs bound < x O * Q2R pace)).
  { exists (Rabs bound / Q2R pace + 1). intros.
    assert (Rabs bound / Q2R pace * Q2R pace = Rabs bound) by (field; lra). nra. }
  assert (Falls : eventually (fun x => eval f (quotients d values x) <= - (x O * Q2R pace))).
  { apply (eventually_both _ _ _ D Lead). intros x A.
    rewrite eval_neg, eval_add, eval_mul, eval_power, eval_pull by lra.
    cbn [eval]. rewrite eval_zero. generalize (pow_lt _ (degree f) A). nra. }
  assert (Low : eventually (fun x => eval f (quotients d values x) < - Rabs bound))
    by (apply (eventually_both _ _ _ Far Falls); intros; lra).
  destruct (eventually_both _ _ _ E Low (fun x => @conj _ _)) as [start A].
  destruct (A start (Rle_refl _)) as [[Calls%definitions_stand_for F] B]. set (x := quotients _ _ _) in *.
  rewrite <- (map_length (fun p => eval p x)). apply for_some_intro.
  apply along_with_intro; [now apply (translate_sound _ _ _ _ (values_at_forms forms x) Calls)|].
  fold (values_at forms x). rewrite <- (expand_sound _ _ _ _ (values_at_forms forms x) Calls _ M).
  revert B. subst f. unfold Rabs. destruct r, Rcase_abs; cbn [beyond]; rewrite ?eval_neg; lra.
Qed.

Strategy expand [beyond].
