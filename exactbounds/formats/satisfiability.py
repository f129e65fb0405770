"""The answer to an SMT-LIB script."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any

from ..certificates.subproblem import Aim
from ..core.deadline import Deadline
from ..core.errors import Interrupted
from ..core.printing import exact_text
from ..core.rationals import ONE
from ..expressions.formula import And, negation, parts_that_all_hold
from ..expressions.tree import Number
from ..model import Domain
from ..model.definedness import has_no_function
from ..model.question import Question
from ..solver.answer import verdict_of
from ..solver.checking import checked, withdrawn
from ..solver.driver import INFEASIBLE, INTERRUPTED, TIME_LIMIT, Run
from ..solver.results import Enclosure, Evidence
from ..solver.statistics import Statistics
from .smtlib.auxiliary import is_auxiliary

# For each part of a formula: the steps before and after the search, which no deadline interrupts.
_SECONDS_TO_EXPAND = 1e-5
_SECONDS_TO_WORD = 2e-6
_SECONDS_TO_CHECK = 3e-5
_SHARE_OF_CLAIM = 0.7  # of the time; the rest goes to the search for a model


@dataclass(frozen=True, repr=False)
class Satisfiability(Enclosure):
    """Whether some point satisfies an SMT-LIB script. It is the :class:`Enclosure` of the objective 0.

    ``status`` is ``"feasible"``, ``"infeasible"``, or the reason why the search ended without an answer.

    >>> import exactbounds as eb
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "small.smt2")
    ...     _ = path.write_text("(declare-const x Real) (assert (= (* 2 x) 1)) (check-sat)")
    ...     found = eb.read_problem(path).solve()
    >>> found.answer, found.model
    ('sat', {'x': Fraction(1, 2)})
    """

    _boolean: tuple[str, ...]

    @classmethod
    def _of(cls, found: Enclosure, boolean: tuple[str, ...]) -> Satisfiability:
        parts = {field.name: getattr(found, field.name) for field in fields(found)}
        if found.upper is None:
            parts["lower"] = None  # that 0 >= 0 says nothing
        else:
            parts |= {"lower": found.upper, "converged": True, "status": "feasible"}
        return cls(**parts, _boolean=boolean)

    @classmethod
    def _out_of_time(cls, domain: Domain) -> Satisfiability:
        """For a question that there was no time to begin. It lists no hypotheses."""
        evidence = Evidence('{"problem": null}')
        return cls(None, None, False, "min", domain, TIME_LIMIT, Statistics(), (), (), None, None, evidence, {}, ())

    @property
    def answer(self) -> str:
        """``"sat"``, ``"unsat"`` or ``"unknown"``."""
        return {"feasible": "sat", "infeasible": "unsat"}.get(self.status, "unknown")

    @property
    def model(self) -> dict[str, Fraction | bool] | None:
        """The value of each declared variable. None unless the answer is sat, and also with ``irrational_point``."""
        if self._point is None:
            return None
        boolean = set(self._boolean)
        values = zip(self.domain.variables, self._point.x)
        return {name: x > 0 if name in boolean else x for name, x in values if not is_auxiliary(name)}

    def certificate(self) -> dict[str, Any]:
        """A proof whose claim has the status "feasible" or "infeasible"."""
        certificate = super().certificate()
        if self.status == "feasible":
            certificate["claim"] |= {"lower": None, "status": "feasible"}
            certificate["proof"]["dual"] = None
        return certificate

    def _model_lines(self) -> list[str]:
        """A line for each variable, with an interval for an irrational value."""
        lines = []
        boolean = set(self._boolean)
        for position, name in enumerate(self.domain.variables if self.answer == "sat" else ()):
            if is_auxiliary(name):
                continue
            point = self.irrational_point
            low, high = point.box[position] if point else (self.point().x[position],) * 2
            if name in boolean:
                lines.append(f"{name} = {'true' if low > 0 else 'false'}")
            elif point and low != high:
                roots = point.minimal_polynomials and (point.minimal_polynomials[position],)
                lines.append(str(replace(point, variables=(name,), box=((low, high),), minimal_polynomials=roots)))
            else:
                lines.append(f"{name} = {exact_text(low)}")
        return lines

    def _summary(self) -> str:
        return f"unknown ({self.status})" if self.answer == "unknown" else self.answer

    def _latex(self) -> str:
        return rf"\text{{{self.answer}}}"

    def __repr__(self) -> str:
        return f"<Satisfiability: {self._summary()}, {self._setting()}>"


def _contradiction(question: Question, deadline: Deadline) -> Enclosure | None:
    """With functions, a proof that one assertion fails where the others hold. Only a claim gets calculus."""
    parts = list(parts_that_all_hold(And(question.hypotheses)))
    with_functions = [part for part in parts if not has_no_function(part)]
    if not with_functions:
        return None
    denied = with_functions[-1]  # scripts put the negated claim last
    others = tuple(part for part in parts if part is not denied)
    claim = replace(
        question, written=Number(-ONE), expanded=None, relation=">=", hypotheses=others, conclusion=negation(denied)
    )
    run = Run(claim, Aim.decision(), deadline.share(_SHARE_OF_CLAIM), None, False)
    found = verdict_of(run).enclosure
    if run.is_interrupted:
        raise Interrupted(replace(found, lower=None, upper=None, converged=False, status=INTERRUPTED))
    if not run.search.is_proved():
        return None
    return replace(found, lower=None, upper=None, converged=False, status=INFEASIBLE)


def satisfiability(
    search: Callable[[Deadline], Enclosure],
    question: Question,
    boolean: tuple[str, ...],
    size: int,
    deadline: Deadline,
    check: bool,
) -> Satisfiability:
    """The answer from a search, for assertions of this size."""
    deadline = deadline.early(size * (_SECONDS_TO_WORD + _SECONDS_TO_CHECK * check))
    if deadline.remaining() <= size * _SECONDS_TO_EXPAND:
        return Satisfiability._out_of_time(question.domain)
    try:
        found = Satisfiability._of(_contradiction(question, deadline) or search(deadline), boolean)
    except Interrupted as stop:
        found = Satisfiability._of(stop.result, boolean)
        raise Interrupted(withdrawn(found, INTERRUPTED) if check else found) from None
    return checked(found) if check else found
