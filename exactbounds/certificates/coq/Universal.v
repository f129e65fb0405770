(** Claims about all points. *)

From ExactBounds Require Export Statements.
Import ListNotations.
Local Open Scope R_scope.

Fixpoint for_all n (P : list R -> Prop) : Prop :=
  match n with O => P [] | S n => forall r : R, for_all n (fun y => P (r :: y)) end.

Fixpoint implies y hypotheses claim : Prop :=
  match hypotheses with [] => meaning y claim | s :: others => meaning y s -> implies y others claim end.

Lemma for_all_intro n : forall P : list R -> Prop, (forall y, length y = n -> P y) -> for_all n P.
Proof. induction n; intros P A; cbn; [|intros; apply IHn; intros]; apply A; cbn; auto. Qed.

Lemma implies_intro y claim hypotheses :
  (meaning y (conjunction hypotheses) -> meaning y claim) -> implies y hypotheses claim.
Proof. induction hypotheses; cbn in *; auto. Qed.

(** The calls take the slots from n on, and each depends only on earlier variables, so all can be given their values. *)
Fixpoint in_order n calls :=
  match calls with
  | [] => true
  | c :: others => Nat.eqb (slot c) n and forallb (within n) (first c :: rest c) and in_order (S n) others
  end.

Lemma fill_slots calls : forall n t, in_order n calls = true ->
  exists x, stand_for calls x /\ forall i, (i < n)%nat -> x i = t i.
Proof.
  induction calls as [|c others IH]; intros n t E; [now exists t|].
  apply both_true in E as [S%Nat.eqb_eq [W E]%both_true]. rewrite forallb_forall in W.
  destruct (IH _ (update n (outcome c t) t) E) as (x & F & A). unfold update in A.
  assert (Early : forall i, (i < n)%nat -> x i = t i).
  { intros i L. rewrite A by lia. destruct (Nat.eqb_spec i n); [lia | easy]. }
  exists x. split; [|easy]. intros d [<-|I]; [|now apply F]. rewrite S, A, Nat.eqb_refl by lia.
  symmetry. unfold outcome. f_equal; [|apply map_ext_in; intros]; apply (within_value _ n); cbn; auto with datatypes.
Qed.

(** The parameters, as polynomials in the user's variables, must give those variables back through the forms, and must
    meet the formula [region]. Both are to be evident from the statements of the domain. *)
Definition parametrises forms parameters region domain :=
  let variables := map variable (seq 0 (length forms)) in
  let known := given (translate variables domain) in
  let returns i := equation (sub (variable i) (substitute parameters (nth i forms zero))) in
  all_listed variables [] domain and forallb (within (length parameters)) (forms ++ region)
  and decide (evident known) (Both (all_of (map returns (seq 0 (length forms))))
                                   (all_nonnegative (map (substitute parameters) region))).

Lemma parametrises_sound forms parameters region domain y x :
  parametrises forms parameters region domain = true -> length y = length forms -> meaning y domain ->
  (forall i, (i < length parameters)%nat -> x i = image parameters (fun j => nth j y 0) i) ->
  (forall i, nth i y 0 = image forms x i) /\ holds (all_nonnegative region) x.
Proof.
  intros [L [W E]%both_true]%both_true N D A. rewrite forallb_forall in W. set (u := fun j => nth j y 0) in *.
  assert (Same : forall p, In p (forms ++ region) -> eval p x = eval (substitute parameters p) u).
  { intros p I. rewrite eval_substitute. now apply (within_value _ _ _ _ (W p I)). }
  assert (Beyond : forall ps z i, length ps = length forms -> (length forms <= i)%nat -> nth i y 0 = image ps z i).
  { intros. unfold image. now rewrite !nth_overflow, eval_zero by lia. }
  assert (Named : forall i, nth i y 0 = image (map variable (seq 0 (length forms))) u i).
  { intros i. destruct (le_lt_dec (length forms) i); [apply Beyond; now rewrite ?map_length, ?seq_length|].
    unfold image. rewrite (nth_indep _ zero (variable O)) by now rewrite map_length, seq_length.
    now rewrite map_nth, seq_nth, eval_variable. }
  apply (translate_sound _ [] u y Named ltac:(easy) _ L), given_sound in D.
  destruct (decide_sound _ u _ E (evident_sound _ _ D)) as [Returns Region]. split.
  - intros i. destruct (le_lt_dec (length forms) i); [now apply Beyond|].
    apply holds_all with (a := i) in Returns; [|apply in_seq; lia].
    rewrite holds_equation, eval_sub, eval_variable, <- Same in Returns by now apply in_or_app, or_introl, nth_In.
    now apply Rminus_diag_uniq.
  - apply holds_all. intros p I. cbn. rewrite Same by now apply in_or_app, or_intror.
    exact (proj1 (holds_all _ _ _) Region _ (in_map _ _ _ I)).
Qed.

(** Coq's division and root are total, so the hypotheses themselves must say that each call is defined. *)
Definition proves forms calls parameters region domain hypotheses claim pf :=
  let all := conjunction (domain ++ hypotheses) in
  let stated := assume (translate forms all) (given (all_nonnegative region)) in
  parametrises forms parameters region (conjunction domain) and in_order (length parameters) calls
  and all_listed forms calls (And all claim) and decide (evident stated) (all_of (map condition calls))
  and decide (check pf (assume (definitions calls) stated)) (translate forms claim).

Theorem universal forms calls parameters region domain hypotheses claim pf :
  proves forms calls parameters region domain hypotheses claim pf = true ->
  for_all (length forms) (fun y => implies y (domain ++ hypotheses) claim).
Proof.
  intros [P [Order [[L M]%both_true [Defined E]%both_true]%both_true]%both_true]%both_true.
  apply for_all_intro. intros y N. apply implies_intro. intros All.
  destruct (fill_slots _ _ (image parameters (fun j => nth j y 0)) Order) as (x & Calls & A).
  destruct (parametrises_sound _ _ _ _ y x P N) as [Forms Region%given_sound]; [|easy|].
  { clear - All. induction domain; cbn in *; tauto. }
  apply (translate_sound _ _ _ _ Forms Calls _ L) in All. apply (assume_sound _ _ _ All) in Region.
  apply (translate_sound _ _ _ _ Forms Calls _ M), (decide_sound _ _ _ E). intros p.
  apply check_sound, assume_sound, Region. apply holds_all. intros c I.
  apply holds_definition. split; [|now apply Calls].
  exact (proj1 (holds_all _ _ _) (decide_sound _ _ _ Defined (evident_sound _ _ Region)) c I).
Qed.

Lemma for_all_weaken n : forall P Q : list R -> Prop, (forall y, P y -> Q y) -> for_all n P -> for_all n Q.
Proof. induction n; cbn; intros P Q W A; [auto | intros r; apply (IHn _ _ (fun y => W (r :: y)) (A r))]. Qed.

Definition excludes forms calls parameters region domain hypotheses claim :=
  proves forms calls parameters region domain (hypotheses ++ [negated claim]) Falsity.

Theorem by_contradiction forms calls parameters region domain hypotheses claim pf :
  excludes forms calls parameters region domain hypotheses claim pf = true ->
  for_all (length forms) (fun y => implies y (domain ++ hypotheses) claim).
Proof.
  intros E%universal. revert E. apply for_all_weaken. intros y. rewrite app_assoc.
  induction (domain ++ hypotheses); cbn; [destruct (holds_or_fails y claim)|]; tauto.
Qed.

(* So that Coq unfolds these, and not the arithmetic of the reals, when it compares the result with the claim. *)
Strategy expand [for_all implies].
