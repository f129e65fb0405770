"""Finding squares in a polynomial. They prove bounds that f attains, on which subdivision would never end."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ..core import polynomial
from ..core.composition import compose
from ..core.deadline import Deadline
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational
from ..core.symbolic import sympy_number
from ..parsing.expand import expand
from ..parsing.tree import Number, Power, Product, Sum, Tree
from .terms import Term


class Square(NamedTuple):
    """root^2 * factor."""

    root: Polynomial
    factor: Polynomial

    def expanded(self) -> Polynomial:
        return polynomial.multiply(polynomial.multiply(self.root, self.root), self.factor)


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


def convex_squares(
    f: Polynomial, point: Sequence[Rational], free: Sequence[int], deadline: Deadline
) -> list[Term] | None:
    """Squares that vanish at the point and sum to the quadratic part of f about it. None unless f is convex.

    This is the factorisation L D L' of the Hessian, in exact arithmetic.
    """
    rows: dict[int, dict[int, Rational]] = {index: {} for index in free}
    for monomial, value in f.items():
        if polynomial.monomial_degree(monomial) == 2:
            first, last = monomial[0][0], monomial[-1][0]
            rows[first][last] = rows[last][first] = value if first == last else value / 2
    if any(row and row.get(index, ZERO) <= 0 for index, row in rows.items()):
        return None
    terms = []
    for index in sorted(rows, key=lambda index: len(rows[index])):
        row = {other: value for other, value in rows.pop(index).items() if value and (other == index or other in rows)}
        if not row:
            continue
        pivot = row.pop(index, ZERO)
        if pivot <= 0:
            return None
        slopes = {other: value / pivot for other, value in row.items()}
        for first, value in row.items():
            deadline.check()
            for second, slope in slopes.items():
                rows[first][second] = rows[first].get(second, ZERO) - value * slope
        slopes[index] = ONE
        root = polynomial.linear(-sum(slope * point[other] for other, slope in slopes.items()), slopes.items())
        terms.append(Term({(): pivot}, root=root))
    return terms


def repeated_factors(f: Polynomial) -> Square | None:
    """f as root^2 * factor with the largest root. None if the root is constant, or f too large to factor quickly."""
    degrees = polynomial.degrees(f)
    if not degrees or len(f) > 600 or len(degrees) > 20 or polynomial.degree(f) > (200 if len(degrees) == 1 else 40):
        return None
    if not _may_have_repeated_factor(f, degrees):
        return None
    import sympy

    variables = list(degrees)
    dense = {tuple(dict(m).get(index, 0) for index in variables): sympy_number(value) for m, value in f.items()}
    content, factors = sympy.Poly.from_dict(dense, *sympy.symbols(f"t:{len(variables)}")).sqf_list()
    root: Polynomial = {(): ONE}
    rest: Polynomial = {(): mpq(int(content.p), int(content.q))}
    for factor, times in factors:
        sparse = {
            tuple((index, e) for index, e in zip(variables, exponents) if e): mpq(int(value.p), int(value.q))
            for exponents, value in factor.terms()
        }
        root = polynomial.multiply(root, polynomial.power(sparse, times // 2))
        rest = polynomial.multiply(rest, polynomial.power(sparse, times % 2))
    return Square(root, rest) if polynomial.degree(root) else None


def _may_have_repeated_factor(f: Polynomial, degrees: Mapping[int, int]) -> bool:
    """A quick test on one line, modulo a prime, that spares the import of SymPy and a factorisation in most cases."""
    prime = 2**61 - 1
    forms = {
        index: polynomial.linear(mpq(3 + 7 * i**2, 1), [(0, mpq(5 + 11 * i**3 + i))]) for i, index in enumerate(degrees)
    }
    line = compose(f, forms)
    if any(value.denominator % prime == 0 for value in line.values()):
        return True
    values = [line.get(((0, e),) if e else (), ZERO) for e in range(polynomial.degree(line) + 1)]
    first = [int(value.numerator) * pow(int(value.denominator), -1, prime) % prime for value in values]
    if len(first) <= polynomial.degree(f) or not first[-1]:
        return True
    second = [e * value % prime for e, value in enumerate(first)][1:]
    while second:  # Euclid's algorithm on the polynomial and its derivative
        while len(first) >= len(second):
            ratio, shift = first[-1] * pow(second[-1], -1, prime), len(first) - len(second)
            first = first[:shift] + [(a - ratio * b) % prime for a, b in zip(first[shift:], second)]
            while first and not first[-1]:
                first.pop()
        first, second = second, first
    return len(first) > 1


def divided(f: Polynomial, constraint: Polynomial, deadline: Deadline) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder by a region's constraint, whose last variable has a term of its own."""
    leading = max(constraint)
    ((last, exponent),) = leading
    quotient: Polynomial = {}
    rest = dict(f)
    for current in range(polynomial.degrees(f).get(last, 0), exponent - 1, -1):
        deadline.check()
        lowered = ((last, current - exponent),) if current > exponent else ()
        layer = {
            m[:-1] + lowered: value / constraint[leading] for m, value in rest.items() if m[-1:] == ((last, current),)
        }
        polynomial.accumulate(quotient, layer)
        polynomial.accumulate(rest, polynomial.multiply(layer, constraint), -ONE)
    return quotient, rest
