"""Tangents and chords of a function over the range that its argument has in a cell."""

from __future__ import annotations

from collections.abc import Iterator

from ...certificates.proof import Chord, Taylor
from ...core import polynomial
from ...core.balls import checker_precision
from ...core.constraints import Constraint
from ...core.intervals import Interval, interval_bound, polynomial_range
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational, power_of_two_above
from ...expressions.polynomial_bounds import chord_bound, taylor_bound
from ...model.definitions import Definition
from .cell import Inequality, SearchCell

_MOST_SQUARED_TERMS = 4  # the square of a longer argument would bring more columns than it is worth
_CENTER_BITS = 12  # of the place of a tangent within its interval
_LARGEST_ARGUMENT = 2**10  # of exp, beyond which its values are long numbers and of no use to floats


class Estimators:
    """For one term with a Taylor series. They are off by the square of the interval's width, at most."""

    def __init__(self, cell: SearchCell, definition: Definition, bits: int) -> None:
        self.cell = cell
        self.bits = bits
        self.index = definition.variable
        self.function = definition.function
        self.argument = definition.arguments[0]
        self.span = polynomial_range(self.argument, cell.ranges)
        if Constraint(self.argument, ">") in cell.stated:
            self.span = self.span.intersection((ZERO, None)) or self.span
        self.needs = cell.reasons_for(polynomial.degrees(self.argument))

    @classmethod
    def of(cls, cell: SearchCell, definition: Definition, bits: int) -> Estimators | None:
        """None unless the function is evidently smooth in the cell."""
        _, function, arguments = definition
        if function.center is None or not polynomial.degree(arguments[0]):
            return None
        if not all(is_positive(cell, g) for g, _ in function.domain(arguments, smooth=True)):
            return None
        estimators = cls(cell, definition, bits)
        is_huge = function.name == "exp" and any(abs(end or ZERO) > _LARGEST_ARGUMENT for end in estimators.span)
        return None if is_huge else estimators

    def first_rows(self) -> Iterator[Inequality]:
        low, high = self.span
        if low is not None and high is not None:
            middle = (low + high) / 2
        else:
            middle = low + 1 if low is not None else high - 1 if high is not None else ZERO
        for is_upper in (False, True):
            yield from filter(None, [self.tangent(middle, is_upper), self.chord(is_upper)])

    def is_smooth_at(self, point: Rational) -> bool:
        conditions = self.function.domain([polynomial.constant(point)], smooth=True)
        return all(g.get((), ZERO) > 0 for g, _ in conditions)

    def tangent(self, near: Rational, is_upper: bool) -> Inequality | None:
        """It bends as much as the function does everywhere in the interval, if the argument is short."""
        low, high = self.span
        width = ONE if low is None or high is None else high - low
        unit = power_of_two_above(width or ONE) / 2**_CENTER_BITS
        center = near // unit * unit
        center = center if low is None else max(center, low)
        center = center if high is None else min(center, high)
        if not self.is_smooth_at(center) or (self.function.name == "exp" and abs(center) > _LARGEST_ARGUMENT):
            return None
        coefficients = taylor_bound(self.function, self.span, center, 2, is_upper, self.bits)
        if coefficients is None:
            return None
        if len(self.argument) > _MOST_SQUARED_TERMS or polynomial.degree(self.argument) > 1:
            bend = ((self.span - center) ** 2 * coefficients[2])[is_upper]
            if bend is None:
                return None
            offset = Interval.of(coefficients[0] + bend).rounded(self.bits).finite_ends()[is_upper]
            coefficients = [offset, coefficients[1], ZERO]
        shifted = polynomial.add(self.argument, polynomial.constant(-center))
        bound: Polynomial = {}
        for k, value in enumerate(coefficients):
            if value:
                polynomial.accumulate(bound, polynomial.power(shifted, k), value)
        law = Taylor(self.index, is_upper, checker_precision(self.bits), low, high, center, coefficients)
        return self._row(law, bound)

    def chord(self, is_upper: bool) -> Inequality | None:
        low, high = self.span
        if low is None or high is None or not (self.is_smooth_at(low) and self.is_smooth_at(high)):
            return None
        line = chord_bound(self.function, self.span, is_upper, self.bits)
        if line is None:
            return None
        offset, slope = line
        law = Chord(self.index, is_upper, checker_precision(self.bits), low, high, offset, slope)
        return self._row(law, polynomial.add(polynomial.constant(offset), self.argument, slope))

    def _row(self, law: Taylor | Chord, bound: Polynomial) -> Inequality:
        excess = polynomial.add(polynomial.variable(self.index), bound, -ONE)
        return Inequality(polynomial.negate(excess) if law.is_upper else excess, [self.cell.step(law, self.needs)])


def is_positive(cell: SearchCell, g: Polynomial) -> bool:
    """Evidently, given the bounds on its variables."""
    least = interval_bound(g, cell.ranges)
    return (least is not None and least > 0) or Constraint(g, ">") in cell.stated
