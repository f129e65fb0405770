"""What ``minimize``, ``maximize`` and ``prove`` return."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..certificates import write
from ..core.display import latex_decimal, latex_number, tuple_latex, tuple_text
from ..core.errors import ExactBoundsError
from ..core.printing import Direction, decimal_text, digits_to_separate, exact_text, is_simple
from ..core.rationals import Rational
from ..domains.ball import BallRegion, no_rational_point
from ..domains.domain import Domain
from ..domains.task import Point, Task
from .terms import Term


@dataclass(frozen=True, repr=False)
class Enclosure:
    """``lower <= optimum <= upper``, whether or not the search converged."""

    lower: Fraction  #: At most the optimum.
    upper: Fraction  #: At least the optimum.
    converged: bool  #: Whether ``upper - lower <= tol``.
    sense: str  #: ``"min"`` or ``"max"``.
    _task: Task
    _parameters: tuple[Rational, ...]
    _on_ray: bool
    _terms: tuple[Term, ...] = field(compare=False)

    @property
    def domain(self) -> Domain:
        """The domain that was used."""
        return self._task.domain

    def point(self) -> Point:
        """A point of the domain whose value is the inner end: ``upper`` for a minimum, ``lower`` for a maximum.

        Raises :class:`InputError` on a sphere that has no rational point.
        """
        if self._on_ray:
            raise no_rational_point(self._task.region)
        return self._task.point_at(self._parameters)

    def certificate(self) -> dict[str, Any]:
        """A proof of both ends, ready for JSON and for :func:`verify`."""
        proof: dict[str, Any] = {"terms": [term.entry() for term in self._terms]}
        if isinstance(region := self._task.region, BallRegion):
            proof["reach"] = exact_text(region.bounds[0][1])
        inner = write.point_proof(self._parameters) | ({"type": "ray"} if self._on_ray else {})
        problem = write.problem_entry(self.domain, write.polynomial_entry(self._task.f))
        claim = write.claim_entry(self.sense, self.lower, self.upper)
        return write.certificate(problem, claim, {"inner": inner, "outer": proof}) | {"version": 1}

    def _ends(self, exact: Callable[[Fraction], str], decimal: Callable[[Fraction, Direction, int], str]) -> list[str]:
        """Each end as a fraction if that is simple, and otherwise as a decimal rounded outward."""
        digits = digits_to_separate(self.lower, self.upper)
        sides: list[tuple[Fraction, Direction]] = [(self.lower, "down"), (self.upper, "up")]
        return [exact(end) if is_simple(end) else decimal(end, direction, digits) for end, direction in sides]

    def __repr__(self) -> str:
        lower, upper = self._ends(exact_text, decimal_text)
        return f"<Enclosure: {lower} <= {self.sense} f <= {upper}{'' if self.converged else ', not converged'}>"

    def _latex(self) -> str:
        lower, upper = self._ends(latex_number, latex_decimal)
        return rf"\{self.sense} f = {lower}" if lower == upper else rf"{lower} \le \{self.sense} f \le {upper}"

    def _repr_latex_(self) -> str:
        return f"${self._latex()}" + ("$" if self.converged else r" \quad \text{(not converged)}$")


@dataclass(frozen=True, repr=False)
class Verdict:
    """The answer of :func:`prove`. As a truth value, proved is true, refuted is false, and undecided raises."""

    status: str  #: ``"proved"``, ``"refuted"`` or ``"undecided"``.
    #: Where the inequality fails; its value is the left side minus the right side. None unless refuted, and also on a
    #: sphere that has no rational point.
    counterexample: Point | None
    #: Of the left side minus the right side: of its minimum for ``>=`` and ``>``, and its maximum for ``<=`` and ``<``.
    enclosure: Enclosure
    relation: str  #: The relation as it was given.

    def certificate(self) -> dict[str, Any]:
        """The certificate of the enclosure, whose ends decide the inequality unless it is undecided."""
        return self.enclosure.certificate()

    def __bool__(self) -> bool:
        if self.status == "undecided":
            raise ExactBoundsError("the inequality is undecided, which is neither true nor false; look at .status")
        return self.status == "proved"

    def __repr__(self) -> str:
        if self.status == "undecided":
            return f"<Verdict: undecided, {repr(self.enclosure)[len('<Enclosure: ') :]}"
        return f"<Verdict: {self.status}{f' at {tuple_text(self.counterexample.x)}' if self.counterexample else ''}>"

    def _repr_latex_(self) -> str:
        if self.counterexample:
            return rf"$\text{{refuted at }} {tuple_latex(self.counterexample.x)}$"
        return (
            rf"$\text{{{self.status}: }} {self.enclosure._latex()} \text{{ for }} f = \text{{left}} - \text{{right}}$"
        )
