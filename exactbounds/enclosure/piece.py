"""One way after another to raise a lower bound, a little at a time, so that a proof is in hand at any moment."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from ..core import polynomial
from ..core.deadline import Deadline
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational, simplest_between, simplest_near
from ..domains.box import BoxRegion
from ..domains.region import Region
from ..domains.simplex import SimplexRegion
from ..points.search import PointSearch
from . import bernstein, squares
from .parts import overlapping_parts
from .squares import Square
from .subdivision import WORD_BITS, Root, Subdivision, fits
from .terms import Lower, Term, termwise_bound

if TYPE_CHECKING:
    from .engine import Search

_NODES_BEFORE_FACTORING = 3_000
_SIDE_STEPS = 200  # for a search that only serves another
BITS_FOR_TOUCHING = 240  # where the bound must be met exactly, more precision than this has nothing to offer
_MOST_BITS = 100_000
_FRUITLESS_ROUNDS = 14


class Piece:
    """A polynomial with no constant term that does not split further."""

    def __init__(
        self,
        f: Polynomial,
        region: Region,
        deadline: Deadline,
        hints: list[Square],
        most_bytes: int,
        depth: int,
        new_search: type[Search],
    ) -> None:
        self.f, self.region, self.deadline, self.hints, self.depth = f, region, deadline, hints, depth
        self.most_bytes, self.most_bits = most_bytes, _MOST_BITS
        self.new_search = new_search  # a piece hands what it derives from f to a search of its own
        self.points = PointSearch(f, region, deadline)
        self.slack: Callable[[], Rational] = lambda: ZERO
        bound = termwise_bound(f, region.bounds)
        # Each source gives its present bound and, when asked, the proof. Proofs are built only for the winner.
        self.settled: tuple[Rational, Callable[[], Lower]] = bound, lambda: Lower.direct(f, bound, "termwise")
        self.live: tuple[Callable[[], Rational], Callable[[], Lower]] | None = None
        self.tried_levels: set[Rational] = set()
        self.work = self._work()

    @property
    def lower(self) -> Rational:
        return max(self.settled[0], self.live[0]()) if self.live else self.settled[0]

    def proof(self) -> Lower:
        return self.live[1]() if self.live and self.live[0]() > self.settled[0] else self.settled[1]()

    def target(self) -> Rational:
        return self.points.value - self.slack()

    def advance(self) -> bool:
        """Do a little work, unless the target is met or there is nothing left to try."""
        self.deadline.check()
        return self.lower < self.target() and not next(self.work, True)

    def _settle(self, lower: Lower | None = None) -> None:
        """Keep a finished bound, by default the live one, if it is the best."""
        if lower is None and self.live:
            lower, self.live = self.live[1](), None
        if lower is not None and lower.bound > self.settled[0]:
            self.settled = lower.bound, lambda: lower

    def _side_search(
        self, f: Polynomial, region: Region | None = None, parts: list[Polynomial] | None = None
    ) -> Search:
        return self.new_search(f, region or self.region, self.deadline, (), parts, self.depth + 1)

    def _work(self) -> Iterator[None]:
        is_box, is_quadratic = isinstance(self.region, BoxRegion), polynomial.degree(self.f) <= 2
        if not (has_root := fits(self.f, self.region)):
            self.points.offer([centre for centre, _ in self.region.chart()])
        root = Root(self.f, self.region, self.deadline) if has_root else None
        if root:
            self._settle(root.proof())
            search = self._start_subdivision(root, WORD_BITS, root.most)
            if search.open:
                self._offer(search.most_promising(), polish=False)
                if self.lower < self.target():
                    self._offer(search.most_promising())
            yield
        if not root or not is_box or self.region.dimension > 6:
            self.points.aim_at(self.slack(), self.most_bits)
            self.points.explore(1)
            yield
        if isinstance(self.region, SimplexRegion) and bernstein.barycentric_work(self.f) < 300_000:
            self._settle(Lower.direct(self.f, bernstein.on_simplex(self.f, self.deadline), "barycentric"))
            yield
        if self.hints:
            self._use_written_squares()
            yield
        if is_quadratic and is_box:
            self._use_convexity()
            yield
        if not is_box:
            self._divide_by_constraint()
            yield
            if is_quadratic or not root:
                yield from self._relax_constraint(_SIDE_STEPS if root else None)
        if root:
            yield from self._subdivide(root)
        self._use_repeated_factors()
        yield
        if is_box and (not root or self.region.dimension > 8) and self.depth < 3:
            yield from self._use_parts()
        yield from self._explore_further()

    def _offer(self, coordinates: dict[int, Rational], polish: bool = True) -> None:
        point = [coordinates.get(index, ZERO) for index in range(self.region.dimension)]
        self.points.offer(point)
        if polish:
            self.points.aim_at(self.slack(), self.most_bits)
            scaled = self.points.scaled(point)
            if self.region.is_surface and len(coordinates) < len(
                point
            ):  # a coordinate that f ignores takes up the rest
                scaled[min(set(range(len(point))) - set(coordinates))] = np.sqrt(max(1 - scaled @ scaled, 0))
            self.points.polish(scaled)

    def _start_subdivision(self, root: Root, bits: int, target: Rational) -> Subdivision:
        self._settle()
        search = Subdivision(root, bits, target, self.most_bytes)
        self.live = search.lower, search.proof
        return search

    def _subdivide(self, root: Root) -> Iterator[None]:
        """Start in machine words if they can resolve the slack, and start again with more bits when they run out."""
        bits = 0
        while True:
            slack = self.slack()
            needed = int(max(root.most, -root.least) / slack).bit_length() + 14 if slack > 0 else 0
            needed = min(needed, self.most_bits)
            if bits >= max(BITS_FOR_TOUCHING, needed + 60):
                return
            bits = WORD_BITS if needed <= WORD_BITS and not bits else max(needed + 30, 2 * bits)
            search = self._start_subdivision(root, bits, self.target())
            next_polish, next_factoring = 8, _NODES_BEFORE_FACTORING
            for step in count(1):
                if not search.open:
                    break
                if search.is_full():
                    return
                if step == next_polish:
                    self._offer(search.most_promising())
                    next_polish += min(step, 50)
                if search.tree.size > next_factoring:
                    self._use_repeated_factors()
                    self.points.explore(1)
                    next_factoring *= 8
                else:
                    search.step(self.target, self._offer)
                yield
            self._use_repeated_factors()
            yield

    def _nonnegative(self, f: Polynomial) -> list[Term] | None:
        """Terms that sum to f, if a short search shows f >= 0."""
        if not polynomial.degree(f):
            return [Term(f)] if f.get((), ZERO) >= 0 else None
        search = self._side_search(f)
        return search.proof().as_terms() if self.depth < 4 and search.decide_sign(False, _SIDE_STEPS) else None

    def _square_terms(self, square: Square) -> list[Term] | None:
        terms = self._nonnegative(square.factor)
        return (
            None
            if terms is None
            else [replace(term, root=polynomial.multiply(term.root, square.root)) for term in terms]
        )

    def _bound_rest(self, terms: list[Term], rest: Polynomial) -> None:
        search = self._side_search(rest)
        search.run(self.slack, lambda: search.upper < self.lower, _SIDE_STEPS)
        self._settle(search.proof().plus(terms))

    def _use_written_squares(self) -> None:
        terms, rest = [], dict(self.f)
        for square in self.hints:
            self.deadline.check()
            if found := self._square_terms(square):
                terms += found
                polynomial.accumulate(rest, square.expanded(), -ONE)
        if terms:
            self._bound_rest(terms, rest)

    def _use_convexity(self) -> None:
        """A convex quadratic is a sum of squares plus its tangent plane, which is least at the minimiser itself."""
        point = self.points.point
        if terms := squares.convex_squares(self.f, point, range(len(point)), self.deadline):
            slopes = polynomial.gradient(self.f, point)
            tangent = polynomial.linear(
                self.points.value - sum(s * t for s, t in zip(slopes, point)), enumerate(slopes)
            )
            self._settle(Lower.direct(tangent, termwise_bound(tangent, self.region.bounds), "termwise").plus(terms))

    def _use_repeated_factors(self) -> None:
        """If the minimum c is attained where a repeated factor of f - c vanishes, c is most likely a simple number."""
        upper = self.points.value
        for level in (
            self.target(),
            simplest_between(max(self.lower, upper - abs(upper) / 2**20 - self.slack()), upper),
            upper,
        ):
            if (
                self.lower < level
                and self.lower < self.target()
                and level not in self.tried_levels
                and len(self.tried_levels) < 12
            ):
                self.deadline.check()
                self.tried_levels.add(level)
                square = squares.repeated_factors(polynomial.add(self.f, polynomial.constant(-level)))
                if square and (terms := self._square_terms(square)):
                    self._settle(Lower(level, tuple(terms)))

    def _divide_by_constraint(self) -> None:
        """Where f is a constant plus a multiple of the constraint, its bound may be attained on all the boundary."""
        constraint = self.region.constraint(range(self.region.dimension)) or {}
        if len(polynomial.degrees(self.f)) < self.region.dimension or bernstein.barycentric_work(self.f) > 3_000_000:
            return
        quotient, rest = squares.divided(self.f, constraint, self.deadline)
        if polynomial.degree(rest):
            return
        if self.region.is_surface:
            self._settle(Lower(rest.get((), ZERO), (Term(quotient, "vanishes", times_constraint=True),)))
        elif terms := self._nonnegative(quotient):
            lifted = [
                replace(term, root=polynomial.multiply(term.root, constraint), times_constraint=False)
                if term.times_constraint
                else replace(term, times_constraint=True)
                for term in terms
            ]
            self._settle(Lower(rest.get((), ZERO), tuple(lifted)))

    def _relax_constraint(self, most_steps: int | None) -> Iterator[None]:
        """Bound f - m * constraint on the whole box, with the multiplier m of the best point."""
        constraint = self.region.constraint(range(self.region.dimension)) or {}
        face = self.points.face()
        multiplier = ZERO if face.normal is None else self.points.multiplier(self.points.point, face.free.tolist())[0]
        choices = [multiplier]
        if face.normal is not None and polynomial.degree(constraint) == 2:
            # On a ball the multiplier is only approximate. A simple number next to it may be exact; failing that, a
            # little too much keeps a quadratic convex.
            simple, room = simplest_near(multiplier, abs(multiplier) / 2**20), self.slack() / (4 * constraint[()])
            choices = [simple] * (simple.denominator < 2**8) + [
                simplest_between(multiplier + room / 2, multiplier + room)
            ]
        for multiplier in choices:
            multiplier = multiplier if self.region.is_surface else max(multiplier, ZERO)
            reason = "vanishes" if self.region.is_surface else "termwise"
            search = self._side_search(polynomial.add(self.f, constraint, -multiplier), BoxRegion(self.region.bounds))
            yield from self._follow(
                search, [Term(polynomial.constant(multiplier), reason, times_constraint=True)], most_steps
            )
            yield

    def _use_parts(self) -> Iterator[None]:
        for effort in (4, 16):  # the parts are cut to suit the best point, and users want that point first
            self.points.explore(effort)
            yield
        if polynomial.degree(self.f) <= 2:
            self._use_convexity()
            yield
        parts = overlapping_parts(self.f, self.region.bounds, self.points.point, self.deadline)
        if len(parts) > 1:
            # A search drops the constants of its parts, and theirs sum to that of f, which is 0.
            yield from self._follow(self._side_search(self.f, parts=parts), [], None)

    def _follow(self, search: Search, terms: list[Term], most_steps: int | None) -> Iterator[None]:
        """Take the lower bound of another search as it rises."""
        self._settle()
        self.live = lambda: search.lower, lambda: search.proof().plus(terms)
        # There is no use in closing its own gap much further than the distance that it cannot make up.
        steps = search.steps(lambda: max(self.slack() / 2, (self.points.value - search.upper) / 100))
        for _ in zip(count() if most_steps is None else range(most_steps), steps):
            yield
        self._settle()

    def _explore_further(self) -> Iterator[None]:
        """The lower bound is as good as it gets, so the time goes to the point while that still improves."""
        fruitless, effort = 0, 8
        while fruitless < _FRUITLESS_ROUNDS and not self.depth:
            before = self.points.value
            self.points.explore(effort)
            fruitless = 0 if self.points.value < before else fruitless + 1
            effort = min(2 * effort, self.region.dimension)
            yield
