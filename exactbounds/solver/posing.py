"""The subproblem that answers a question."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TypeAlias

from ..certificates.subproblem import Square, Subproblem
from ..core import polynomial
from ..core.deadline import Deadline, OutOfTime
from ..core.rationals import ONE, Rational
from ..expressions.expand import expand
from ..expressions.fold import Operations, fold
from ..expressions.tree import Name, Number, Power, Product, Sum, Tree, is_polynomial
from ..model.question import Question

_SQUARES_SHARE = 0.2  # of the time, for expanding the squares that the objective was written with

_Summand: TypeAlias = tuple[Rational, list[tuple[Tree, int]]]  # a number, times powers of names and sums


def subproblem_of(question: Question, deadline: Deadline) -> Subproblem:
    """A minimum: for a maximum, that of minus the objective."""
    lifting, f, feasible = question.lifted
    sign = ONE if question.sense == "min" else -ONE
    squares = []
    if question.written and (not lifting.definitions or is_polynomial(question.written)):
        with suppress(OutOfTime):
            for square in _written_squares(question.written, question.index_of, sign, deadline.share(_SQUARES_SHARE)):
                squares.append(Square(*map(lifting.on_set, square)))
    return Subproblem(polynomial.scale(lifting.on_set(f), sign), feasible, tuple(squares))


def _written_squares(tree: Tree, index_of: Mapping[str, int], sign: Rational, deadline: Deadline) -> Iterator[Square]:
    """The summands of sign * tree that were written with a square in them, if any square is of a sum."""
    summands = list(_summands(tree, sign))
    sums = (_collected([power for power in powers if isinstance(power[0], Sum)]) for _, powers in summands)
    if not any(exponent > 1 for powers in sums for _, exponent in powers):
        return
    for scale, written in summands:
        deadline.check()
        powers = _collected(written)
        if any(exponent > 1 for _, exponent in powers):
            root = Product(tuple(Power(base, exponent // 2) for base, exponent in powers))
            factor = Product((Number(scale), *(base for base, exponent in powers if exponent % 2)))
            yield Square(expand(root, index_of), expand(factor, index_of))


def _summands(tree: Tree, scale: Rational) -> Iterator[_Summand]:
    """Numbers are multiplied into sums."""
    number, powers = fold(tree, _FACTORING)
    match powers:
        case [(Sum(parts), 1)]:
            for part in parts:
                yield from _summands(part, scale * number)
        case _:
            yield scale * number, powers


def _collected(powers: list[tuple[Tree, int]]) -> list[tuple[Tree, int]]:
    """With each base once."""
    if len(powers) < 2:  # hashing a long sum takes time
        return powers
    exponents: Counter[Tree] = Counter()
    for base, exponent in reversed(powers):
        exponents[base] += exponent
    return list(exponents.items())


def _product(factors: list[_Summand]) -> _Summand:
    scale = ONE
    powers = []
    for number, own_powers in factors:
        scale *= number
        powers += own_powers
    return scale, powers


_FACTORING: Operations[_Summand] = Operations(
    number=lambda value: (value, []),
    name=lambda name: (ONE, [(Name(name), 1)]),
    sum=None,
    product=_product,
    power=lambda factor, times: (factor[0] ** times, [(base, exponent * times) for base, exponent in factor[1]]),
    call=None,
    whole=lambda tree: (ONE, [(tree, 1)]),
    term=lambda numbers, exponents: (math.prod(numbers, start=ONE), [(Name(name), e) for name, e in exponents.items()]),
)
