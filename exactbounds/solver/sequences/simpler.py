"""Giving up a counterexample for one with plainer numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from time import thread_time

from ...core import polynomial
from ...core.algebra import to_flint
from ...core.rationals import ONE, ZERO, Rational, simplest_near
from .trials import TrialSequences
from .values import Values, to_rational

_SECONDS = 0.1
_SMALL_INTEGERS = 24  # are tried one by one; larger ones by halving the distance


def simplified(
    trial: TrialSequences, place: Values, failure_in: Callable[[TrialSequences], Values | None]
) -> tuple[TrialSequences, Values]:
    """One value after another is made plainer, as long as the claim still fails and the integers do not grow."""
    end = thread_time() + _SECONDS
    has_changed = True
    while has_changed:
        has_changed = False
        for unknown in [own for own in trial.formulas if isinstance(own, int) or own not in trial.ends]:
            for value in _plainer(trial, unknown):
                if thread_time() > end:
                    return trial, place
                other = trial.variation(unknown, to_flint(value))
                if other.draw() and (found := failure_in(other)) and _size(other, found) < _size(trial, place):
                    trial = other
                    place = found
                    has_changed = True
                    break
    return trial, place


def _plainer(trial: TrialSequences, unknown: int | tuple[int, int]) -> Iterator[Rational]:
    formula = trial.formulas.get(unknown, {})
    x = ZERO if polynomial.degree(formula) else formula.get((), ZERO)
    sign = ONE if x > 0 else -ONE
    if unknown in trial.lemma.table.integers:
        size = int(abs(x))
        yield from (sign * n for n in range(min(size, _SMALL_INTEGERS)))
        yield from (sign * (size - (size >> k)) for k in range(1, size.bit_length()) if size > _SMALL_INTEGERS)
    elif x:
        near = [simplest_near(x, abs(x) / 2**bits) for bits in (1, 2, 4, 7)]
        yield from (own for own in dict.fromkeys([sign, sign / 2, 2 * sign, *near]) if _height(own) < _height(x))


def _height(x: Rational) -> int:
    return int(abs(x.numerator) + x.denominator)


def _size(trial: TrialSequences, place: Values) -> tuple[Rational, int]:
    integers = [j for j in trial.lemma.parameters if j in trial.lemma.table.integers]
    heights = (_height(f.get((), ZERO)).bit_length() for f in trial.formulas.values())
    return sum((abs(to_rational(place.of_variable(j))) for j in integers), ZERO), sum(heights)
