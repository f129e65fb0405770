"""The claim of a certificate as a Coq theorem, with the data that the Coq checker needs to prove it."""

from __future__ import annotations

import textwrap
from fractions import Fraction
from typing import NamedTuple

from .. import check
from ..check import ONE, Junction, Poly, Record, affine, negative
from .dual import DualProofs, identity, proved
from .notation import AND, Phrase
from .primal import PrimalProofs
from .scope import FALSE, ProofScope, atoms
from .setting import Setting, compare
from .terms import Definitions, Term, cannot_export, rational

_NEVER = Record(type="or", of=[])
_ALWAYS = Record(type="and", of=[])
_WIDTH = 116


class TheoremPart(NamedTuple):
    """One conjunct of the theorem. It follows by ``theorem`` once ``test`` computes to true on the same arguments."""

    lines: list[str]
    theorem: str
    test: str
    arguments: list[Term]


class Theorem:
    def __init__(self, certificate: Record, problem: check.Problem) -> None:
        _require_exportable(certificate)
        self.claim = certificate.claim
        self.proof = certificate.proof
        self.objective = certificate.problem.objective
        self.conclusion = certificate.problem.conclusion
        self.problem = problem
        self.math = problem.math
        self.definitions = Definitions()
        self.setting = Setting(certificate.problem, problem, self.definitions)
        self.dual = DualProofs(self.math, self.proof.lemmas or [], self.definitions)
        self.modules = self.dual.modules  # of the Coq checker

        notation = self.setting.notation
        named = self.definitions.named
        listed = self.definitions.listed
        self.domain = [notation.formula(formula) for formula in self.setting.domain]
        self.hypotheses = [notation.formula(formula) for formula in self.setting.hypotheses]
        if self.conclusion:  # for its calls, even if the theorem does not mention it
            notation.formula(self.conclusion)
        else:
            notation.expression(self.objective)
        self.forms = named(self.definitions.polynomials(self.setting.forms))
        self.calls = named(listed(notation.calls[slot] for slot in sorted(notation.calls)))
        # A maximum is minus the minimum of -f.
        self.is_minimum = self.claim.sense == "min"
        self.f = problem.objective if self.is_minimum else negative(problem.objective)
        self.parts = self._parts()

    def _parts(self) -> list[TheoremPart]:
        """What the checker says in words: an enclosure, or else the status alone."""
        claim = self.claim
        status = self.claim.status
        if self.conclusion:
            return self._parts_for_conclusion()
        if status == "unbounded":
            return [self._unbounded()]
        if status == "infeasible":
            return [self._universal(_NEVER, self.proof.dual)]
        if status == "feasible":
            return [self._existential(_ALWAYS)]
        if status == "refuted":
            return [self._existential(check.negation(Record(type=claim.relation, of=self.objective.of)))]
        if status in ("proved", "vacuous"):
            inequality = Record(type=claim.relation, of=self.objective.of)
            if status == "vacuous":
                absurd = Record(type="contradiction", fact=proved(FALSE.polynomial, self.proof.dual))
                return [self._universal(inequality, absurd), self._universal(_NEVER, self.proof.dual)]
            least = claim.lower if self.is_minimum else -claim.upper
            return [self._universal(inequality, identity([(least, [])], rest=self.proof.dual))]
        if status is not None:
            raise cannot_export("status", status)
        parts = []
        if claim.lower is not None:
            bound = compare(affine(claim.lower), "<=", self.objective)
            parts.append(self._universal(bound, self.proof.dual) if self.is_minimum else self._existential(bound))
        if claim.upper is not None:
            bound = compare(self.objective, "<=", affine(claim.upper))
            parts.append(self._existential(bound) if self.is_minimum else self._universal(bound, self.proof.dual))
        return parts

    def _parts_for_conclusion(self) -> list[TheoremPart]:
        status = self.claim.status
        if status == "refuted":
            return [self._existential(check.negation(self.conclusion))]
        if status == "proved":
            return [self._universal(self.conclusion, self.proof.dual, assumes_failure=True)]
        if status == "vacuous":
            return [self._universal(self.conclusion, self.proof.dual), self._universal(_NEVER, self.proof.dual)]
        raise cannot_export("status", status)

    def _universal(self, conclusion: Record, node: Record | None, assumes_failure: bool = False) -> TheoremPart:
        """A conclusion that is a formula follows from a contradiction, and any other from the sign of one goal."""
        self.modules.add("Universal")
        definitions = self.definitions
        problem = self.problem
        setting = self.setting
        # A fixed variable is a constant in the proof, so its own bounds are lost in translation.
        sides = enumerate(problem.domain.bounds)
        region = check.box_formula((j, low, high) for j, (low, high) in sides if low == high)
        scope = ProofScope(check.known_facts(problem, self.proof.reach), definitions)
        by_contradiction = conclusion is self.conclusion
        failure = [problem.failure] if by_contradiction else []
        if assumes_failure:
            scope.learn(problem.failure)
        scope.record(Junction(True, [region, *setting.formulas, *failure, *problem.definitions]))
        self._bound_the_parameters(scope)
        goal = (FALSE if by_contradiction else next(atoms(problem.lifted(conclusion)), FALSE)).polynomial
        proof = scope.close(self.dual.prove(node, scope, goal).term)
        phrase = setting.notation.formula(conclusion)
        return TheoremPart(
            [*self._binder("forall"), *(f"{h.text} ->" for h in [*self.domain, *self.hypotheses]), phrase.text],
            "by_contradiction" if by_contradiction else "universal",
            "excludes" if by_contradiction else "proves",
            [
                self.forms,
                self.calls,
                definitions.polynomials(setting.parameters),
                definitions.polynomials(atom.polynomial for atom in atoms(region)),
                self._statements(self.domain),
                self._statements(self.hypotheses),
                phrase.term,
                proof,
            ],
        )

    def _bound_the_parameters(self, scope: ProofScope) -> None:
        """Prove the bounds that the certificate's checker takes for granted on a simplex, a ball or a sphere."""
        domain = self.problem.domain
        reach = self.proof.reach
        if domain.kind != "simplex" and reach is None:
            return
        indices = range(len(domain.bounds))
        constraint = domain.constraint(indices)
        for j in indices:
            if reach is None:
                self.dual.have(scope, affine(ONE, [(j, -ONE)]), identity([(ONE, [constraint])]))
                continue
            for side in (affine(reach, [(j, ONE)]), affine(reach, [(j, -ONE)])):
                self.dual.have(scope, side, identity([(1 / (2 * reach), [constraint])], [(1 / (2 * reach), side)]))

    def _existential(self, conclusion: Record) -> TheoremPart:
        self.modules.add("Existential")
        reached = (self.claim.upper if self.is_minimum else -self.claim.lower) or Fraction(0)
        primal = PrimalProofs(self.setting, self.dual, self.f, reached, self.problem.lifted(conclusion))
        phrases = [*self.domain, *self.hypotheses]
        if conclusion is not _ALWAYS or not phrases:
            phrases.append(self.setting.notation.formula(conclusion))
        *hypotheses, last = phrases
        arguments = [self.forms, self.calls, self._statements(hypotheses), last.term, primal.witness(self.proof.primal)]
        return TheoremPart([*self._conjuncts(hypotheses), last.at(AND)], "existential", "attains", arguments)

    def _unbounded(self) -> TheoremPart:
        self.modules.add("Curves")
        curve = self.proof.primal
        hypotheses = [*self.domain, *self.hypotheses]
        f = self.problem.on_region(self.f)
        along = self.math.pulled_back(f, curve.values, curve.denominator)
        # f falls at least linearly, so half of its leading coefficient is a pace that it outruns.
        pace = -_leading(along) / _leading(curve.denominator) ** max(map(check.degree, f)) / 2
        objective = self.setting.notation.expression(self.objective)
        sign, relation = ("<", "Below") if self.is_minimum else (">", "Above")
        arguments = [self.forms, self.calls, self._statements(hypotheses), relation, objective.term]
        arguments += [self.definitions.polynomial(curve.denominator), self.definitions.polynomials(curve.values)]
        lines = ["forall bound : R,", *self._conjuncts(hypotheses), f"{objective.text} {sign} bound"]
        return TheoremPart(lines, "unbounded", "escapes", [*arguments, rational(pace)])

    def _binder(self, quantifier: str) -> list[str]:
        return [f"{quantifier} {' '.join(self.setting.names)} : R,"] if self.setting.names else []

    def _conjuncts(self, hypotheses: list[Phrase]) -> list[str]:
        return [*self._binder("exists"), *(f"{hypothesis.at(AND - 1)} /\\" for hypothesis in hypotheses)]

    def _statements(self, phrases: list[Phrase]) -> Term:
        return self.definitions.listed(phrase.term for phrase in phrases)

    def text(self) -> str:
        """The data, and then the theorem outside every module, so that nothing above can change what it says."""
        lemmas = []
        statements = []
        proofs = []
        for position, part in enumerate(self.parts, 1):
            arguments = " ".join(map(self.definitions.named, part.arguments))
            lemmas += [
                f"Lemma accepted{position} : {part.test} {arguments} = true.",
                "Proof. vm_cast_no_check (eq_refl true). Qed.",  # Qed computes it; the tactic need not do so as well
                f"Definition part{position} := {part.theorem} {arguments} accepted{position}.",
            ]
            statement = "\n".join(map(_wrapped, part.lines))
            statements.append(statement if len(self.parts) == 1 else f"  ({statement.lstrip()})")
            proofs.append(f"exact_no_check Data.part{position}.")
        legend = [f"(* {entry} *)" for entry in self.setting.legend]
        lines = ["Module Data.", "Import Checker.", self.definitions.text(), *lemmas, "End Data.", ""]
        lines += ["Local Open Scope R_scope.", "", *legend, "Theorem claim :", "\n  /\\\n".join(statements) + "."]
        lines += [f"Proof. {'split. ' * (len(proofs) > 1)}{' '.join(proofs)} Qed."]
        return "\n".join(lines) + "\n"


#: The functions and rules of format 3, but for ``using`` with facts alone, which a polynomial problem may have.
BEYOND_COQ = (check.NEW_IN_FORMAT_3 - {"using"}) | (check.VARIANTS["law"].keys() - check.VARIANTS["fact"].keys())


def _require_exportable(certificate: Record) -> None:
    """The Coq checker knows neither the transcendental functions nor the rules about them."""
    for field in ("integers", "sequences", "vectors"):
        if getattr(certificate.problem, field):
            raise cannot_export("field", field)
    pending: list[object] = [certificate.proof, certificate.problem]
    while pending:
        item = pending.pop()
        if isinstance(item, Record):
            kind = getattr(item, "type", None)
            if kind in BEYOND_COQ:
                raise cannot_export("function" if kind in check.VARIANTS["expression"] else "rule", item.type)
            pending.extend(vars(item).values())
        elif isinstance(item, (list, tuple)):
            pending.extend(item)


def _leading(f: Poly) -> Fraction:
    return f[max(f, key=check.degree)]


def _wrapped(line: str) -> str:
    indent = "  " if line.startswith(("forall ", "exists ")) else "    "
    wrapper = textwrap.TextWrapper(_WIDTH, indent, indent + "  ", break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(line)
