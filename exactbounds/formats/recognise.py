"""Recognising a box, a simplex, a ball or a sphere in a list of constraints. What does not fit is refused by name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..core import limits, linear, polynomial
from ..core.errors import InputError, quoted
from ..core.polynomial import Polynomial
from ..core.printing import brief
from ..core.rationals import ONE, ZERO, Rational, sqrt_between
from ..domains import Ball, Box, Domain, Simplex, Sphere
from ..domains.region import Interval
from .statement import Constraint, Statement

_MOST_VERTEX_ENTRIES = 1_000_000
_MOST_SKEW_VARIABLES = 20


class _End(NamedTuple):
    value: Rational
    place: str


def without_epigraph(statement: Statement) -> Statement:
    """Turn "minimise z with p - z <= 0" into "minimise p", where z is free and occurs nowhere else."""
    occurrences = Counter(i for constraint in statement.constraints for monomial in constraint.g for i, _ in monomial)
    in_objective = Counter(i for monomial in statement.objective for i, _ in monomial)
    sign = 1 if statement.sense == "min" else -1
    for constraint in statement.constraints:
        for monomial, slope in constraint.g.items() if len(polynomial.degrees(constraint.g)) > 1 else ():
            if polynomial.monomial_degree(monomial) != 1 or monomial not in statement.objective:
                continue
            z, weight = monomial[0][0], statement.objective[monomial]
            if occurrences[z] > 1 or in_objective[z] > 1 or z in statement.binary or z in statement.nonnegative:
                continue
            if constraint.is_equation or sign * weight * slope > 0:  # z is pushed until the constraint holds it
                new_index = [index - (index > z) for index in range(len(statement.variables))]
                return Statement(
                    statement.sense,
                    statement.variables[:z] + statement.variables[z + 1 :],
                    polynomial.rename(polynomial.add(statement.objective, constraint.g, -weight / slope), new_index),
                    [
                        c._replace(g=polynomial.rename(c.g, new_index))
                        for c in statement.constraints
                        if c is not constraint
                    ],
                    {new_index[index] for index in statement.binary},
                    {new_index[index] for index in statement.nonnegative},
                    {new_index[index]: line for index, line in statement.lines.items() if index != z},
                )
    return statement


def multilinear_in(f: Polynomial, binary: set[int]) -> Polynomial:
    """x^a = x on {0, 1}. What is linear in x is least at an end of [0, 1], so relaxing x then changes no optimum."""
    result: Polynomial = {}
    for monomial, value in f.items():
        polynomial.accumulate(result, {tuple((i, 1 if i in binary else e) for i, e in monomial): value})
    return result


class Recogniser:
    """``extra`` holds the user's own bounds. They add to those in the file, and replace only a format's default."""

    def __init__(self, statement: Statement, extra: Mapping[int, Interval]) -> None:
        self.statement, self.names = replace(statement, binary=set(statement.binary)), statement.variables
        self.lows: dict[int, _End] = {}
        self.highs: dict[int, _End] = {}
        self.others = [constraint for constraint in statement.constraints if not self._take_bounds(constraint)]
        for index, name in enumerate(self.names):
            if index in extra:
                self._narrow(index, *extra[index], f"the given bounds of {quoted(name)}")
            elif index in statement.nonnegative:
                self._narrow(
                    index, ZERO, None, f"the default bound {name} >= 0 (declare {quoted(name)} free to lift it)"
                )
            if index in self.statement.binary or statement.on_unit_cube:
                self._narrow(index, ZERO, ONE, f"the bounds 0 and 1 of {quoted(name)}")
            if index in self.statement.binary:
                self._narrow(
                    index, -(-self.lows[index].value // 1), self.highs[index].value // 1, f"{quoted(name)} being binary"
                )

    def _narrow(self, index: int, low: Rational | None, high: Rational | None, place: str) -> None:
        if low is not None and (index not in self.lows or low > self.lows[index].value):
            self.lows[index] = _End(ONE * low, place)
        if high is not None and (index not in self.highs or high < self.highs[index].value):
            self.highs[index] = _End(ONE * high, place)
        if index in self.lows and index in self.highs and self.lows[index].value > self.highs[index].value:
            (low, first), (high, second) = self.lows[index], self.highs[index]
            name = quoted(self.names[index])
            raise InputError(
                f"{name} has no value: it is at least {brief(low)} by {first}, and at most {brief(high)} by {second}"
            )

    def _take_bounds(self, constraint: Constraint) -> bool:
        """Whether a constraint only confines one variable to an interval with rational ends, or to 0 and 1."""
        g, is_equation, place = constraint
        degrees = polynomial.degrees(g)
        if not degrees:
            if g and (is_equation or g[()] < 0):
                raise InputError(f"{place} can never hold")
            return True
        if len(degrees) > 1 or max(degrees.values()) > 2:
            return False
        (index,) = degrees
        a, b, c = (g.get(monomial, ZERO) for monomial in (((index, 2),), ((index, 1),), ()))
        if not a:
            self._narrow(
                index, -c / b if is_equation or b > 0 else None, -c / b if is_equation or b < 0 else None, place
            )
        elif is_equation and (b, c) == (-a, 0):
            self.statement.binary.add(index)
        elif is_equation or a > 0 or b * b < 4 * a * c or len(roots := set(sqrt_between(b * b - 4 * a * c, 1))) > 1:
            return False
        else:
            root = roots.pop()
            self._narrow(index, (root - b) / (2 * a), (-root - b) / (2 * a), place)
        return True

    def domain(self) -> Domain:
        if not self.others:
            for index, name in enumerate(self.names):
                if missing := [
                    side for side, ends in (("lower", self.lows), ("upper", self.highs)) if index not in ends
                ]:
                    line = f" (line {self.statement.lines[index]})" if index in self.statement.lines else ""
                    raise InputError(
                        f"the variable {quoted(name)}{line} is unbounded: it has no {' or '.join(missing)} bound; "
                        f"give one in the file, or with --box {name}=LOW:HIGH (in Python, bounds=)"
                    )
            return Box({name: (self.lows[i].value, self.highs[i].value) for i, name in enumerate(self.names)})
        if self.statement.binary:
            name = quoted(self.names[min(self.statement.binary)])
            raise InputError(
                f"{self.others[0].place} is not supported: with a binary variable ({name}) only bounds are"
            )
        if domain := self._skew_simplex():
            return domain
        shapes = [self._corner_simplex(c) if polynomial.degree(c.g) == 1 else self._round(c) for c in self.others[:20]]
        if len(self.others) > 1 or not shapes[0]:
            refused = [c for c, shape in zip(self.others, shapes) if not shape] or self.others[1:]
            listed = " and ".join(constraint.place for constraint in self.others[:3]) + " and others" * (
                len(self.others) > 3
            )
            together = f"; the constraints other than bounds are {listed}" if len(self.others) > 1 else ""
            raise InputError(
                f"{refused[0].place} is not supported: the constraints must describe one box, simplex, ball or sphere "
                f"in all the variables{together}{self._epigraph_hint(refused[0])}"
            )
        domain = shapes[0]
        for index, form in enumerate(domain._forms):
            widest = domain._region.form_range(form)
            for side, end in enumerate((self.lows.get(index), self.highs.get(index))):
                if end and not domain._region.form_within(
                    form, (widest[0], end.value) if side else (end.value, widest[1])
                ):
                    kind = type(domain).__name__.lower()
                    raise InputError(
                        f"{self.others[0].place} gives a {kind}, but {end.place} cuts it, which is not supported"
                    )
        return domain

    def _epigraph_hint(self, constraint: Constraint) -> str:
        linear_terms = [m for m in self.statement.objective if polynomial.monomial_degree(m) == 1 and m in constraint.g]
        if len(linear_terms) != 1 or polynomial.degree(self.statement.objective) > 1:
            return ""
        name = quoted(self.names[linear_terms[0][0][0]])
        return f"; if it defines the objective, {name} must be free and occur nowhere else"

    def _corner_simplex(self, constraint: Constraint) -> Domain | None:
        """One slanted side that cuts off a corner of the bounds."""
        slopes, count = polynomial.slopes(constraint.g), len(self.names)
        for sign in (1, -1) if constraint.is_equation else (1,):
            ends = [(self.lows if sign * slopes.get(i, ZERO) < 0 else self.highs).get(i) for i in range(count)]
            corner = [end.value for end in ends if end]
            if (
                len(slopes) < count
                or len(corner) < count
                or sign * (room := polynomial.evaluate(constraint.g, corner)) < 0
            ):
                continue
            if not constraint.is_equation and not any(corner) and all(slope == -room for slope in slopes.values()):
                return Simplex(self.names)
            limits.require_at_most(
                count**2, _MOST_VERTEX_ENTRIES, "the number of coordinates of the simplex's vertices"
            )
            tips = [[*corner[:i], corner[i] - room / slopes[i], *corner[i + 1 :]] for i in range(count)]
            return Simplex(self.names, [corner] if not room else tips if constraint.is_equation else [corner, *tips])
        return None

    def _skew_simplex(self) -> Domain | None:
        """n + 1 sides in any position: leaving one out gives a vertex, which must lie strictly on its inner side."""
        sides = [constraint.g for constraint in self.others]
        if len(sides) < 2 or any(c.is_equation or polynomial.degree(c.g) > 1 for c in self.others):
            return None
        sides += [polynomial.linear(-end.value, [(i, ONE)]) for i, end in self.lows.items()]
        sides += [polynomial.linear(end.value, [(i, -ONE)]) for i, end in self.highs.items()]
        if len(sides) != len(self.names) + 1 or len(self.names) > _MOST_SKEW_VARIABLES:
            return None
        vertices = []
        for left_out, side in enumerate(sides):
            solved = linear.solve(sides[:left_out] + sides[left_out + 1 :])
            if solved is None or len(solved) < len(self.names):
                return None
            vertices.append([solved[index].get((), ZERO) for index in range(len(self.names))])
            if polynomial.evaluate(side, vertices[-1]) <= 0:
                return None
        return Simplex(self.names, vertices)

    def _round(self, constraint: Constraint) -> Domain | None:
        g, span = constraint.g, range(len(self.names))
        weight = g.get(((0, 2),), ZERO)
        if not weight or (weight > 0 and not constraint.is_equation):
            return None
        if {m: c for m, c in g.items() if polynomial.monomial_degree(m) > 1} != {((i, 2),): weight for i in span}:
            return None
        center = [-g.get(((i, 1),), ZERO) / (2 * weight) for i in span]
        radius_squared = -polynomial.evaluate(g, center) / weight
        if radius_squared < 0:
            raise InputError(f"{constraint.place} can never hold")
        return (Sphere if constraint.is_equation else Ball)(self.names, center, radius_squared=radius_squared)
