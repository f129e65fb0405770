"""The terms that an identity may have, at rising degrees."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from typing import Any, NamedTuple

import flint
from gmpy2 import mpq

from ..core import polynomial
from ..core.deadline import Deadline
from ..core.errors import TooLargeError
from ..core.polynomial import Monomial, Polynomial
from ..core.rationals import ONE
from .cone import Cone
from .ideal import Ideal
from .symmetry import SignClasses, cliques, permutation_group, trivial_group

_MOST_MONOMIALS = 500  # of one Gram matrix. An iteration then takes about ten seconds
_MOST_GRAM_ENTRIES = 400_000  # of all matrices together, for the same reason
_FEW_GRAM_ENTRIES = 600  # such a program takes milliseconds, so nothing is gained by trying a smaller one first
_MOST_PRODUCTS = 1_200  # of constraints in one identity. Each is a block, with a fixed cost in Python
_MOST_ADDED_DEGREE = 8  # beyond that of the problem. Floats seldom resolve a program that needs more
_MOST_STRICT_PRODUCTS = 300  # of strict facts. One that takes part is enough to make an identity strict
_MOST_WITNESSES = 30  # of one block of the multiplier. Of a larger one, only the powers of single coordinates


@dataclass(frozen=True, eq=False)
class GramBlock:
    """A product of facts, times a sum of squares of combinations of the basis. It is averaged over the group."""

    facts: tuple[int, ...]
    monomials: tuple[Monomial, ...] = ((),)
    face: tuple[tuple[int, ...], ...] | None = None  # the basis, as coefficients of the monomials; by default these
    in_multiplier: bool = False  # then it stands on the left, times the goal

    @property
    def order(self) -> int:
        return len(self.monomials if self.face is None else self.face)

    @cached_property
    def basis(self) -> list[Polynomial]:
        if self.face is None:
            return [{monomial: ONE} for monomial in self.monomials]
        return [{monomial: mpq(c) for monomial, c in zip(self.monomials, row) if c} for row in self.face]

    @property
    def face_matrix(self) -> Any:
        return flint.fmpz_mat([list(row) for row in self.face or ()])

    def is_positive(self, cone: Cone) -> bool:
        """Whether this term makes the right side positive."""
        return not self.in_multiplier and self.monomials == ((),) and all(cone.facts[i].strict for i in self.facts)

    @property
    def is_witness(self) -> bool:
        """Whether this is a term of the multiplier whose zeros are plain to see."""
        return self.in_multiplier and len(self.monomials) == 1


def product_of(cone: Cone, facts: Sequence[int]) -> Polynomial:
    return polynomial.product(cone.facts[position].form for position in facts)


class Ansatz(NamedTuple):
    """The blocks of an identity of one degree."""

    degree: int
    blocks: list[GramBlock]

    @property
    def entries(self) -> int:
        return sum(block.order**2 for block in self.blocks)


class ReducedCone:
    """A cone with all that keeps its programs small.

    The goal is ``fixed`` if it may be multiplied by nothing but 1. If it is zero, the identity is to show that the cone
    is empty.
    """

    def __init__(self, cone: Cone, deadline: Deadline, strict: bool, fixed: bool = False) -> None:
        self.cone = cone
        self.deadline = deadline
        self.strict = strict
        self.ideal = Ideal(cone.equations, cone.weights, deadline)
        self.signs = SignClasses(cone)
        self.cliques = cliques(cone)
        self.fixed = fixed
        self.group = permutation_group(cone) if len(self.cliques) == 1 else trivial_group(cone)
        if fixed:  # the level is to vary, so its monomials must stay too
            self.group = [move for move in self.group if move.facts[cone.one_position or 0] == cone.one_position]
        self.degrees = [cone.degree_of(fact.form) for fact in cone.facts]
        self.supports = [set(polynomial.degrees(fact.form)) for fact in cone.facts]
        self._monomials: dict[tuple[tuple[int, ...], int], list[Monomial]] = {}
        self._tried: set[object] = set()
        self._rows: dict[Monomial, Polynomial] = {}

    def reduced(self, monomial: Monomial) -> Polynomial:
        """A linear map whose kernel is the forms whose average over the group is in the ideal."""
        if monomial not in self._rows:
            orbit = {move.of_monomial(monomial) for move in self.group}
            average = dict.fromkeys(orbit, mpq(1, len(orbit)))
            row = self.ideal.normal_form(average) if self.cone.equations else {min(orbit): ONE}
            self._rows.update(dict.fromkeys(orbit, row))
        return self._rows[monomial]

    def ladder(self) -> Iterator[Ansatz]:
        """Smallest first, over the degree and the number of facts in a product."""
        waiting: list[tuple[int, int, int, bool, Ansatz]] = []

        def push(degree: int, length: int, is_first: bool) -> None:
            ansatz = self._ansatz(degree, length)
            while ansatz and length < self._longest(degree):  # more products for little more work are taken at once
                richer = self._ansatz(degree, length + 1)
                if not richer or richer.entries > max(2 * ansatz.entries, _FEW_GRAM_ENTRIES):
                    break
                ansatz = richer
                length += 1
            if ansatz:
                heapq.heappush(waiting, (ansatz.entries, degree, length, is_first, ansatz))

        shaping = [degree for degree, fact in zip(self.degrees, self.cone.facts) if not fact.is_implied]
        highest = max([self.cone.degree, *shaping]) + _MOST_ADDED_DEGREE * max(self.cone.weights)
        shortest = 0 if any(self.degrees[position] > 1 for position in self._factors) else 1
        push(max(self.cone.degree, 1), shortest, True)
        while waiting:
            _, degree, length, is_first, ansatz = heapq.heappop(waiting)
            if self.is_enough(ansatz.blocks):
                yield ansatz
            if length < self._longest(degree):
                push(degree, length + 1, False)
            if is_first and degree < highest:
                push(degree + 1, shortest, True)

    def is_enough(self, blocks: Sequence[GramBlock]) -> bool:
        """Whether an identity in which all these blocks take part would prove something."""
        has_multiplier = not self.cone.goal or any(block.is_witness for block in blocks)
        return has_multiplier and (not self.strict or any(block.is_positive(self.cone) for block in blocks))

    def mark_tried(self, blocks: Sequence[GramBlock]) -> bool:
        """Record the blocks. False if some were tried before that differ from them only by factors of 1."""
        one = self.cone.one_position
        is_coordinate = self.cone.one == polynomial.variable(0)

        def plain(block: GramBlock) -> tuple[object, ...]:
            monomials = (polynomial.split_off(m, 0)[1] if is_coordinate else m for m in block.monomials)
            return block.in_multiplier, tuple(i for i in block.facts if i != one), frozenset(monomials)

        key = frozenset(map(plain, blocks))
        is_new = key not in self._tried
        self._tried.add(key)
        return is_new

    @cached_property
    def _factors(self) -> list[int]:
        """The facts that count towards the length of a product. That 1 is positive comes free."""
        return [i for i, fact in enumerate(self.cone.facts) if not fact.is_implied and i != self.cone.one_position]

    def _longest(self, degree: int) -> int:
        return min(degree, len(self._factors))

    def _ansatz(self, degree: int, length: int) -> Ansatz | None:
        """None if it is too large."""
        self.ideal.complete_to(degree)
        try:
            blocks = self._multiplier(degree - self.cone.degree) if self.cone.goal else []
            for clique in self.cliques:
                blocks += self._blocks(self._products(clique, length, degree), clique, degree)
        except TooLargeError:
            return None
        if self.strict:
            blocks += [GramBlock(facts) for facts in self._representatives(self._strict_products(degree))]
        distinct = {(block.facts, block.monomials, block.in_multiplier): block for block in blocks}
        ansatz = Ansatz(degree, list(distinct.values()))
        return ansatz if ansatz.entries <= _MOST_GRAM_ENTRIES else None

    def _products(self, clique: tuple[int, ...], length: int, degree: int) -> list[tuple[int, ...]]:
        """Putinar's terms have length 1. Length 0 stands for those of the nonlinear facts alone."""
        own = [position for position in self._factors if self.supports[position].issubset(clique)]
        if sum(math.comb(len(own), size) for size in range(length + 1)) > _MOST_PRODUCTS:
            raise TooLargeError("too many products of constraints")
        linear = [position for position in own if self.degrees[position] == 1]
        products = [facts for size in range(length + 1) for facts in combinations(own, size)]
        if length == 0:
            products += [(position,) for position in own if position not in linear]
        elif length == 1 and self.cone.one == polynomial.variable(0) and degree % 2 == 0:
            # At an even degree, the product of an interval's two sides does all that they do, and more.
            pairs = [(i, j) for i, j in combinations(linear, 2) if len(self.supports[i] | self.supports[j] | {0}) < 3]
            paired = {(position,) for pair in pairs for position in pair}
            products = [facts for facts in products if facts not in paired] + pairs
        one = self.cone.one_position
        if one is not None and not self.cone.facts[one].is_implied:
            products += [tuple(sorted((one, *facts))) for facts in products]
        return products

    def _representatives(self, products: Iterable[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
        """One from each orbit."""
        seen: set[tuple[int, ...]] = set()
        for facts in products:
            if facts not in seen:
                seen.update(move.of_product(facts) for move in self.group)
                yield facts

    def _blocks(
        self, products: Iterable[tuple[int, ...]], clique: tuple[int, ...], degree: int, in_multiplier: bool = False
    ) -> Iterator[GramBlock]:
        for facts in self._representatives(products):
            self.deadline.check()
            half, is_odd = divmod(degree - sum(self.degrees[position] for position in facts), 2)
            if half < 0 or is_odd:
                continue
            classes: dict[int, list[Monomial]] = {}
            for monomial in self.ideal.standard(self._monomials_of(clique, half)):
                classes.setdefault(self.signs.class_of(monomial), []).append(monomial)
            stabiliser = [move for move in self.group if move.of_product(facts) == facts]
            seen: set[int] = set()
            for key, monomials in classes.items():
                if key not in seen:
                    seen.update(self.signs.class_of(move.of_monomial(monomials[0])) for move in stabiliser)
                    yield GramBlock(facts, tuple(monomials), in_multiplier=in_multiplier)

    def _monomials_of(self, clique: tuple[int, ...], degree: int) -> list[Monomial]:
        if (clique, degree) not in self._monomials:
            monomials = _monomials(clique, self.cone.weights, degree)
            self._monomials[clique, degree] = list(islice(monomials, _MOST_MONOMIALS + 1))
        if len(self._monomials[clique, degree]) > _MOST_MONOMIALS:
            raise TooLargeError("too many monomials")
        return self._monomials[clique, degree]

    def _multiplier(self, degree: int) -> list[GramBlock]:
        """Squares times nonnegative coordinates. Each monomial among them is also a block of its own, a witness."""
        one = self.cone.one_position
        power_of_one = [] if one is None else [GramBlock((one,) * degree, in_multiplier=True)]
        if power_of_one and (self.fixed or len(self.cliques) > 1 or not degree):
            return power_of_one
        signed = sorted(self.cone.signed.values())
        products = (facts for size in range(degree + 1) for facts in combinations(signed, size))
        everything = tuple(range(self.cone.dimension))
        blocks = list(self._blocks(islice(products, _MOST_PRODUCTS), everything, degree, in_multiplier=True))
        witnesses = [
            GramBlock(block.facts, (monomial,), in_multiplier=True)
            for block in blocks
            for monomial in block.monomials
            if block.order <= _MOST_WITNESSES or len(monomial) == 1
        ]
        return blocks + witnesses + power_of_one

    def _strict_products(self, degree: int) -> Iterator[tuple[int, ...]]:
        strict = tuple(position for position, fact in enumerate(self.cone.facts) if fact.strict)
        for powers in islice(_monomials(strict, self.degrees, degree), _MOST_STRICT_PRODUCTS):
            yield tuple(position for position, exponent in powers for _ in range(exponent))


def _monomials(indices: Sequence[int], weights: Sequence[int], degree: int) -> Iterator[Monomial]:
    """All of exactly this degree."""
    if not degree:
        yield ()
        return
    for place, index in enumerate(indices):
        for exponent in range(degree // weights[index], 0, -1):
            for rest in _monomials(indices[place + 1 :], weights, degree - exponent * weights[index]):
                yield ((index, exponent), *rest)
