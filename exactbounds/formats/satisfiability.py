"""The answer to an SMT-LIB script."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any

from ..core.printing import exact_text
from ..enclosure.results import Enclosure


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

    @property
    def answer(self) -> str:
        """``"sat"``, ``"unsat"`` or ``"unknown"``."""
        return {"feasible": "sat", "infeasible": "unsat"}.get(self.status, "unknown")

    @property
    def model(self) -> dict[str, Fraction | bool] | None:
        """The value of each variable. None unless the answer is sat, and also if it has ``irrational_point``."""
        if self._point is None:
            return None
        return {name: x > 0 if name in self._boolean else x for name, x in zip(self.domain.variables, self._point.x)}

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
        for position, name in enumerate(self.domain.variables if self.answer == "sat" else ()):
            point = self.irrational_point
            low, high = point.box[position] if point else (self.point().x[position],) * 2
            if name in self._boolean:
                lines.append(f"{name} = {'true' if low + high > 0 else 'false'}")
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
