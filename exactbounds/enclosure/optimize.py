"""``minimize``, ``maximize`` and ``prove``."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from gmpy2 import mpq

from ..core import polynomial
from ..core.deadline import Deadline, OutOfTime
from ..core.errors import InputError
from ..core.printing import brief, decimal_exponent
from ..core.rationals import ONE, ZERO, Rational, to_fraction, to_rational
from ..core.workers import serial_blas
from ..domains.domain import Domain
from ..domains.task import Task, declared_names, read_task
from ..parsing.expression import Expression, read_expression, read_inequality
from .engine import Search
from .results import Enclosure, Verdict
from .squares import Square, written_squares


def minimize(f: Any, domain: Domain | None = None, *, tol: Any = "1e-6", time_limit: Any = 60) -> Enclosure:
    """Rational ``lower <= min f <= upper``, at most ``tol`` apart, with a point that attains ``upper``.

    At ``time_limit`` seconds, or when nothing more can be done, the result is wider and ``converged`` is false.

    >>> minimize("x^2 - x*y + y^2 - x")
    <Enclosure: -1/3 <= min f <= -1/3>
    """
    return _enclose(f, domain, "min", tol, time_limit)


def maximize(f: Any, domain: Domain | None = None, *, tol: Any = "1e-6", time_limit: Any = 60) -> Enclosure:
    """As :func:`minimize`, for the maximum. The point attains ``lower``."""
    return _enclose(f, domain, "max", tol, time_limit)


def prove(inequality: Any, domain: Domain | None = None, *, time_limit: Any = 60) -> Verdict:
    """Decide whether an inequality between polynomials holds on the whole domain.

    It is a SymPy relation or text, with ``>=``, ``>``, ``<=`` or ``<``.

    >>> prove("x^2 + 1/9 >= 2x/3"), prove("x^2 + 1/9 > 2x/3")
    (<Verdict: proved>, <Verdict: refuted at (1/3)>)
    """
    deadline = Deadline.after(time_limit)
    return decide(*read_inequality(inequality, declared_names(domain)), domain, deadline)


def decide(expression: Expression, relation: str, domain: Domain | None, deadline: Deadline) -> Verdict:
    sense = "min" if ">" in relation else "max"
    task = read_task(expression, domain)
    search = _start(task, expression, sense, deadline)
    with serial_blas():
        holds = search.decide_sign(strict="=" not in relation)
    enclosure = _result(task, search, sense, search.upper - search.lower / 2 if holds else None, holds is not None)
    if holds is not False:
        return Verdict("proved" if holds else "undecided", None, enclosure, relation)
    return Verdict("refuted", None if search.on_ray else enclosure.point(), enclosure, relation)


def _enclose(f: Any, domain: Domain | None, sense: str, tol: Any, time_limit: Any) -> Enclosure:
    deadline = Deadline.after(time_limit)
    expression = read_expression(f, declared_names(domain))
    return enclose(read_task(expression, domain), expression, sense, tol, deadline)


def enclose(task: Task, written: Expression | None, sense: str, tol: Any, deadline: Deadline) -> Enclosure:
    tolerance = to_rational(tol, "tol")
    if tolerance < 0:
        raise InputError(f"tol must not be negative, and is {brief(tolerance)}")
    search = _start(task, written, sense, deadline)
    with serial_blas():
        # Aiming a little inside the tolerance leaves room to round the outer end to a short number.
        search.run(lambda: tolerance * 7 / 8, lambda: search.upper - search.lower <= tolerance)
    converged = bool(search.upper - search.lower <= tolerance)
    return _result(task, search, sense, tolerance if converged else None, converged)


def _start(task: Task, written: Expression | None, sense: str, deadline: Deadline) -> Search:
    sign, deadline = ONE if sense == "min" else -ONE, deadline.early(2e-5 * len(task.f))  # to put the proof together
    hints = []
    if written:
        index_of = written.indices_in(task.domain.variables)
        with suppress(OutOfTime):
            for square in written_squares(written.tree, index_of, sign, deadline.share(0.2)):
                hints.append(Square(*map(task.pull_back, square)))
    return Search(polynomial.scale(task.on_region, sign), task.region, deadline, hints)


def _result(task: Task, search: Search, sense: str, widest: Rational | None, converged: bool) -> Enclosure:
    proof, inner = search.proof(), search.upper
    room = (inner - proof.bound) / 16
    if widest is not None:
        room = max(ZERO, min(room, widest - (inner - proof.bound)))
    outer = proof.bound
    if room and outer.denominator > 10_000:  # a short decimal is easier to cite
        step = mpq(10) ** decimal_exponent(room)
        outer = outer // step * step
    lower, upper = (outer, inner) if sense == "min" else (-inner, -outer)
    return Enclosure(
        to_fraction(lower),
        to_fraction(upper),
        converged,
        sense,
        task,
        tuple(search.point()),
        search.on_ray,
        proof.terms,
    )
