"""``read_problem``, and the problem that it returns."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from ..core import polynomial
from ..core.deadline import Deadline
from ..core.display import polynomial_latex
from ..core.errors import ExactBoundsError, InputError, quoted
from ..core.names import Spellings
from ..core.rationals import ONE
from ..core.symbolic import sympy_polynomial
from ..domains import Box, Domain
from ..domains.region import Interval
from ..domains.task import Point, Task, checked_task
from ..enclosure.api import enclose
from ..enclosure.question import Question
from ..enclosure.results import Enclosure
from ..parsing.expression import Expression
from ..points.binary import at_binary_values
from . import boxqp, lp, maxcut, poema
from .fields import rows
from .foreign import refuse_foreign
from .presolve import Model, multilinear_in
from .recognise import recognise
from .statement import Statement
from .text import read_text

READERS: dict[str, Callable[[str], Statement]] = {
    "pip": lp.read,
    "lp": lp.read,
    "poema": poema.read,
    "boxqp": boxqp.read,
    "maxcut": maxcut.read,
}


@dataclass(frozen=True, repr=False)
class Problem:
    """Minimise or maximise ``objective`` on ``domain``."""

    sense: str  #: ``"min"`` or ``"max"``.
    binary: tuple[str, ...]  #: The variables that the file restricts to 0 and 1. Relaxing them changes no optimum.
    _task: Task
    _written: Expression | None

    def __hash__(self) -> int:
        return hash(self._task)

    @property
    def domain(self) -> Domain:
        """The set that the constraints describe."""
        return self._task.domain

    @cached_property
    def objective(self) -> Any:
        """A SymPy expression, expanded, in which binary variables have no powers."""
        return sympy_polynomial(self._task.f, self._task.symbols())

    def solve(
        self,
        *,
        tol: Any = "1e-6",
        rtol: Any = 0,
        time_limit: Any = 60,
        executor: Executor | None = None,
        progress: Any = None,
    ) -> Enclosure:
        """Enclose the optimum in the problem's own sense, with the arguments of :func:`minimize`.

        Binary variables are 0 or 1 in the point.
        """
        return enclose(self._question(), tol, rtol, Deadline.after(time_limit), executor, progress)

    def _question(self) -> Question:
        index_of = {name: index for index, name in enumerate(self.domain.variables)}
        written = self._written.tree if self._written else None
        binary = frozenset(index_of[name] for name in self.binary)
        return Question(self.sense, self.domain, index_of, written, expanded=self._task.f, binary=binary)

    def _with_binary_values(self, point: Point) -> Point:
        f = polynomial.scale(self._task.f, ONE if self.sense == "min" else -ONE)
        return self._task.point(at_binary_values(f, list(map(mpq, point.x)), self._question().binary))

    def __repr__(self) -> str:
        f = self._task.f
        return f"<Problem: {self.sense} of {len(f):,} terms of degree up to {polynomial.degree(f)}, {self.domain}>"

    def _repr_latex_(self) -> str:
        f = self._task.f
        shown = polynomial_latex(f, self.domain.variables) if len(f) <= 12 else rf"\text{{a sum of {len(f)} terms}}"
        return rf"$\{self.sense}\ {shown}, \quad {self.domain._latex()}$"


def read_problem(path: Any, format: str | None = None, *, bounds: Mapping[Any, Any] | None = None) -> Problem:
    """Read a problem file, with its numbers exact.

    :param format: ``"pip"`` (or ``"lp"``), ``"poema"``, ``"boxqp"`` or ``"maxcut"``. By default the content decides.
    :param bounds: ``{variable: (low, high)}`` for variables that the file leaves unbounded. The file's own bounds
        still hold.

    Any constraint that is not part of a box, simplex, ball or sphere raises :class:`InputError`, which names it.
    """
    try:
        return problem_from_text(read_text(path), format, lambda _: {} if bounds is None else bounds)
    except ExactBoundsError as error:
        name = os.fsdecode(path)[-200:] if isinstance(path, (str, os.PathLike)) else "read_problem"
        raise type(error)(f"{name}: {error}") from None


def detect(text: str) -> str:
    if not text.strip():
        raise InputError("the file is empty")
    if poema.looks_like(text):
        return "poema"
    if text.rstrip().rpartition("\n")[2].strip().lower() == "end" and lp.looks_like(text):
        return "pip"  # which saves a search of the whole file for numbers
    has_numbers = next(rows(text), None) is not None
    if lp.looks_like(text) and not (has_numbers and _only_numbers(text)):  # a title may start with "Max"
        return "pip"
    if not has_numbers:
        raise InputError("the format is not recognised: expected PIP or LP, POEMA JSON, BoxQP or a max-cut edge list")
    return "maxcut" if maxcut.looks_like(text) else "boxqp"


def _only_numbers(text: str) -> bool:
    return all(field.text.strip("+-.eE0123456789/") == "" for row in rows(text) for field in row)


def problem_from_text(
    text: str, format: str | None, bounds_for: Callable[[Sequence[str]], Mapping[Any, Any]]
) -> Problem:
    """``bounds_for`` gives the user's bounds once the variables are known."""
    statement = _read_statement(text, format)
    model = Model(statement)
    model.eliminate_epigraph()
    extra = Box(bounds_for(model.names))
    model.add_bounds(_by_index(extra, model.names))
    domain = recognise(model)
    f = multilinear_in(model.objective, model.binary) if model.binary else model.objective
    is_as_written = model.names == statement.variables and f == statement.objective
    return Problem(
        statement.sense,
        tuple(model.names[index] for index in sorted(model.binary)),
        checked_task(f, domain, extra._symbols),
        Expression(statement.written) if statement.written and is_as_written else None,
    )


def _read_statement(text: str, format: str | None) -> Statement:
    if format is not None and str(format).lower() not in READERS:
        raise InputError(f"the format must be one of {', '.join(READERS)}, not {quoted(format)}")
    try:
        return READERS[detect(text) if format is None else str(format).lower()](text)
    except ExactBoundsError:
        refuse_foreign(text)
        raise


def _by_index(bounds: Box, variables: Sequence[str]) -> dict[int, Interval]:
    spellings = Spellings(variables)
    intervals: dict[int, Interval] = {}
    for name, interval in bounds._intervals():
        if (index := spellings.find(name)) is None:
            raise InputError(f"bounds are given for {quoted(name)}, which is not a variable of the problem")
        if index in intervals:
            raise InputError(f"bounds are given twice for {quoted(variables[index])}")
        intervals[index] = interval
    return intervals
