"""What is still worth knowing about a lemma once it is proved or refuted."""

from __future__ import annotations

from time import thread_time

from ...certificates.subproblem import Aim, Subproblem
from ...points.witness import Witness
from ..search import FAILURES, Search
from .method import ExtremeSequences

_SMALLER_SECONDS = 0.2  # for a counterexample with smaller integers than another method has found


def searched(search: Search, problem: Subproblem, aim: Aim, seconds: float) -> Search:
    """A short search by extreme sequences alone."""
    inner = search.nested(problem, aim)
    end = thread_time() + seconds
    try:
        for bound in ExtremeSequences(inner).steps():
            inner.dual = bound or inner.dual
            if inner.is_done() or thread_time() > end:
                break
    except FAILURES:
        pass
    return inner


def with_smaller_integers(search: Search, found: Witness) -> Witness:
    other = searched(search, search.problem, search.aim, _SMALLER_SECONDS).points.best
    integers = search.problem.feasible.integers - search.context.terms.definitions.keys()
    return min(filter(None, (found, other)), key=lambda witness: sum(abs(witness.point[j]) for j in integers))
