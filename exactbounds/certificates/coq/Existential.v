(** Claims that a point exists, and rational points as their witnesses. *)

From ExactBounds Require Export Statements.
Import ListNotations.
Local Open Scope R_scope.

Fixpoint for_some n (P : list R -> Prop) : Prop :=
  match n with O => P [] | S n => exists r : R, for_some n (fun y => P (r :: y)) end.

Lemma for_some_intro y : forall P : list R -> Prop, P y -> for_some (length y) P.
Proof. induction y as [|r y IH]; intros P A; [easy|]. exists r. now apply IH. Qed.

Fixpoint along_with y hypotheses (last : Prop) : Prop :=
  match hypotheses with [] => last | s :: others => meaning y s /\ along_with y others last end.

Lemma along_with_intro y (last : Prop) hypotheses :
  meaning y (conjunction hypotheses) -> last -> along_with y hypotheses last.
Proof. induction hypotheses; cbn; tauto. Qed.

Definition values_at forms x := map (fun p => eval p x) forms.

Lemma values_at_forms forms x i : nth i (values_at forms x) 0 = image forms x i.
Proof. rewrite <- (eval_zero x). apply (map_nth (fun p => eval p x)). Qed.

Lemma definitions_stand_for calls x : holds (definitions calls) x -> stand_for calls x.
Proof. intros D c I. apply holds_definition, (proj1 (holds_all _ _ _) D c I). Qed.

(** A witness is a way to find signs that are all true at one point. *)
Record witness := { sign_at : poly -> sign; is_real : exists x, forall p, has (sign_at p) (eval p x) }.

Definition attains forms calls hypotheses claim w :=
  let all := And (conjunction hypotheses) claim in
  all_listed forms calls all and decide (sign_at w) (Both (definitions calls) (translate forms all)).

Theorem existential forms calls hypotheses claim w : attains forms calls hypotheses claim w = true ->
  for_some (length forms) (fun y => along_with y hypotheses (meaning y claim)).
Proof.
  intros [L E]%both_true. destruct (is_real w) as [x A].
  destruct (decide_sound _ x _ E A) as [D%definitions_stand_for F].
  apply (translate_sound _ _ _ _ (values_at_forms forms x) D _ L) in F as [F G].
  rewrite <- (map_length (fun p => eval p x)). now apply for_some_intro, along_with_intro.
Qed.

Lemma at_point_sound d numerators :
  exists x, forall p, has (constant_sign (pull (K (Zpos d)) (map K numerators) p)) (eval p x).
Proof.
  exists (quotients (K (Zpos d)) (map K numerators) (fun _ => 0)). intros p.
  apply has_pull; [exact (has_sign_of (Zpos d # 1)) | apply has_constant_sign].
Qed.

Definition at_point d numerators : witness := {| is_real := at_point_sound d numerators |}.

Strategy expand [for_some along_with].
