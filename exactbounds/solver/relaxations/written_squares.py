"""Squares that the objective was written with. They prove bounds that it attains, on which subdivision never ends."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...certificates.proof import Identity, Proved, Squares, Term
from ...certificates.subproblem import Square, Subproblem
from ...core import polynomial
from ...core.deadline import Deadline
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, Rational
from ...expressions.expand import expand
from ...expressions.tree import Number, Power, Product, Sum, Tree
from ..search import Steps
from .relaxed import Relaxed


class WrittenSquares(Relaxed):
    """Drops each written square whose factor is nonnegative, and bounds the rest."""

    name = "written squares"

    def applies(self) -> bool:
        is_left_to_the_summands = self.feasible.is_box and self.search.is_presolved and not self.search.aim.is_decision
        return bool(self.problem.written_squares) and not is_left_to_the_summands

    def cost(self) -> float:
        return self.inner.next_cost if self.inner else super().cost() / len(self.problem.written_squares)

    def steps(self) -> Steps:
        factors: list[Proved] = []
        terms = []
        rest = dict(self.problem.objective)
        for square in self.problem.written_squares:
            yield None
            if factor := self._nonnegative(square.factor):
                terms.append(Term(facts=[len(factors)], squares=Squares.of(square.root)))
                factors.append(factor)
                polynomial.accumulate(rest, square.expanded(), -ONE)
            elif not self.feasible.shape:  # what is left would take as long as the whole, and be weaker
                return
        if terms:
            yield from self.follow(Subproblem(rest, self.feasible), Identity(factors, terms))

    def _nonnegative(self, factor: Polynomial) -> Proved | None:
        best = self.search.points.rational
        return None if best and polynomial.evaluate(factor, best.point) < 0 else self.search.show_nonnegative(factor)


def written_squares(tree: Tree, index_of: Mapping[str, int], sign: Rational, deadline: Deadline) -> Iterator[Square]:
    """The summands of sign * tree that were written with a square in them, if any square is of a sum."""
    summands = list(_summands(tree, sign))
    if not any(isinstance(base, Sum) and exponent > 1 for _, powers in summands for base, exponent in powers):
        return
    for scale, powers in summands:
        deadline.check()
        if any(exponent > 1 for _, exponent in powers):
            root = Product(tuple(Power(base, exponent // 2) for base, exponent in powers))
            factor = Product((Number(scale), *(base for base, exponent in powers if exponent % 2)))
            yield Square(expand(root, index_of), expand(factor, index_of))


def _summands(tree: Tree, scale: Rational) -> Iterator[tuple[Rational, list[tuple[Tree, int]]]]:
    """Each summand as a number and a list of (base, exponent). Numbers are multiplied into sums."""
    powers: dict[tuple[type, Tree], int] = {}
    pending = [(tree, 1)]
    while pending:
        node, exponent = pending.pop()
        if isinstance(node, Number):
            scale *= node.value**exponent
        elif isinstance(node, Product):
            pending += [(part, exponent) for part in node.parts]
        elif isinstance(node, Power):
            pending.append((node.base, exponent * node.exponent))
        elif isinstance(node, Sum) and not pending and not powers and exponent == 1:
            for part in node.parts:
                yield from _summands(part, scale)
            return
        else:
            powers[type(node), node] = powers.get((type(node), node), 0) + exponent
    listed = [(node, exponent) for (_, node), exponent in powers.items()]
    if len(listed) == 1 and listed[0][1] == 1 and isinstance(listed[0][0], Sum):
        yield from _summands(listed[0][0], scale)
    else:
        yield scale, listed
