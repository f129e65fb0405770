#!/usr/bin/env python3
"""Check an exactbounds certificate with nothing but the standard library:  python check.py FILE [EFFORT]

This file is all that has to be trusted. docs/certificates.rst specifies format version 1, and proves each rule sound.
Exit status: 0 if the claim is proved, 1 if the certificate is rejected, 2 if the file cannot be read.
"""

from __future__ import annotations

import json
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from math import comb, factorial, lcm, perm, prod
from operator import add, sub
from typing import Any

Poly = dict[tuple[tuple[int, int], ...], Fraction]  # {((variable, exponent), ...): coefficient}
ZERO, ONE = Fraction(0), Fraction(1)

MAX_FILE_BYTES, MAX_EXPONENT, MAX_VARIABLES, MAX_COEFFICIENTS = 500_000_000, 2_000, 100_000, 1 << 21
BASE_WORK, WORK_PER_BYTE = 100_000_000, 100_000  # a unit is about one addition of small integers


class Rejected(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


@contextmanager
def step(name: str) -> Iterator[None]:
    """Put the name of the step in front of any complaint."""
    try:
        yield
    except Rejected as error:
        raise Rejected(f"{name}: {error}") from None
    except MemoryError:
        raise Rejected(f"{name}: there is not enough memory to check it") from None


def field(record: Any, key: str, kind: type = object) -> Any:
    require(isinstance(record, dict) and key in record, f"the field '{key}' is missing")
    require(kind is object or type(record[key]) is kind, f"the field '{key}' must be of type {kind.__name__}")
    return record[key]


def items(value: Any, length: int | None, what: str) -> list[Any]:
    require(isinstance(value, list), f"{what} must be a list")
    require(length in (None, len(value)), f"{what} must have {length} entries")
    return list(value)


def whole(value: Any, least: int, most: int, what: str) -> int:
    require(type(value) is int and least <= value <= most, f"{what} must be a whole number from {least} to {most}")
    return int(value)


def from_digits(digits: str) -> int:
    """As int(), which refuses more than 4,300 digits."""
    half = len(digits) // 2
    return int(digits) if half < 300 else from_digits(digits[:-half]) * 10**half + from_digits(digits[-half:])


def show(value: Fraction | int) -> str:
    """As str(), which refuses more than 4,300 digits."""
    if value < 0 or value.denominator > 1:
        return "-" + show(-value) if value < 0 else f"{show(value.numerator)}/{show(value.denominator)}"
    half = value.numerator.bit_length() // 7
    return str(value) if half < 250 else show(value // 10**half) + show(value % 10**half).zfill(half)


def bits(*values: Fraction | int) -> int:
    return max((value.numerator.bit_length() + value.denominator.bit_length() for value in values), default=0)


def degree(monomial: tuple[tuple[int, int], ...]) -> int:
    return sum(exponent for _, exponent in monomial)


def affine(offset: Fraction, slopes: Any) -> Poly:
    return {monomial: value for monomial, value in [((), offset), *((((j, 1),), s) for j, s in slopes)] if value}


class Arithmetic:
    """Exact arithmetic that pays for each operation in advance, out of an allowance set by the certificate's size."""

    def __init__(self, certificate: Any, effort: int) -> None:
        size, pending = 0, [certificate]
        while pending:
            item = pending.pop()
            size += 2 + (len(item) if isinstance(item, (str, list, dict)) else 0)
            require(size <= 2 * MAX_FILE_BYTES, "the certificate is too large")
            pending.extend(item.values() if isinstance(item, dict) else item if isinstance(item, list) else ())
        self.effort, self.allowance = effort, effort * (BASE_WORK + WORK_PER_BYTE * size)

    def pay(self, operations: int, length: int = 0, other_length: int | None = None) -> None:
        """Pay for operations on fractions with these numbers of bits."""
        self.allowance -= operations * (20 + length * (length if other_length is None else other_length + 60) // 40_000)
        require(self.allowance >= 0, "this is too much work for a certificate of its size; a higher effort allows more")

    def number(self, text: Any, what: str) -> Fraction:
        match = isinstance(text, str) and re.fullmatch(r"(-?)([0-9]+)(?:/([1-9][0-9]*))?", text)
        require(match, f'{what} must be a rational number written as text, such as "-3/4"')
        assert match
        require(len(text) <= 1_000_000, f"{what} has too many digits")
        self.pay(1, 4 * len(text))
        return Fraction(from_digits(match[2]), from_digits(match[3] or "1")) * (-1 if match[1] else 1)

    def numbers(self, texts: Any, length: int | None, what: str) -> list[Fraction]:
        return [self.number(text, f"each entry of {what}") for text in items(texts, length, what)]

    def polynomial(self, terms: Any, count: int, what: str) -> Poly:
        result: Poly = {}
        for term in items(terms, None, what):
            coefficient, factors = items(term, 2, f"each term of {what}")
            pairs = [
                items(pair, 2, f"each factor in {what}") for pair in items(factors, None, f"each monomial of {what}")
            ]
            monomial = tuple(
                (whole(i, 0, count - 1, f"a variable in {what}"), whole(e, 1, MAX_EXPONENT, f"an exponent in {what}"))
                for i, e in pairs
            )
            require(all(a[0] < b[0] for a, b in pairwise(pairs)), f"variables in {what} must be in increasing order")
            require(monomial not in result, f"a monomial occurs twice in {what}")
            result[monomial] = self.number(coefficient, f"a coefficient of {what}")
        return {monomial: value for monomial, value in result.items() if value}

    def total(self, values: Any) -> Fraction:
        result = ZERO
        for value in values:
            self.pay(1, bits(result), bits(value))
            result += value
        return result

    def product(self, powers: list[tuple[Fraction, int]]) -> Fraction:
        self.pay(len(powers), sum(bits(base) * exponent for base, exponent in powers) // max(1, len(powers) // 2))
        return prod((base**exponent for base, exponent in powers), start=ONE)

    def add_to(self, target: Poly, f: Poly, sign: int = 1) -> Poly:
        for monomial, value in f.items():
            target[monomial] = self.total((target.get(monomial, ZERO), sign * value))
            if not target[monomial]:
                del target[monomial]
        return target

    def cleared(self, f: Poly) -> tuple[dict[Any, int], int]:
        """Integer coefficients, and the common denominator."""
        denominator = 1
        for other in {value.denominator for value in f.values()}:
            self.pay(2, bits(denominator), bits(other))
            denominator = lcm(denominator, other)
        self.pay(len(f), bits(denominator), bits(*f.values()))
        return {
            monomial: value.numerator * (denominator // value.denominator) for monomial, value in f.items()
        }, denominator

    def times(self, first: Poly, second: Poly) -> Poly:
        (left, a), (right, b) = self.cleared(first), self.cleared(second)
        width = 1 + (max(map(len, left), default=0) + max(map(len, right), default=0)) // 6
        self.pay(2 * len(left) * len(right) * width, bits(*left.values()), bits(*right.values()))
        result: dict[Any, int] = {}
        for one, x in left.items():
            for other, y in right.items():
                exponents = dict(one)
                for index, exponent in other:
                    exponents[index] = exponents.get(index, 0) + exponent
                monomial = tuple(sorted(exponents.items()))
                result[monomial] = result.get(monomial, 0) + x * y
        self.pay(len(result), bits(*result.values()), bits(a) + bits(b))
        return {monomial: Fraction(value, a * b) for monomial, value in result.items() if value}

    def power(self, form: Poly, exponent: int) -> Poly:
        """A power of an affine form, by the binomial theorem."""
        if not form or not exponent:
            return {} if exponent else {(): ONE}
        require(exponent <= MAX_EXPONENT, f"an exponent is above {MAX_EXPONENT}")
        *others, (monomial, value) = sorted(form.items())
        if not others:
            return {tuple((index, exponent) for index, _ in monomial): self.product([(value, exponent)])}
        self.pay(comb(len(others) + exponent, exponent) * len(form), exponent * (bits(*form.values()) + 1))
        result: Poly = {}
        rest: Poly = {(): ONE}
        for count in range(exponent, -1, -1):
            tail, scale = ((monomial[0][0], count),) if count else (), comb(exponent, count) * value**count
            result.update({head + tail: scale * coefficient for head, coefficient in rest.items()})
            rest = self.times(rest, dict(others)) if count else rest
        return result

    def compose(self, f: Poly, forms: list[Poly]) -> Poly:
        """f with the affine form forms[i] in place of variable i."""
        if all(forms[i] == {((i, 1),): ONE} for monomial in f for i, _ in monomial):
            return dict(f)
        result: Poly = {}
        powers = {pair: self.power(forms[pair[0]], pair[1]) for pair in {pair for monomial in f for pair in monomial}}
        for monomial, value in f.items():
            term: Poly = {(): value}
            for pair in monomial:
                term = self.times(term, powers[pair])
            self.add_to(result, term)
        return result

    def value(self, f: Poly, point: list[Fraction]) -> Fraction:
        return self.total(self.product([(c, 1), *((point[i], e) for i, e in monomial)]) for monomial, c in f.items())


class Domain:
    """The points forms(t), for parameters t in a region: a box, the standard simplex, or a ball or sphere about 0."""

    bounds: list[list[Fraction]]  # of each parameter; empty on a ball or sphere, where a proof brings its own
    radius_squared: Fraction = ZERO
    forms: list[Poly]
    words: str

    def __init__(self, entry: Any, math: Arithmetic, inside_image: bool = False) -> None:
        self.math, self.kind = math, field(entry, "type", str)
        self.is_plain_box = self.kind == "box"
        if self.kind == "image":
            require(not inside_image, "an image cannot be of another image")
            base = Domain(field(entry, "of"), math, True)
            rows = [math.numbers(row, len(base.forms), "each row") for row in field(entry, "matrix", list)]
            offset = math.numbers(field(entry, "offset"), len(rows), "the offset")
            self.kind, self.bounds, self.radius_squared = base.kind, base.bounds, base.radius_squared
            self.forms = [math.compose(affine(c, enumerate(row)), base.forms) for row, c in zip(rows, offset)]
            self.words = f"the image under the matrix {listed(rows)} and the offset {listed(offset)} of {base.words}"
            return
        if self.kind == "box":
            self.bounds = [math.numbers(ends, 2, "an interval") for ends in field(entry, "bounds", list)]
            require(all(low <= high for low, high in self.bounds), "an interval is reversed")
            self.forms = [affine(a, []) if a == b else affine(ZERO, [(j, ONE)]) for j, (a, b) in enumerate(self.bounds)]
            self.words = "the box " + " x ".join(f"[{show(low)}, {show(high)}]" for low, high in self.bounds)
        elif self.kind == "standard simplex":
            count = whole(field(entry, "dimension"), 0, MAX_VARIABLES, "the dimension")
            self.kind, self.bounds, self.words = "simplex", [[ZERO, ONE]] * count, "the standard simplex"
            self.forms = [affine(ZERO, [(j, ONE)]) for j in range(count)]
        elif self.kind == "simplex":
            require(field(entry, "vertices", list), "a simplex needs a vertex")
            first = math.numbers(entry["vertices"][0], None, "each vertex")
            others = [math.numbers(vertex, len(first), "each vertex") for vertex in entry["vertices"][1:]]
            self.bounds, self.words = (
                [[ZERO, ONE]] * len(others),
                f"the simplex with vertices {listed([first, *others])}",
            )
            self.forms = [affine(c, enumerate(vertex[i] - c for vertex in others)) for i, c in enumerate(first)]
        else:
            require(self.kind in ("ball", "sphere"), "the type is unknown")
            center = math.numbers(field(entry, "center"), None, "the center")
            squared = math.number(field(entry, "radius_squared"), "radius_squared")
            require(center and squared >= 0, "the domain is empty")
            self.radius_squared, self.bounds = squared or ONE, [[] for _ in center]
            self.forms = [affine(c, [(j, ONE if squared else ZERO)]) for j, c in enumerate(center)]
            self.words = f"the {self.kind} with centre {listed(center)} and squared radius {show(squared)}"

    def constraint(self, variables: Any) -> Poly:
        """A polynomial in some parameters that is nonnegative on the region."""
        require(self.kind != "box", "a box has no constraint")
        self.math.pay(3 * len(variables))
        exponent, offset = (1, ONE) if self.kind == "simplex" else (2, self.radius_squared)
        return {(): offset} | {((j, exponent),): -ONE for j in variables}

    def stays_above_zero(self, form: Poly) -> bool:
        """Whether an affine form in the parameters is nonnegative on the region."""
        offset, slopes = form.get((), ZERO), {m[0][0]: value for m, value in form.items() if m}
        if self.kind == "box":
            return offset + self.math.total(min(s * end for end in self.bounds[j]) for j, s in slopes.items()) >= 0
        if self.kind == "simplex":
            return offset + min([ZERO, *slopes.values()]) >= 0
        return offset >= 0 and offset**2 >= self.radius_squared * self.math.total(s * s for s in slopes.values())

    def integral(self, f: Poly, single: dict[int, Any], top: int = 10**9) -> dict[int, Fraction]:
        """The uniform mean of f times the polynomials single[j] in t_j, split by total degree, up to ``top``.

        E t^a = weight(|a|) * the product of factor(j, a_j). So the variables are integrated one after another, while
        an extra variable, numbered -1, counts the degree so far. On a simplex the t_j are barycentric.
        """
        math, count = self.math, len(self.bounds)
        known: dict[tuple[int, int], Fraction] = {}

        def factor(j: int, e: int) -> Fraction:
            if (j, e) not in known:
                low, high = self.bounds[j] if self.kind == "box" else (ZERO, ZERO)
                math.pay(1, e * (bits(low, high) + e.bit_length()))
                if self.kind == "box":
                    known[j, e] = (high ** (e + 1) - low ** (e + 1)) / (high - low) / (e + 1) if low < high else low**e
                else:
                    known[j, e] = Fraction(
                        factorial(e) if self.kind == "simplex" else 0 if e % 2 else prod(range(1, e, 2))
                    )
            return known[j, e]

        def weight(d: int) -> Fraction:
            math.pay(1, d * (bits(self.radius_squared) + (count + d).bit_length()))
            if self.kind in ("box", "simplex"):
                return ONE / prod(range(count + 1, count + d + 1)) if self.kind == "simplex" else ONE
            first = count + 2 * (self.kind == "ball")
            return self.radius_squared ** (d // 2) / prod(range(first, first + d, 2))

        def integrated(series: Poly, j: int, shift: int) -> Poly:
            own = {degree(m) + shift: value for m, value in single.get(j, {(): ONE}).items()}
            moments: Poly = {((-1, e),): math.product([(c, 1), (factor(j, e), 1)]) for e, c in own.items()}
            return {m: value for m, value in math.times(series, moments).items() if degree(m) <= top}

        by_degree: Poly = {}
        if not single:
            for m, value in f.items():
                math.add_to(
                    by_degree, {((-1, degree(m)),): math.product([(value, 1), *((factor(*pair), 1) for pair in m)])}
                )
        else:
            untouched: Poly = {((-1, 0),): ONE}
            begun: dict[Any, Poly] = {(): math.times(untouched, {(): f.get((), ZERO)})}
            for j in sorted({*single, *(index for m in f for index, _ in m)}):
                math.pay(len(f) // 10)
                for monomial in (m for m in f if m and m[0][0] == j):
                    math.add_to(begun.setdefault(monomial, {}), math.times(untouched, {(): f[monomial]}))
                following: dict[Any, Poly] = {}
                for m, series in begun.items():
                    shift, rest = (m[0][1], m[1:]) if m and m[0][0] == j else (0, m)
                    math.add_to(following.setdefault(rest, {}), integrated(series, j, shift))
                begun, untouched = following, integrated(untouched, j, 0)
            by_degree = begun[()]
        return {degree(m): math.product([(value, 1), (weight(degree(m)), 1)]) for m, value in by_degree.items()}

    def weighted(self, f: Poly, sides: list[tuple[Poly, int]]) -> Fraction:
        """The uniform mean of f times the product of the powers of some affine forms."""
        math, total = self.math, sum(exponent for _, exponent in sides)
        tangled = [(form, exponent) for form, exponent in sides if sum(map(bool, form)) != 1]
        require(total <= MAX_EXPONENT, f"the degree of the density is above {MAX_EXPONENT}")
        math.pay(total * total // 2, total * max((bits(*form.values()) for form, _ in sides), default=0))
        if len(sides) == len(tangled) == 1:
            # (c + s.t)^n is the sum over m of n!/(n-m)! c^(n-m) times the part of degree m in exp(s.t), a product.
            form, result = sides[0][0], ZERO
            series = {
                m[0][0]: {((m[0][0], e),): s**e / factorial(e) for e in range(total + 1)} for m, s in form.items() if m
            }
            for d in set(map(degree, f)):
                parts = self.integral({m: value for m, value in f.items() if degree(m) == d}, series, d + total)
                for m in range(total + 1):
                    result += parts.get(d + m, ZERO) * perm(total, m) * form.get((), ZERO) ** (total - m)
            return result
        used, count = len({m for form, _ in tangled for m in form if m}), sum(exponent for _, exponent in tangled)
        math.pay(comb(used + count, used) * count // (used + 1))
        mixed: Poly = {(): ONE}
        single: dict[int, Poly] = {}
        for form, exponent in sides:
            if sum(map(bool, form)) == 1:
                j = max(form)[0][0]
                single[j] = math.times(single.get(j, {(): ONE}), math.power(form, exponent))
            else:
                for _ in range(exponent):
                    mixed = math.times(mixed, form)
        return math.total(self.integral(math.times(f, mixed), single).values())

    def moment_forms(self) -> list[Poly]:
        """The forms for ``integral``. On a simplex, t_last = 1 - sum(t) is brought in where that saves terms."""
        result, count = [], len(self.bounds)
        for form in self.forms:
            if self.kind == "simplex" and 2 * len(form) > count:
                at_vertices = [form.get((), ZERO) + form.get(((j, 1),), ZERO) for j in range(count + 1)]
                usual = Counter(reversed(at_vertices)).most_common(1)[0][0]
                form = affine(usual, enumerate(value - usual for value in at_vertices))
            result.append(form)
        return result


def listed(values: list[Any]) -> str:
    return "(" + ", ".join(listed(value) if isinstance(value, list) else show(value) for value in values) + ")"


def check_inner(proof: Any, f: Poly, domain: Domain, claimed: Fraction) -> None:
    """min f <= claimed, because f at a point, or a mean of f, is at most that."""
    math, kind, count = domain.math, field(proof, "type", str), len(domain.bounds)
    if kind == "point":
        t = math.numbers(field(proof, "parameters"), count, "the parameters")
        room = ZERO if domain.kind == "box" else math.value(domain.constraint(range(count)), t)
        in_bounds = all(not ends or ends[0] <= value <= ends[1] for value, ends in zip(t, domain.bounds))
        require(in_bounds and (room == 0 if domain.kind == "sphere" else room >= 0), "the point is outside the domain")
        mean = math.value(f, [math.value(form, t) for form in domain.forms])
    elif kind == "ray":  # the point t * sqrt(ratio), where f - claimed = even + odd * sqrt(ratio)
        t = math.numbers(field(proof, "parameters"), count, "the parameters")
        require(domain.kind == "sphere" and any(t), "a ray needs a sphere and a direction")
        ratio = domain.radius_squared / math.total(value * value for value in t)
        terms = {m: math.product([(c, 1), (ratio, degree(m) // 2)]) for m, c in math.compose(f, domain.forms).items()}
        even, odd = (math.value({m: c for m, c in terms.items() if degree(m) % 2 == parity}, t) for parity in (0, 1))
        math.pay(4, bits(even, odd, claimed, ratio))
        require(
            odd * abs(odd) * ratio <= (claimed - even) * abs(claimed - even), "f on the ray does not reach the claim"
        )
        return
    elif kind == "beta":
        mean = beta_mean(proof, f, domain)
    else:
        require(kind in ("density", "square"), "the type is unknown")
        forms = domain.moment_forms()
        root: Poly = math.polynomial(field(proof, "root"), count, "the root") if kind == "square" else {(): ONE}
        square, sides = math.times(root, root), [] if kind == "square" else frame_sides(proof, domain, forms)
        mass = domain.weighted(square, sides)
        require(mass > 0, "the density vanishes on the domain")
        mean = domain.weighted(math.times(math.compose(f, forms), square), sides) / mass
    require(
        mean <= claimed,
        f"the value of f {'at the point' if kind == 'point' else 'on average'} does not reach the claim",
    )


def exponents_of(proof: Any, domain: Domain) -> list[tuple[Fraction, Fraction]]:
    power = domain.math.number(field(proof, "power"), "the power")
    eta, beta = (domain.math.numbers(field(proof, name), len(domain.forms), name) for name in ("eta", "beta"))
    require(min([power, *eta, *beta]) >= 0, "an exponent is negative")
    return [(power * a, power * b) for a, b in zip(eta, beta)]


def beta_mean(proof: Any, f: Poly, domain: Domain) -> Fraction:
    """E f(X) for independent X_i = low + (high - low) U_i, with U_i of density proportional to u^a (1-u)^b."""
    require(domain.is_plain_box, "beta distributions need a box")
    math, exponents, moments = domain.math, exponents_of(proof, domain), {}
    for i, e in {pair for monomial in f for pair in monomial}:
        (low, high), (a, b), unit = domain.bounds[i], exponents[i], [ONE]
        math.pay(e, e * bits(a + b + e), bits(a + b + e))
        for j in range(e):
            unit.append(unit[j] * (a + 1 + j) / (a + b + 2 + j))
        expansion = math.power(affine(low, [(i, high - low)]), e)
        moments[i, e] = math.total(math.product([(c, 1), (unit[degree(m)], 1)]) for m, c in expansion.items())
    return math.total(math.product([(c, 1), *((moments[pair], 1) for pair in m)]) for m, c in f.items())


def frame_sides(proof: Any, domain: Domain, forms: list[Poly]) -> list[tuple[Poly, int]]:
    """Each side of the frame, as an affine form that is not negative on the domain, with its exponent."""
    math, sides = domain.math, []
    frame = items(field(proof, "frame"), len(forms), "the frame")
    for i, (ends, exponents) in enumerate(zip(frame, exponents_of(proof, domain))):
        for end, sign, exponent in zip(math.numbers(ends, 2, "each side of the frame"), (1, -1), exponents):
            side, moment_side = (math.add_to(affine(-sign * end, []), form[i], sign) for form in (domain.forms, forms))
            require(domain.stays_above_zero(side), "the frame does not contain the domain")
            require(exponent.denominator == 1, "an exponent is not a whole number")
            sides += [(moment_side, exponent.numerator)] if exponent else []
    return sides


def check_outer(proof: Any, f: Poly, domain: Domain, claimed: Fraction) -> None:
    """min f >= claimed, because f - claimed is a nonnegative constant plus terms root^2 * factor [* constraint]."""
    math, count = domain.math, len(domain.bounds)
    bounds = domain.bounds
    if domain.kind in ("ball", "sphere"):
        reach = math.number(field(proof, "reach"), "the reach")
        require(reach > 0 and reach**2 >= domain.radius_squared, "the reach is below the radius")
        bounds = [[-reach, reach]] * count
    rest = math.add_to(math.compose(f, domain.forms), {(): claimed}, -1)
    terms = field(proof, "terms", list)
    factors = []
    for position, term in enumerate(terms):
        with step(f"term {position}"):
            root = math.polynomial(field(term, "root"), count, "the root")
            factors.append(math.polynomial(field(term, "factor"), count, "the factor"))
            product = math.times(math.times(root, root), factors[-1])
            if field(term, "times_constraint", bool):
                product = math.times(product, domain.constraint(range(count)))
            math.add_to(rest, product, -1)
    require(set(rest) <= {()}, "the terms do not add up to the objective")
    require(rest.get((), ZERO) >= 0, "the terms prove a weaker bound than the claim")
    for position, (term, factor) in enumerate(zip(terms, factors)):
        with step(f"term {position}"):
            reason = field(term, "reason", dict)
            kind = field(reason, "type", str)
            if kind == "vanishes":
                require(term["times_constraint"] and domain.kind == "sphere", "the term does not vanish on the domain")
            elif kind == "termwise":
                require(
                    termwise_least(factor, bounds, math) >= 0, "the least values of the monomials sum to less than 0"
                )
            elif kind == "barycentric":
                require(domain.kind == "simplex", "barycentric coordinates need a simplex")
                require(min(homogenised(factor, count, math).values(), default=0) >= 0, "a coefficient is negative")
            else:
                require(kind == "subdivision", "the type of the reason is unknown")
                Subdivision(reason, factor, domain, bounds).check()


def termwise_least(f: Poly, bounds: list[list[Fraction]], math: Arithmetic) -> Fraction:
    lows = []
    for monomial, value in f.items():
        ends = [value, value]
        for j, e in monomial:
            powers = [*bounds[j], ZERO] if bounds[j][0] < 0 < bounds[j][1] else bounds[j]
            products = [math.product([(end, 1), (base, e)]) for end in ends for base in powers]
            ends = [min(products), max(products)]
        lows.append(ends[0])
    return math.total(lows)


def homogenised(f: Poly, count: int, math: Arithmetic) -> Poly:
    """f made homogeneous with powers of 1 = (the sum of its variables) + (a new variable for the remainder)."""
    one = affine(ZERO, ((j, ONE) for j in {count, *(index for monomial in f for index, _ in monomial)}))
    result: Poly = {}
    top = max(map(degree, f), default=0)
    math.pay(4 * comb(len(one) + top, top) * len(one))
    for current in range(top + 1):
        result = math.add_to(math.times(result, one), {m: value for m, value in f.items() if degree(m) == current})
    return result


class Subdivision:
    """A polynomial lies between its least and greatest Bernstein coefficient on a box. Coefficients are kept as flat
    lists of integers, times a positive number that is the same for the factor and the constraint."""

    def __init__(self, reason: Any, h: Poly, domain: Domain, bounds: list[list[Fraction]]) -> None:
        self.math, self.steps = domain.math, field(reason, "steps", list)
        self.variables = [whole(j, 0, len(bounds) - 1, "a variable") for j in field(reason, "variables", list)]
        require(
            len(self.variables) <= 21 and len(set(self.variables)) == len(self.variables),
            "too many or repeated variables",
        )
        require(
            {j for monomial in h for j, _ in monomial} <= set(self.variables), "a variable of the factor is not listed"
        )
        constrained = field(reason, "use_constraint", bool)
        self.is_surface = constrained and domain.kind == "sphere" and len(self.variables) == len(bounds)
        self.polynomials = [h, domain.constraint(self.variables)] if constrained else [h]
        exponents = {pair for f in self.polynomials for monomial in f for pair in monomial}
        self.degrees = {j: max([1, *(e for index, e in exponents if index == j)]) for j in self.variables}
        self.size = prod(d + 1 for d in self.degrees.values())
        require(
            self.size <= MAX_COEFFICIENTS, "checking this would take too much work: too many Bernstein coefficients"
        )
        self.strides = {
            j: prod(self.degrees[i] + 1 for i in self.variables[:place]) for place, j in enumerate(self.variables)
        }
        self.bounds = bounds
        require(all(bounds[j][0] < bounds[j][1] for j in self.variables), "a listed variable is fixed")

    def fibres(self, j: int) -> Iterator[list[slice]]:
        """Lists of slices, one for each Bernstein index of variable j, that together cover the coefficients."""
        stride, width = self.strides[j], self.degrees[j] + 1
        if stride * stride * width < self.size:
            return ([slice(start + i * stride, None, stride * width) for i in range(width)] for start in range(stride))
        starts = range(0, self.size, stride * width)
        return ([slice(start + i * stride, start + (i + 1) * stride) for i in range(width)] for start in starts)

    def on_whole_box(self) -> list[list[int]]:
        places = {(which, m): c for which, f in enumerate(self.polynomials) for m, c in f.items()}
        integers = self.math.cleared(places)[0]  # type: ignore[arg-type]
        tensors = [[0] * self.size for _ in self.polynomials]
        for (which, monomial), value in integers.items():
            tensors[which][sum(self.strides[j] * e for j, e in monomial)] = value
        length = bits(*integers.values())
        for j, d in self.degrees.items():
            scale = lcm(*(end.denominator for end in self.bounds[j]))
            low, high = (int(end * scale) for end in self.bounds[j])
            growth = d * (bits(low, high, scale) + 2)
            length += growth
            self.math.pay(len(tensors) * (self.size * (d + 1) // 16 + d * d), length, growth // d)
            pascal = [[1]]
            for _ in range(d):
                pascal.append(list(map(add, [*pascal[-1], 0], [0, *pascal[-1]])))
            multiple = lcm(*pascal[d])
            for tensor, fibre in ((tensor, fibre) for tensor in tensors for fibre in self.fibres(j)):
                # Horner's rule in the basis u^i (1-u)^(n-i): scale * t = low (1-u) + high u, and 1 = (1-u) + u.
                rows = [tensor[fibre[d]]]
                for n in range(1, d + 1):
                    nothing, next_row = [0] * len(rows[0]), list(map((scale**n).__mul__, tensor[fibre[d - n]]))
                    rows = [
                        [low * a + high * b + weight * c for a, b, c in zip(same, before, next_row)]
                        for same, before, weight in zip([*rows, nothing], [nothing, *rows], pascal[n])
                    ]
                for where, row, weight in zip(fibre, rows, pascal[d]):
                    tensor[where] = map((multiple // weight).__mul__, row)
        return tensors

    def halves(self, tensor: list[int], j: int) -> tuple[list[int], list[int]]:
        """De Casteljau's algorithm at the midpoint, times 2^degree."""
        d, lower, upper = self.degrees[j], [0] * self.size, [0] * self.size
        for fibre in self.fibres(j):
            rows = [tensor[where] for where in fibre]
            for i in range(d + 1):
                lower[fibre[i]] = [value << (d - i) for value in rows[0]]
                upper[fibre[d - i]] = [value << (d - i) for value in rows[-1]]
                rows = [list(map(add, rows[place], rows[place + 1])) for place in range(d - i)]
        return lower, upper

    def check(self) -> None:
        """Every minimiser of the factor on the region lies in a leaf, and each leaf shows it is not negative there."""
        require(all(isinstance(text, str) for text in self.steps), "each step must be text")
        splits, top = sum(text.startswith("split ") for text in self.steps), max(self.degrees.values(), default=0)
        require(len(self.steps) > 2 * splits, "a leaf is missing, so the cells do not cover the domain")
        most_bits = self.math.effort * min(2e9 + 2e7 * len(self.steps), 4e10)
        self.math.pay(len(self.steps) * self.size * len(self.polynomials) * (top + 5) // 80)
        # Each cell has its coefficients, and the sides (variable, 0 or 1) that are not on the boundary of the box.
        cells: list[tuple[list[list[int]], frozenset[tuple[int, int]]]] = [(self.on_whole_box(), frozenset())]
        for position, text in enumerate(self.steps):
            with step(f"step {position}"):
                require(cells, "there is no cell left for it")
                (h, *g), inner_sides = cells.pop()
                length = bits(h[0], h[-1], h[self.size // 2])
                self.math.pay(self.size * top * (length // 4000) // 40)
                require(len(cells) * self.size * (length + 300) < most_bits, "checking this would take too much memory")
                rule, _, argument = text.partition(" ")
                if rule in ("split", "rises", "falls"):
                    require(argument in map(str, self.variables), "its variable is not listed")
                    j = int(argument)
                if rule == "split":
                    lower, upper = zip(*(self.halves(tensor, j) for tensor in (h, *g)))
                    cells += [(list(upper), inner_sides | {(j, 0)}), (list(lower), inner_sides | {(j, 1)})]
                elif rule in ("rises", "falls"):  # a small move along j stays in the region and lowers the factor
                    require(
                        (j, int(rule == "falls")) in inner_sides, "the cell is on the side where the factor is least"
                    )
                    require(not g or (min(g[0]) > 0 and not self.is_surface), "the cell is not inside the region")
                    for fibre in self.fibres(j):
                        rows = [h[where] for where in (fibre if rule == "rises" else fibre[::-1])]
                        rises = all(min(map(sub, rows[i + 1], rows[i])) > 0 for i in range(self.degrees[j]))
                        require(rises, "the factor is not strictly monotone on the cell")
                elif text == "outside":
                    require(
                        g and (max(g[0]) < 0 or (self.is_surface and min(g[0]) > 0)), "the cell may meet the region"
                    )
                else:
                    require(rule == "bound", "the rule is unknown")
                    if argument:
                        p, q = self.math.number(argument, "the multiplier").as_integer_ratio()
                        require(g and (p >= 0 or self.is_surface), "the multiplier is not allowed")
                        self.math.pay(self.size // 10, length, bits(p, q))
                        h = [q * a - p * b for a, b in zip(h, g[0])]
                    require(min(h) >= 0, "a Bernstein coefficient is negative")
        require(not cells, "a leaf is missing")


def check(certificate: Any, effort: int = 1) -> tuple[str, Fraction | None, Fraction | None, str]:
    """The sense, the lower and upper ends, and the claim in words. Raises Rejected unless the claim is proved."""
    require(field(certificate, "format") == "exactbounds certificate", "format: this is not an exactbounds certificate")
    require(
        field(certificate, "version", int) == 1, "version: only version 1 is known here; a newer checker may be needed"
    )
    math = Arithmetic(certificate, effort)
    problem, claim, proof = (field(certificate, key, dict) for key in ("problem", "claim", "proof"))
    with step("domain"):
        domain = Domain(field(problem, "domain"), math)
    with step("problem"):
        names = items(field(problem, "variables"), len(domain.forms), "the variables")
        require(
            all(isinstance(name, str) for name in names) and len(set(names)) == len(names),
            "names must be distinct texts",
        )
        f = math.polynomial(field(problem, "objective"), len(names), "the objective")
    with step("claim"):
        sense = field(claim, "sense")
        require(sense in ("min", "max"), "the sense must be 'min' or 'max'")
        lower, upper = (
            None if field(claim, key) is None else math.number(claim[key], key) for key in ("lower", "upper")
        )
        require(lower is not None or upper is not None, "nothing is claimed")
    sign = 1 if sense == "min" else -1
    signed = {monomial: sign * value for monomial, value in f.items()}
    sides = [("inner", check_inner), ("outer", check_outer)][::sign]
    for name, end, (side, rule) in zip(("upper", "lower"), (upper, lower), sides):
        if end is not None:
            with step(f"{name} bound"):
                rule(field(proof, side, dict), signed, domain, sign * end)
    ends = [*([] if lower is None else [show(lower)]), f"{sense} f", *([] if upper is None else [show(upper)])]
    return sense, lower, upper, " <= ".join(ends) + "\n" + in_words(f, names, domain)


def in_words(f: Poly, names: list[str], domain: Domain) -> str:
    # A name that is not a plain word is quoted, so that it cannot pass for part of the formula.
    names = [name if re.fullmatch(r"[^\W\d][\w#@]*", name) else ascii(name) for name in names]
    formula = ""
    for monomial, value in sorted(f.items(), key=lambda term: -degree(term[0])):
        factors = [show(abs(value))] * (abs(value) != 1 or not monomial)
        factors += [names[i] + f"^{e}" * (e > 1) for i, e in monomial]
        formula += (" - " if value < 0 else " + " if formula else " ") + "*".join(factors)
    return f"where f ={formula or ' 0'}\nover ({', '.join(names)}) in {domain.words}"


def parse(data: bytes | str) -> Any:
    """JSON in UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "file: a field occurs twice, so readers could disagree on the claim")
        return dict(pairs)

    try:
        return json.loads(data, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        if isinstance(error, UnicodeDecodeError) and isinstance(data, bytes):
            return parse(data.decode("cp1252", errors="replace"))
        raise Rejected(f"file: it is not JSON: {error}") from None


def load(path: Any) -> Any:
    with open(path, "rb") as file:
        require(os.fstat(file.fileno()).st_size <= MAX_FILE_BYTES, "file: it is too large")
        return parse(file.read(MAX_FILE_BYTES))


def main(arguments: list[str]) -> int:
    try:
        if len(arguments) not in (1, 2) or not re.fullmatch("[0-9]{0,9}", "".join(arguments[1:])):
            raise OSError("usage: python check.py FILE [EFFORT]")
        words = check(load(arguments[0]), int("".join(arguments[1:]) or 1))[3]
    except (Rejected, OSError) as error:
        print(f"rejected: {error}" if isinstance(error, Rejected) else error, file=sys.stderr)
        return 1 if isinstance(error, Rejected) else 2
    sys.stdout.buffer.write(f"verified: {words}\n".encode(sys.stdout.encoding or "utf-8", "backslashreplace"))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
