"""Narrowing a cell's box through its definitions and constraints. Each new end comes with its proof."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from gmpy2 import isqrt

from ...certificates.deductions import product_of, sum_of
from ...certificates.proof import Contradiction, Enclosed, Identity, Piece, Proof, Proved, Squares, Term
from ...core import outside, polynomial
from ...core.balls import checker_precision
from ...core.constraints import Constraint
from ...core.intervals import Interval, interval_bound
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational, power_of_two_above
from ...model.definitions import Definition
from .cell import CellBound, Inequality, Inference, SearchCell, gap_to, rows_of
from .estimators import Estimators, is_positive

_MOST_ROUNDS = 4  # later ones gain less than a split does
_LEAST_GAIN = ONE / 16  # of an interval's width; a smaller one is not worth a step of the proof
_END_BITS = 10  # of a new end, within the width of its interval
_LARGEST_END = 2**200  # beyond it an end is as good as infinite, and only makes numbers long


class _Empty(Exception):
    """Its argument is the finding that says so."""


def propagate(cell: SearchCell, cutoff: Sequence[Inequality], bits: int) -> CellBound | None:
    """Narrow the cell in place. There is a finding if nothing is left of it."""
    propagation = _Propagation(cell, bits)
    try:
        for _ in range(_MOST_ROUNDS):
            before = dict(cell.ranges)
            for definition in cell.definitions:
                outside.check_deadline()
                propagation.through_definition(definition)
            after_definitions = dict(cell.ranges)
            for row in [*cell.rows, *cutoff]:
                outside.check_deadline()
                propagation.through_row(row)
            for definition in reversed(cell.definitions):
                if cell.ranges[definition.variable] != after_definitions[definition.variable]:
                    propagation.back_to_argument(definition)
            if cell.ranges == after_definitions and (cell.depth or cell.ranges == before):
                break
    except _Empty as empty:
        return empty.args[0]
    return None


class _Propagation:
    def __init__(self, cell: SearchCell, bits: int) -> None:
        self.cell = cell
        self.bits = bits
        self.enclosed: dict[int, list[Interval]] = {}  # the arguments at which each term was last enclosed

    def through_definition(self, definition: Definition) -> None:
        cell = self.cell
        index, function, arguments = definition
        inner = [self._enclosure(argument) for argument in arguments]
        if self.enclosed.get(index) == inner or not self._is_defined(definition):
            return
        self.enclosed[index] = inner
        needs = cell.reasons_for({j for argument in arguments for j in polynomial.degrees(argument)})
        image = function.enclosure(inner, self.bits)
        for is_high in (False, True):
            if (end := self._worthwhile(index, is_high, image[is_high], image[not is_high])) is not None:
                self._narrow(index, is_high, end, Enclosed(checker_precision(self.bits)), needs)
        if index in cell.links and is_positive(cell, arguments[0]):
            difference = polynomial.linear(ZERO, [(index, ONE), (cell.links.pop(index), -ONE)])
            cell.rows += rows_of([Constraint(difference, "=")], [cell.step(Piece(index, 0), needs)])

    def _is_defined(self, definition: Definition) -> bool:
        """The conditions of the question's own functions are in force, but that of a power may be an "or"."""
        _, function, arguments = definition
        if function.name == "log" or (function.name == "power" and polynomial.degree(arguments[1])):
            return is_positive(self.cell, arguments[0])
        return True

    def _enclosure(self, f: Polynomial) -> Interval:
        """As the rule "enclosure" has it, where an odd power is an even one times the variable."""
        total = Interval.of(0)
        for monomial, value in f.items():
            product = Interval.of(value)
            for j, exponent in monomial:
                own = self.cell.ranges[j]
                product = product * own if exponent % 2 else product
                product = product * own ** (exponent - exponent % 2) if exponent > 1 else product
            total += product
        return total

    def back_to_argument(self, definition: Definition) -> None:
        if estimators := Estimators.of(self.cell, definition, self.bits):
            for row in estimators.first_rows():
                self.through_row(row)

    def through_row(self, row: Inequality) -> None:
        """Each term is at least minus the most that the others can be."""
        cell = self.cell
        g = row.polynomial
        leasts = {monomial: interval_bound({monomial: -value}, cell.ranges) for monomial, value in g.items()}
        unbounded = [monomial for monomial, least in leasts.items() if least is None]
        most = -sum((least for least in leasts.values() if least is not None), ZERO)
        if len(unbounded) > 1:
            return
        needs = [*row.needs, *cell.reasons_for(polynomial.degrees(g))]
        if not unbounded and most < 0:
            raise _Empty(CellBound(None, Contradiction(Proved({(): most}, sum_of([Proved(g)]))), needs))
        for monomial in unbounded or g:
            if len(monomial) != 1:
                continue
            ((index, exponent),) = monomial
            weight = 1 / abs(g[monomial])
            room = (most + (leasts[monomial] or ZERO)) * weight
            if exponent == 1:
                is_high = g[monomial] < 0
                if (end := self._worthwhile(index, is_high, room if is_high else -room)) is not None:
                    self._narrow(index, is_high, end, product_of([Proved(g)], weight), needs)
            elif exponent == 2 and g[monomial] < 0 and room > 0:
                self._from_square(index, room, Proved(g), weight, needs)

    def _from_square(
        self, index: int, room: Rational, fact: Proved, weight: Rational, needs: Sequence[Inference]
    ) -> None:
        """From x^2 <= room <= s^2, by 2 s (s - x) = (s - x)^2 + (s^2 - x^2)."""
        unit = room.denominator << _END_BITS
        root = ONE * (isqrt(room.numerator * unit**2 // room.denominator) + 1) / unit
        for is_high in (False, True):
            if end := self._worthwhile(index, is_high, root if is_high else -root):
                square = Squares.of(gap_to(polynomial.variable(index), is_high, end))
                terms = [Term(weight / (2 * abs(end)), [0]), Term(1 / (2 * abs(end)), squares=square)]
                self._narrow(index, is_high, end, Identity([fact], terms), needs)

    def _worthwhile(
        self, index: int, is_high: bool, end: Rational | None, opposite: Rational | None = None
    ) -> Rational | None:
        """The end, rounded outward, if it is much better than the present one."""
        if end is None or abs(end) > _LARGEST_END:
            return None
        sign = -1 if is_high else 1
        present = self.cell.ranges[index][is_high]
        if present is not None and sign * (end - present) <= 0:
            return None
        if index in self.cell.integers:  # the cell rounds it inward
            other = self.cell.ranges[index][not is_high]
            is_slow = present is not None and abs(end - present) + 1 < _LEAST_GAIN * abs(end - (other or ZERO))
            return None if is_slow else end
        others = [own for own in (self.cell.ranges[index][not is_high], opposite) if own is not None]
        width = min((abs(own - end) for own in others), default=ONE)
        scale = max(min(width, abs(end) or ONE), abs(end) / 2**self.bits, ONE / _LARGEST_END)
        unit = sign * power_of_two_above(scale) / 2**_END_BITS
        rounded = end // unit * unit
        return rounded if present is None or sign * (rounded - present) > _LEAST_GAIN * width else None

    def _narrow(self, index: int, is_high: bool, end: Rational, proof: Proof, needs: Iterable[Inference]) -> None:
        cell = self.cell
        x = polynomial.variable(index)
        cell.set_end(index, is_high, end, cell.step(Proved(gap_to(x, is_high, end), proof), needs))
        low, high = cell.ranges[index]
        if low is not None and high is not None and low > high:
            sides = sum_of([Proved(gap_to(x, False, low)), Proved(gap_to(x, True, high))])
            raise _Empty(CellBound(None, Contradiction(Proved({(): high - low}, sides)), cell.reasons_for([index])))
