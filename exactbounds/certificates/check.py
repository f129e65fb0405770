#!/usr/bin/env python3
"""Check an exactbounds certificate with nothing but the standard library:  python check.py FILE [EFFORT]

This file is all that has to be trusted. docs/certificates.rst specifies the format, and proves each rule sound.
Exit status: 0 if the claim is proved, 1 if the certificate is rejected, 2 if the file cannot be read, and 3 if checking
it takes more work than the effort allows.

The parts, in order: the grammar and its reader; exact arithmetic; intervals; the problem; the dual rules, which show
that a polynomial is nonnegative; the laws of functions; the primal rules, which show that a value is reached; format 1;
the claim.
"""

from __future__ import annotations

import json
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from itertools import cycle, pairwise
from math import ceil, comb, factorial, floor, gcd, inf, lcm, perm, prod
from operator import add, mul
from types import SimpleNamespace as Record
from typing import Any, NamedTuple, NoReturn

Monomial = tuple[tuple[int, int], ...]  # ((variable, exponent), ...)
Poly = dict[Monomial, Fraction]
IntegerPoly = dict[Monomial, int]
Cleared = tuple[IntegerPoly, int]  # a polynomial with integer coefficients, over a denominator
ZERO = Fraction(0)
ONE = Fraction(1)
UNKNOWN, NONNEGATIVE, POSITIVE = range(3)  # what is known of a polynomial's sign

MAX_FILE_BYTES = 500_000_000
MAX_EXPONENT = 2_000
MAX_VARIABLES = 100_000
MAX_INDEX = 10**9
BASE_WORK, WORK_PER_BYTE, WORK_PER_STEP = 300_000_000, 100_000, 20_000_000  # a unit is one addition of small integers
WORK_PER_INDEX = 200  # of a sum or a recurrence; paid first, so that a long one is refused at once
BASE_MEMORY = 500_000_000
MEMORY_PER_BYTE = 200_000
MAX_MEMORY = 5_000_000_000
TERM_BYTES = 300
SET_ENTRY_BYTES = 60
MAX_VECTORS = 100
MAX_ROOT = 16  # x^(p/q) is a power of a root if q is at most this
MAX_ROOT_POWER = 100  # and p at most this
MIN_PRECISION = 32
MAX_PRECISION = 100_000
GUARD_BITS = 16  # of a series, beyond the precision
MAX_EXP_ARGUMENT = 2**16  # beyond it, exp is only known to be huge
ROUNDED_BITS = 68  # of a Bernstein coefficient, on the first try


class Rejected(Exception):
    """The certificate does not prove its claim."""


class OutOfEffort(Rejected):
    """The check was given up, so the claim is neither confirmed nor rejected."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


def unknown(what: str) -> NoReturn:
    """Ends each chain of cases, so that a name that is new in the grammar is never taken for another."""
    raise Rejected(f"the {what} is unknown")


@contextmanager
def step(name: str) -> Iterator[None]:
    """Put the name of the step in front of any complaint."""
    try:
        yield
    except Rejected as error:
        raise type(error)(f"{name}: {error}") from None
    except (MemoryError, RecursionError):
        raise OutOfEffort(f"{name}: it is too large or too deeply nested to check") from None


# ---- The grammar and its reader ----
# [x] is a list of x, (x, y) a pair, and {...} an object with just those fields. "x?" may be null, and a field "name?"
# may be null or absent. In VARIANTS, an object's field "type" says which other fields it has.

PLAIN_KINDS = {"text": str, "flag": bool, "integer": int}
RELATIONS = (">=", ">", "<=", "<", "=", "!=")
OPPOSITES = {">=": "<", ">": "<=", "<=": ">", "<": ">=", "!=": "=", "and": "or", "or": "and"}
ROUND_SHAPE = {"center": ["number"], "radius_squared": "number"}
EXPONENTS = {"eta": ["number"], "beta": ["number"], "power": "number"}
BOX = [("index", "number", "number")]
SQUARES = {"basis": ["polynomial"], "vectors": [["integer"]], "dominant?": [("index", "index", "number")]}
ALGEBRAIC = ("/", "sqrt", "root", "abs", "min", "max")
ANALYTIC = ("exp", "log", "sin", "cos", "atan", "asin")
DERIVED = ("cbrt", "tan", "acos", "log2", "log10", "sinh", "cosh", "tanh")
BINDERS = ("sum", "product")
TERM = {"variable": "index"}
ATOM = ("polynomial", "flag")
RECURRENCE = {"start": "integer", "first": ["polynomial"], "variable": "index", "following": "polynomial"}
FACTS: dict[str, dict[str, Any]] = {
    "proved": {"polynomial": "polynomial", "proof?": "dual"},
    "instance": {"lemma": "index", "values?": ["polynomial"], "denominator?": "fact", "premises": ["dual?"]},
}
BOUND = TERM | {"is_upper": "flag", "precision": "index"}
VARIANTS: dict[str, dict[str, dict[str, Any]]] = {
    "domain": {
        "box": {"bounds": [("number?", "number?")]},
        "standard simplex": {"dimension": "dimension"},
        "simplex": {"vertices": [["number"]]},
        "ball": ROUND_SHAPE,
        "sphere": ROUND_SHAPE,
        "image": {"of": "domain", "matrix": [["number"]], "offset": ["number"]},
    },
    "expression": {
        **{name: {"of": ["expression"]} for name in ("+", "*", "min", "max")},
        **{name: {"of": ("expression", "expression")} for name in ("-", "/", "power")},
        **{name: {"of": ("expression",)} for name in ("sqrt", "abs", *ANALYTIC, *DERIVED)},
        "^": {"of": ("expression",), "exponent": "index"},
        "pi": {"of": ()},
        "factorial": {"of": ("expression",)},
        "binomial": {"of": ("expression", "expression")},
        **{name: {"name": "text", "of": ()} for name in ("index", "vector")},
        "dot": {"of": ("expression", "expression")},
        "norm": {"of": ("expression",)},
        "sequence": {"name": "text", "of": ("expression",)},
        **{name: {"index": "text", "of": ("expression",) * 3} for name in BINDERS},
    },
    "term": {
        **{name: TERM | {"of": ["polynomial"]} for name in ("min", "max")},
        **{name: TERM | {"of": ("polynomial", "polynomial")} for name in ("/", "root", "power")},
        **{name: TERM | {"of": ("polynomial",)} for name in ("sqrt", "abs", *ANALYTIC)},
        **{name: TERM | {"of": ()} for name in ("pi", "integer")},
        "factorial": TERM | {"of": ("polynomial",)},
        **{name: TERM | {"of": ("polynomial", "polynomial")} for name in ("binomial", "sequence")},
        **{name: TERM | {"of": ("polynomial",) * 4} for name in BINDERS},
    },
    "formula": {
        **{name: {"of": ("expression", "expression")} for name in RELATIONS},
        **{name: {"of": ["formula"]} for name in ("and", "or")},
        "forall": {"index": "text", "of": ("formula", "formula")},
    },
    "dual": {
        "identity": {
            "facts": ["fact"],
            "terms": [{"weight": "number", "facts": ["index"], "squares?": SQUARES}],
            "equations?": [{"cofactor": "polynomial", "equation": "polynomial"}],
            "multiplier?": ["index"],
            "rest?": "dual",
        },
        "split": {"polynomial": "polynomial", "nonnegative?": "dual", "negative?": "dual"},
        "cases": {"disjunction": "index", "proofs": ["dual?"]},
        "contradiction": {"fact": "fact"},
        "subdivision": {"box": BOX, "constraints": ["fact"], "steps": ["text"]},
        "ends": {"side": BOX[0], "low?": "dual", "high?": "dual"},
        "rounding": {"box": BOX, "unit": "number", "proof?": "dual"},
        "using": {"laws": ["law"], "proof?": "dual"},
        "let": {"variable": "index", "value": "polynomial", "proof?": "dual"},
        "enclosure": {"precision": "index"},
    },
    "fact": FACTS,
    "law": {
        **FACTS,
        "definition": TERM,
        "piece": TERM | {"case": "index"},
        "congruence": {"variables": ("index", "index")},
        "logarithms": {"multiples": [("index", "integer")]},
        "angles": TERM | {"multiples": [("index", "integer")]},
        "taylor": BOUND | {"low?": "number", "high?": "number", "center": "number", "coefficients": ["number"]},
        "chord": BOUND | {"low": "number", "high": "number", "offset": "number", "slope": "number"},
        "whole": {"polynomial": "polynomial"},
        "norm": {"coefficients": ["polynomial"]},
        "at": {"hypothesis": "index", "values": ["polynomial"], "with_cases": "flag"},
        "induction": TERM | {"start": "polynomial", "end": "polynomial", "invariants": [ATOM], "step": ["law"]},
        "derivative": {
            "variable": "index",
            "function": "polynomial",
            "start": "polynomial",
            "end": "polynomial",
            "closed": ["law"],
            "inside": ["law"],
            "proof?": "dual",
        },
    },
    "primal": {
        "point": {"parameters": ["number"]},
        "root": {
            "center": ["number"],
            "unknowns": [("index", "number")],
            "equations": ["polynomial"],
            "matrix": [["number"]],
            "facts": ["fact"],
        },
        "evaluation": {
            "values": [("index", "polynomial")],
            "precision": "index",
            "root?": {"unknowns": [("index", "number")], "equations": ["polynomial"], "matrix": [["number"]]},
            "laws?": ["law"],
            "coordinates?": [["number"]],
            "sequences?": [RECURRENCE],
            "hypotheses?": [{"variables": ["index"], "laws": ["law"]}],
        },
        "curve": {"values": ["polynomial"], "denominator": "polynomial"},
        "escape": {
            "variable": "index",
            "values": [("index", "polynomial")],
            "gauge": "polynomial",
            "order": "index",
            "between?": ("number", "number"),
            "laws": ["law"],
        },
        "ray": {"parameters": ["number"]},
        "beta": EXPONENTS,
        "density": {"frame": [("number", "number")], **EXPONENTS},
        "square": {"root": "polynomial"},
    },
    "reason": {
        **{name: {} for name in ("termwise", "barycentric", "vanishes")},
        "subdivision": {"variables": ["index"], "use_constraint": "flag", "steps": ["text"]},
    },
}
PROBLEM = {"variables": ["text"], "domain": "domain"}
CLAIM = {"sense": "text", "lower": "number?", "upper": "number?"}
LEMMA = {"hypotheses": [("polynomial", "flag")], "polynomial": "polynomial", "proof?": "dual"}
TERM_1 = {"root": "polynomial", "factor": "polynomial", "times_constraint": "flag", "reason": "reason"}
FORMATS: dict[int, dict[str, Any]] = {
    1: {
        "problem": PROBLEM | {"objective": "polynomial"},
        "claim": CLAIM,
        "proof": {"inner?": "primal", "outer?": {"terms": [TERM_1], "reach?": "number"}},
    },
    2: {
        "problem": PROBLEM | {"objective": "expression", "hypotheses?": ["formula"]},
        "claim": CLAIM | {"status?": "text", "relation?": "text"},
        "proof": {"primal?": "primal", "dual?": "dual", "lemmas?": [LEMMA], "reach?": "number"},
    },
}
FORMATS[3] = FORMATS[2] | {
    "problem": PROBLEM
    | {"objective?": "expression", "conclusion?": "formula", "hypotheses?": ["formula"]}
    | {"integers?": ["index"], "sequences?": ["text"], "vectors?": ["text"]},
    "proof": FORMATS[2]["proof"] | {"terms?": ["term"]},
}
NEW_IN_FORMAT_3 = {"power", "pi", *ANALYTIC, *DERIVED, "using", "let", "enclosure", "evaluation", "escape"}
NEW_IN_FORMAT_3 |= {"factorial", "binomial", "index", "sequence", *BINDERS, "forall", "vector", "dot", "norm"}


def read(value: Any, form: Any, math: Arithmetic) -> Any:
    """JSON of a form of the grammar, with objects as Records, numbers as Fractions and polynomials as dicts."""
    if isinstance(form, dict):
        return read_object(value, form, math)
    if isinstance(form, list):
        return [read(item, form[0], math) for item in items(value, None, "it")]
    if isinstance(form, tuple):
        return tuple(read(item, part, math) for item, part in zip(items(value, len(form), "it"), form))
    if form in PLAIN_KINDS:
        require(type(value) is PLAIN_KINDS[form], f"it must be of the kind '{form}'")
        return value
    if form in ("index", "dimension"):
        return whole(value, 0, MAX_VARIABLES if form == "dimension" else MAX_INDEX, "it")
    if form == "number":
        return number(value, math)
    if form == "polynomial" or (form == "expression" and isinstance(value, list)):
        return polynomial(value, math)
    if form.endswith("?"):
        return None if value is None else read(value, form[:-1], math)
    require(isinstance(value, dict) and value.get("type") in list(VARIANTS[form]), "the type is unknown")
    require(math.version >= 3 or value["type"] not in NEW_IN_FORMAT_3, "the type needs format 3")
    return read_object(value, {"type": "text"} | VARIANTS[form][value["type"]], math)


def read_object(value: Any, form: dict[str, Any], math: Arithmetic) -> Record:
    require(isinstance(value, dict), "it must be an object")
    fields: dict[str, Any] = {}
    for key, part in form.items():
        name = key.rstrip("?")
        is_left_out = key != name and value.get(name) is None
        require(is_left_out or name in value, f"the field '{name}' is missing")
        try:
            fields[name] = None if is_left_out else read(value[name], part, math)
        except Rejected as error:  # as step(name) does, which is slower
            raise type(error)(f"{name}: {error}") from None
    for name in value:
        require(name in fields, f"the field {name!a:.80} is unknown")
    return Record(**fields)


def items(value: Any, length: int | None, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise Rejected(f"{what} must be a list")
    if length not in (None, len(value)):
        raise Rejected(f"{what} must have {length} entries")
    return value


def whole(value: Any, least: int, most: int, what: str) -> int:
    if not (type(value) is int and least <= value <= most):
        raise Rejected(f"{what} must be a whole number from {least} to {most}")
    return value


def number(text: Any, math: Arithmetic) -> Fraction:
    match = isinstance(text, str) and re.fullmatch(r"(-?)([0-9]+)(?:/([1-9][0-9]*))?", text)
    require(match, 'it must be a rational number written as text, such as "-3/4"')
    assert match
    math.pay(1, 4 * len(text))
    return Fraction(from_digits(match[2]) * (-1 if match[1] else 1), from_digits(match[3] or "1"))


def polynomial(terms: Any, math: Arithmetic) -> Poly:
    result: Poly = {}
    for term in items(terms, None, "a polynomial"):
        coefficient, factors = items(term, 2, "each term")
        pairs = [items(pair, 2, "each factor") for pair in items(factors, None, "each monomial")]
        monomial = tuple(
            (whole(index, 0, MAX_INDEX, "a variable"), whole(exponent, 1, MAX_EXPONENT, "an exponent"))
            for index, exponent in pairs
        )
        require(all(a[0] < b[0] for a, b in pairwise(pairs)), "variables must be in increasing order")
        require(monomial not in result, "a monomial occurs twice")
        result[monomial] = number(coefficient, math)
    return {monomial: value for monomial, value in result.items() if value}


def from_digits(digits: str) -> int:
    """As int(), which refuses more than 4,300 digits."""
    half = len(digits) // 2
    return int(digits) if half < 300 else from_digits(digits[:-half]) * 10**half + from_digits(digits[-half:])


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
    try:
        with open(path, "rb") as file:
            require(os.fstat(file.fileno()).st_size <= MAX_FILE_BYTES, "file: it is too large")
            return parse(file.read(MAX_FILE_BYTES))
    except MemoryError:
        raise OutOfEffort("file: there is not enough memory to read it") from None


# ---- Exact arithmetic ----


def bits(*values: Fraction | int) -> int:
    return max([value.numerator.bit_length() + value.denominator.bit_length() for value in values], default=0)


def longest(f: Mapping[Any, int]) -> int:
    return max(map(int.bit_length, f.values()), default=0)


def degree(monomial: Monomial) -> int:
    return sum(exponent for _, exponent in monomial)


def variables_of(*polynomials: Mapping[Monomial, Any]) -> set[int]:
    return {index for f in polynomials for monomial in f for index, _ in monomial}


def affine(offset: Fraction, slopes: Iterable[tuple[int, Fraction]] = ()) -> Poly:
    return {monomial: value for monomial, value in [((), offset), *((((j, 1),), s) for j, s in slopes)] if value}


def power_of(index: int, exponent: int) -> Monomial:
    return ((index, exponent),) if exponent else ()


def variable(index: int) -> Poly:
    return {((index, 1),): ONE}


def negative(f: Poly) -> Poly:
    return {monomial: -value for monomial, value in f.items()}


def merged(first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    exponents = dict(first)
    for index, exponent in second:
        exponents[index] = exponents.get(index, 0) + exponent
    return tuple(sorted(exponents.items()))


def partial_derivative(f: Poly, j: int) -> Poly:
    result = {}
    for monomial, value in f.items():
        if exponent := dict(monomial).get(j):
            lowered = [(i, e - (i == j)) for i, e in monomial if (i, e) != (j, 1)]
            result[tuple(lowered)] = value * exponent
    return result


def sign_of(least: Fraction | int) -> int:
    return POSITIVE if least > 0 else NONNEGATIVE if least == 0 else UNKNOWN


class Arithmetic:
    """Exact arithmetic that pays for each operation in advance, out of an allowance set by the certificate's size."""

    def __init__(self, certificate: Any, effort: int) -> None:
        self.version = certificate.get("version", 0) if isinstance(certificate, dict) else 0
        size = 0
        pending = [certificate]
        while pending:
            item = pending.pop()
            size += 2 + (len(item) if isinstance(item, (str, list, dict)) else 0)
            require(size <= 2 * MAX_FILE_BYTES, "the certificate is too large")
            pending.extend(item.values() if isinstance(item, dict) else item if isinstance(item, list) else ())
        self.allowance = effort * (BASE_WORK + WORK_PER_BYTE * size)
        self.memory = effort * min(BASE_MEMORY + MEMORY_PER_BYTE * size, MAX_MEMORY)

    def pay(self, operations: int, length: int = 0, other_length: int | None = None, each: int = 20) -> None:
        """Pay for operations on numbers with these numbers of bits."""
        product = length * (length if other_length is None else other_length + 60)
        self.allowance -= operations * (each + product // 40_000)
        if self.allowance < 0:
            raise OutOfEffort("this is too much work for a certificate of its size; a higher effort allows more")

    def hold(self, size: int) -> None:
        """Ask for room for one object of this many bytes."""
        if size > self.memory:
            raise OutOfEffort("this is too much memory for a certificate of its size; a higher effort allows more")

    def total(self, values: Iterable[Fraction]) -> Fraction:
        result = ZERO
        for value in values:
            self.pay(1, bits(result), bits(value))
            result += value
        return result

    def product(self, powers: list[tuple[Fraction, int]]) -> Fraction:
        self.pay(len(powers), sum(bits(base) * exponent for base, exponent in powers) // max(1, len(powers) // 2))
        return prod((base**exponent for base, exponent in powers), start=ONE)

    def add_to(self, target: Poly, f: Poly) -> Poly:
        self.pay(len(f))
        for monomial, value in f.items():
            if monomial in target:
                self.pay(1, bits(target[monomial]), bits(value))
                value += target.pop(monomial)
            if value:
                target[monomial] = value
        return target

    def minus(self, first: Poly, second: Poly) -> Poly:
        self.pay(len(first), each=1)
        return self.add_to(dict(first), negative(second))

    def cleared(self, f: Mapping[Any, Fraction]) -> tuple[dict[Any, int], int]:
        """Integer coefficients, and the common denominator."""
        denominator = 1
        for other in {value.denominator for value in f.values()}:
            self.pay(2, denominator.bit_length(), other.bit_length())
            denominator = lcm(denominator, other)
        self.pay(len(f), denominator.bit_length(), bits(*f.values()), each=6)
        return {key: value.numerator * (denominator // value.denominator) for key, value in f.items()}, denominator

    def integer_times(self, left: IntegerPoly, right: IntegerPoly) -> IntegerPoly:
        is_dense = min(len(left), len(right)) > 2 and len(variables_of(left, right)) <= 40
        each = 4 if is_dense else 20 + 3 * max(map(len, [(), *left, *right]))
        left_bits = longest(left)
        right_bits = longest(right)
        self.pay(len(left) * len(right), left_bits, right_bits, each)
        term_bytes = TERM_BYTES + (left_bits + right_bits) // 8
        if is_dense:
            return self.dense_times(left, right, term_bytes)
        result: IntegerPoly = {}
        for one, x in left.items():
            for other, y in right.items():
                monomial = merged(one, other)
                result[monomial] = result.get(monomial, 0) + x * y
            self.hold(len(result) * term_bytes)
        return result

    def dense_times(self, left: IntegerPoly, right: IntegerPoly, term_bytes: int) -> IntegerPoly:
        """With the exponents as the digits of one integer, monomials multiply by adding."""
        base = max(map(degree, left)) + max(map(degree, right)) + 1
        places = {index: base**place for place, index in enumerate(sorted(variables_of(left, right)))}
        first, second = ([(sum(places[j] * e for j, e in m), c) for m, c in f.items()] for f in (left, right))
        result: dict[int, int] = {}
        for code, x in first:
            for other_code, y in second:
                key = code + other_code
                result[key] = result.get(key, 0) + x * y
            self.hold(len(result) * term_bytes)
        self.pay(len(result) * len(places), each=2)

        def monomial(key: int) -> Monomial:
            return tuple([(j, exponent) for j, place in places.items() if (exponent := key // place % base)])

        return {monomial(key): value for key, value in result.items()}

    def combination(self, terms: list[tuple[Fraction, IntegerPoly]]) -> Poly:
        """The sum of weight * polynomial. Terms that can share a denominator are added as integers."""
        largest = max([weight.denominator for weight, _ in terms], default=1)
        sums: dict[int, IntegerPoly] = {}
        for weight, f in terms:
            numerator, denominator = weight.as_integer_ratio()
            self.pay(1, largest.bit_length(), denominator.bit_length(), each=4)
            if largest % denominator == 0:
                numerator, denominator = numerator * (largest // denominator), largest
            self.pay(len(f), numerator.bit_length(), longest(f), each=4)
            target = sums.setdefault(denominator, {})
            for monomial, value in f.items():
                target[monomial] = target.get(monomial, 0) + numerator * value
        result: Poly = {}
        for denominator, f in sums.items():
            self.pay(len(f), longest(f), denominator.bit_length())
            self.add_to(result, {monomial: Fraction(value, denominator) for monomial, value in f.items()})
        return result

    def products(self, terms: Iterable[Sequence[Poly]]) -> Poly:
        """A sum of products."""
        return self.combination([self.cleared_product(ONE, map(self.cleared, factors)) for factors in terms])

    def cleared_product(self, weight: Fraction, factors: Iterable[Cleared]) -> tuple[Fraction, IntegerPoly]:
        """weight * the product of the factors, as a term for ``combination``."""
        result: IntegerPoly = {(): 1}
        denominator = 1
        for position, (f, own) in enumerate(factors):
            self.pay(1, denominator.bit_length(), own.bit_length(), each=1)
            result = self.integer_times(result, f) if position else f
            denominator *= own
        return weight / denominator, result

    def times(self, *factors: Poly) -> Poly:
        return self.products([factors])

    def power(self, f: Poly, exponent: int) -> Poly:
        """By the binomial theorem, which needs powers only of the terms other than the last."""
        if not f or exponent < 2:
            return dict(f) if exponent else {(): ONE}
        if len(f) == 1:
            return {tuple((j, e * exponent) for j, e in m): self.product([(c, exponent)]) for m, c in f.items()}
        require(exponent <= MAX_EXPONENT, f"an exponent is above {MAX_EXPONENT}")
        others, denominator = self.cleared(f)
        monomial, value = others.popitem()
        length = exponent * (bits(value, denominator) + 1)
        self.pay(exponent, length)
        terms = []
        weight = ONE / denominator**exponent
        held = 0
        rest: IntegerPoly = {(): 1}
        for count in range(exponent, -1, -1):
            held += len(rest) * (TERM_BYTES + (length + longest(rest)) // 8)
            self.hold(held)
            last = {tuple((j, e * count) for j, e in monomial if count): comb(exponent, count) * value**count}
            terms.append((weight, self.integer_times(rest, last)))
            rest = self.integer_times(rest, others) if count else rest
        return self.combination(terms)

    def compose(self, f: Poly, values: Sequence[Poly] | Mapping[int, Poly]) -> Poly:
        """f with values[i] in place of variable i. Monomials that begin alike share the product for that beginning."""
        if all(values[i] == variable(i) for i in variables_of(f)):
            return dict(f)
        powers = {pair: self.power(values[pair[0]], pair[1]) for pair in {pair for monomial in f for pair in monomial}}
        by_length: list[dict[Monomial, list[list[Poly]]]] = [{} for _ in range(max(map(len, f)) + 1)]
        for monomial, value in f.items():
            by_length[len(monomial)][monomial] = [[{(): value}]]
        for shorter, longer in reversed(list(pairwise(by_length))):
            while longer:
                beginning, terms = longer.popitem()
                shorter.setdefault(beginning[:-1], []).append([powers[beginning[-1]], self.products(terms)])
        return self.products(by_length[0][()])

    def pulled_back(self, f: Poly, values: list[Poly], denominator: Poly) -> Poly:
        """f(values / denominator) * denominator^(the degree of f)."""
        require(max(variables_of(f), default=-1) < len(values), "a variable has no value")
        top = max(map(degree, f), default=0)
        last = len(values)
        homogeneous = {m + power_of(last, top - degree(m)): value for m, value in f.items()}
        return self.compose(homogeneous, [*values, denominator])

    def value(self, f: Poly, point: list[Fraction]) -> Fraction:
        return self.total(self.product([(c, 1), *((point[i], e) for i, e in monomial)]) for monomial, c in f.items())


# ---- Intervals, and the values of functions ----


class Interval(NamedTuple):
    """Each end is a Fraction or an infinity."""

    low: Any
    high: Any

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def ends(self) -> list[Any]:
        return [self.low] if self.low == self.high else [self.low, self.high]


REAL_LINE = Interval(-inf, inf)


def exactly(value: Fraction | int) -> Interval:
    return Interval(Fraction(value), Fraction(value))


def integer_root(value: int, order: int) -> int:
    """Rounded down. Newton's method falls towards it from above."""
    root = 1 << -(-value.bit_length() // order)
    while root**order > value:
        root = ((order - 1) * root + value // root ** (order - 1)) // order
    return root


class Intervals:
    """Each result holds all values that the operation takes, wherever it is defined, on its arguments."""

    def __init__(self, math: Arithmetic, precision: int) -> None:
        self.math = math
        self.precision = precision

    def rounded_down(self, x: Any) -> Any:
        """Short numbers stay exact."""
        if type(x) is float:
            return x
        length = bits(x)
        self.math.pay(1, length, each=40)
        if length <= 4 * self.precision:
            return x
        unit = Fraction(2) ** (x.numerator.bit_length() - x.denominator.bit_length() - self.precision)
        return x // unit * unit

    def between(self, low: Any, high: Any) -> Interval:
        return Interval(self.rounded_down(low), -self.rounded_down(-high))

    def plus(self, a: Interval, b: Interval) -> Interval:
        low = -inf if float in (type(a.low), type(b.low)) else a.low + b.low
        high = inf if float in (type(a.high), type(b.high)) else a.high + b.high
        return self.between(low, high)

    def times(self, first: Interval, *others: Interval) -> Interval:
        for other in others:
            products = [extended_product(a, b) or ZERO for a in first.ends() for b in other.ends()]
            first = self.between(min(products), max(products))
        return first

    def reciprocal(self, a: Interval) -> Interval:
        if a.low < 0 and a.high <= 0:
            return -self.reciprocal(-a)
        if a.low < 0 or a.high == 0:
            return REAL_LINE
        return Interval(ZERO if a.high == inf else ONE / a.high, inf if a.low == 0 else ONE / a.low)

    def absolute(self, a: Interval) -> Interval:
        return Interval(max(a.low, -a.high, ZERO), max(-a.low, a.high))

    def whole_power(self, a: Interval, exponent: int) -> Interval:
        if exponent < 0:
            return self.reciprocal(self.whole_power(a, -exponent))
        if exponent < 2:
            return a if exponent else exactly(1)
        if exponent % 2 and a.low < 0 < a.high:
            below, above = (self.whole_power(part, exponent) for part in (a._replace(high=ZERO), a._replace(low=ZERO)))
            return Interval(below.low, above.high)
        half = self.absolute(self.whole_power(a, exponent // 2))
        square = self.times(half, half)
        return self.times(square, a) if exponent % 2 else square

    def rising(self, at: Callable[[Fraction], Interval], a: Interval, domain: Interval, image: Interval) -> Interval:
        """A function that rises from one end of its image to the other."""
        if a.high <= domain.low or a.low >= domain.high:
            return image
        values = [at(x) if domain.low < x < domain.high else image for x in a.ends()]
        return Interval(values[0].low, values[-1].high)

    def series(self, x: Fraction, ratio: Callable[[int], tuple[int, int]]) -> Interval:
        """The sum of terms that start at 1. Term k is the last times x * ratio(k), which is at most 1/2 in size."""
        if not x:
            return exactly(1)
        unit = 1 << (self.precision + GUARD_BITS)
        length = self.precision + bits(x)
        term = unit  # rounded to whole units, and so off by at most 2
        total = 0
        count = 0
        while abs(term) > 1:
            total += term
            count += 1
            above, below = ratio(count)
            self.math.pay(3, length, each=10)
            term = term * x.numerator * above // (x.denominator * below)
        error = 2 * count + 6
        return Interval(Fraction(total - error, unit), Fraction(total + error, unit))

    def exp_at(self, x: Fraction) -> Interval:
        if x < 0:
            return self.reciprocal(self.exp_at(-x))
        if x > MAX_EXP_ARGUMENT:
            return Interval(Fraction(2) ** MAX_EXP_ARGUMENT, inf)
        halvings = ceil(2 * x).bit_length()
        return self.whole_power(self.series(x / 2**halvings, lambda k: (1, k)), 2**halvings)

    def log_at(self, x: Fraction) -> Interval:
        def near_one(y: Fraction) -> Interval:
            z = (y - 1) / (y + 1)
            return self.times(exactly(2 * z), self.series(z * z, lambda k: (2 * k - 1, 2 * k + 1)))

        doublings = x.numerator.bit_length() - x.denominator.bit_length()
        rest = near_one(x / Fraction(2) ** doublings)
        return self.plus(rest, self.times(exactly(doublings), near_one(Fraction(2)))) if doublings else rest

    def atan_at(self, x: Fraction) -> Interval:
        """By Euler's series."""
        if x < 0:
            return -self.atan_at(-x)
        if x > 1:
            return self.plus(self.right_angle, -self.atan_at(1 / x))
        share = x * x / (1 + x * x)
        return self.times(exactly(x / (1 + x * x)), self.series(share, lambda k: (2 * k, 2 * k + 1)))

    @cached_property
    def right_angle(self) -> Interval:
        return self.times(exactly(2), self.atan_at(ONE))

    def asin_at(self, x: Fraction) -> Interval:
        below = self.plus(exactly(1), self.root(exactly(1 - x * x), 2))
        return self.times(exactly(2), self.value("atan", self.times(exactly(x), self.reciprocal(below))))

    def root_at(self, x: Fraction, order: int) -> Interval:
        if x < 0:
            return -self.root_at(-x, order)
        denominator = x.denominator << self.precision
        self.math.pay(20 * order, order * (self.precision + bits(x)))
        power = x.numerator * denominator**order // x.denominator
        root = integer_root(power, order)
        return self.between(Fraction(root, denominator), Fraction(root + (root**order < power), denominator))

    def root(self, a: Interval, order: int) -> Interval:
        if order % 2 == 0 and a.high == 0:
            return exactly(0)
        domain = REAL_LINE if order % 2 else Interval(ZERO, inf)
        return self.rising(lambda x: self.root_at(x, order), a, domain, domain)

    def wave_at(self, x: Fraction, quarters: int) -> Interval:
        """sin(x + quarters * pi/2), from a series at the nearest multiple of pi/2."""
        turns = round(x / self.right_angle.low)
        rest = self.plus(exactly(x), self.times(exactly(-turns), self.right_angle))
        r = rest.low
        if abs(r) > 1:  # the precision is too low for so large an argument
            return Interval(-ONE, ONE)
        if (turns + quarters) % 2:
            value = self.series(-r * r, lambda k: (1, (2 * k - 1) * 2 * k))
        else:
            value = self.times(exactly(r), self.series(-r * r, lambda k: (1, 2 * k * (2 * k + 1))))
        value = self.plus(value, Interval(r - rest.high, rest.high - r))  # the slope is at most 1
        return -value if (turns + quarters) % 4 >= 2 else value

    def wave(self, a: Interval, quarters: int) -> Interval:
        """The extremes are at the ends, or at a multiple of pi/2."""
        if float in map(type, a):
            return Interval(-ONE, ONE)
        values = [end for x in a.ends() for end in self.wave_at(x, quarters)]
        turns = self.times(a, self.reciprocal(self.right_angle))
        first = ceil(turns.low)
        for turn in range(first, min(floor(turns.high), first + 3) + 1):
            values += {1: [ONE], 3: [-ONE]}.get((turn + quarters) % 4, [])
        return Interval(max(min(values), -ONE), min(max(values), ONE))

    def power(self, base: Interval, exponent: Interval) -> Interval:
        if exponent.low == exponent.high and exponent.low.denominator == 1:
            return self.whole_power(base, exponent.low.numerator)
        if base.high == base.low == 0 and exponent.low > 0:
            return base
        return REAL_LINE if base.low < 0 else self.value("exp", self.times(exponent, self.value("log", base)))

    def value(self, kind: str, *arguments: Interval) -> Interval:
        if kind == "pi":
            return self.times(exactly(2), self.right_angle)
        a = arguments[0]
        if kind == "/":
            return self.times(a, self.reciprocal(arguments[1]))
        if kind == "sqrt":
            return self.root(a, 2)
        if kind == "root":
            return self.root(a, arguments[1].low.numerator)
        if kind == "abs":
            return self.absolute(a)
        if kind == "min":
            return Interval(*map(min, zip(*arguments)))
        if kind == "max":
            return Interval(*map(max, zip(*arguments)))
        if kind == "power":
            return self.power(*arguments)
        if kind == "exp":
            return self.rising(self.exp_at, a, REAL_LINE, Interval(ZERO, inf))
        if kind == "log":
            return self.rising(self.log_at, a, Interval(ZERO, inf), REAL_LINE)
        if kind in ("sin", "cos"):
            return self.wave(a, int(kind == "cos"))
        right = self.right_angle
        if kind == "atan":
            return self.rising(self.atan_at, a, REAL_LINE, Interval(-right.high, right.high))
        if kind == "asin" and (a.low >= 1 or a.high <= -1):
            return right if a.low >= 1 else -right
        if kind == "asin":
            return self.rising(self.asin_at, a, Interval(-ONE, ONE), Interval(-right.high, right.high))
        unknown("function")

    def taylor(self, kind: str, t: Interval, order: int) -> list[Interval]:
        """The derivatives at t over the factorials, wherever the function is smooth."""
        result = [self.value(kind, t)]
        if order:
            result.append(result[0] if kind == "exp" else self.slope(kind, t))
        for k in range(2, order + 1):
            result.append(self.next_coefficient(kind, t, k, result[-2], result[-1]))
        return result

    def slope(self, kind: str, t: Interval) -> Interval:
        if kind == "log":
            return self.reciprocal(t)
        if kind in ("sin", "cos"):
            return self.wave(t, 1 + (kind == "cos"))
        if kind == "atan":
            return self.reciprocal(self.plus(exactly(1), self.whole_power(t, 2)))
        if kind == "asin":
            return self.root(self.reciprocal(self.plus(exactly(1), -self.whole_power(t, 2))), 2)
        unknown("function")

    def next_coefficient(self, kind: str, t: Interval, k: int, before: Interval, last: Interval) -> Interval:
        """Coefficient k follows from the two before it, by the function's differential equation."""
        if kind == "exp":
            return self.times(last, exactly(ONE / k))
        if kind == "log":
            return self.times(self.reciprocal(t), last, exactly(ONE / k - 1))
        if kind in ("sin", "cos"):
            return self.times(before, exactly(-ONE / (k * (k - 1))))
        if kind == "atan":
            total = self.plus(self.times(exactly(2 * k - 2), t, last), self.times(exactly(k - 2), before))
            return self.times(self.slope(kind, t), total, exactly(-ONE / k))
        if kind == "asin":
            weight = self.reciprocal(self.plus(exactly(1), -self.whole_power(t, 2)))
            mixed = self.times(exactly((2 * k - 3) * (k - 1)), t, last)
            total = self.plus(mixed, self.times(exactly((k - 2) ** 2), before))
            return self.times(weight, total, exactly(ONE / (k * (k - 1))))
        unknown("function")


# ---- The problem ----


class Atom(NamedTuple):
    """polynomial >= 0, or polynomial > 0."""

    polynomial: Poly
    strict: bool = False


class Junction(NamedTuple):
    """All of the parts hold, or at least one does."""

    needs_all: bool
    parts: list[Atom | Junction]


class Universal(NamedTuple):
    """The body holds for all integer values of the variables that meet the range."""

    variables: list[int]
    range: Junction
    body: Junction


TRUE = Junction(True, [])


def equation(f: Poly) -> Junction:
    return Junction(True, [Atom(f), Atom(negative(f))])


def least_is_zero(gaps: list[Poly]) -> list[Atom | Junction]:
    return [*map(Atom, gaps), Junction(False, [Atom(negative(gap)) for gap in gaps])]


def box_formula(box: Iterable[tuple[int, Fraction | None, Fraction | None]]) -> Junction:
    ends = [(j, end, sign) for j, low, high in box for end, sign in ((low, ONE), (high, -ONE)) if end is not None]
    return Junction(True, [Atom(affine(-sign * end, [(j, sign)])) for j, end, sign in ends])


def holds(formula: Atom | Junction, sign: Callable[[Poly], int]) -> bool:
    if isinstance(formula, Atom):
        return sign(formula.polynomial) >= NONNEGATIVE + formula.strict
    return (all if formula.needs_all else any)(holds(part, sign) for part in formula.parts)


def conjuncts(formula: Atom | Junction) -> Iterator[Atom | Junction]:
    """Its atoms and its disjunctions."""
    if isinstance(formula, Junction) and formula.needs_all:
        for part in formula.parts:
            yield from conjuncts(part)
    else:
        yield formula


def height(node: Any) -> int:
    """How deeply the sums, products and "for all" of an expression or formula nest."""
    if isinstance(node, dict):
        return 0
    return max(map(height, node.of), default=0) + (node.type in (*BINDERS, "forall"))


def is_vector(expression: Any) -> bool:
    if isinstance(expression, dict):
        return False
    return expression.type == "vector" or (
        expression.type in ("+", "-", "*", "/") and any(map(is_vector, expression.of))
    )


def negation(formula: Record) -> Record:
    """The formula that holds exactly where this one fails, among the points where both are defined."""
    if formula.type == "=" and any(map(is_vector, formula.of)):
        return Record(type="!=", of=formula.of)
    if formula.type == "=":
        return Record(type="or", of=[Record(type="<", of=formula.of), Record(type=">", of=formula.of)])
    opposite = OPPOSITES.get(formula.type) or unknown("relation")
    return Record(type=opposite, of=formula.of if formula.type in RELATIONS else list(map(negation, formula.of)))


class Domain:
    """The points forms(t), for parameters t in a region: a box, the standard simplex, or a ball or sphere about 0."""

    bounds: list[Any]  # the low and the high end of each parameter; None where there is none
    radius_squared: Fraction = ZERO
    forms: list[Poly]
    words: str

    def __init__(self, entry: Record, math: Arithmetic) -> None:
        self.math = math
        self.kind = entry.type
        self.is_plain_box = self.kind == "box"
        if self.kind == "image":
            require(entry.of.type != "image", "an image cannot be of another image")
            require(entry.matrix, "an image needs a coordinate")
            base = Domain(entry.of, math)
            rows = [items(row, len(base.forms), "each row") for row in entry.matrix]
            offset = items(entry.offset, len(rows), "the offset")
            self.kind = base.kind
            self.bounds = base.bounds
            self.radius_squared = base.radius_squared
            self.forms = [math.compose(affine(c, enumerate(row)), base.forms) for row, c in zip(rows, offset)]
            self.words = f"the image under the matrix {listed(rows)} and the offset {listed(offset)} of {base.words}"
        elif self.kind == "box":
            self.bounds = entry.bounds
            require(all(None in side or side[0] <= side[1] for side in self.bounds), "an interval is reversed")
            self.forms = [
                affine(a) if a is not None and a == b else variable(j) for j, (a, b) in enumerate(self.bounds)
            ]
            self.words = "the box " + " x ".join(interval_words(*side) for side in self.bounds)
            if set(self.bounds) <= {(None, None)}:
                self.words = f"R^{len(self.bounds)}"
        elif self.kind == "standard simplex":
            self.kind = "simplex"
            self.bounds = [(ZERO, ONE)] * entry.dimension
            self.forms = [variable(j) for j in range(entry.dimension)]
            self.words = "the simplex where every coordinate is >= 0 and their sum is <= 1"
        elif self.kind == "simplex":
            require(entry.vertices, "a simplex needs a vertex")
            first, *others = [items(vertex, len(entry.vertices[0]), "each vertex") for vertex in entry.vertices]
            self.bounds = [(ZERO, ONE)] * len(others)
            self.forms = [affine(c, enumerate(vertex[i] - c for vertex in others)) for i, c in enumerate(first)]
            self.words = f"the simplex with vertices {listed(entry.vertices)}"
        elif self.kind in ("ball", "sphere"):
            center = entry.center
            squared = entry.radius_squared
            require(center and squared >= 0, "the domain is empty")
            self.radius_squared = squared or ONE
            self.bounds = [(None, None)] * len(center)
            self.forms = [affine(c, [(j, ONE if squared else ZERO)]) for j, c in enumerate(center)]
            self.words = f"the {self.kind} with centre {listed(center)} and squared radius {show(squared)}"
        else:
            unknown("domain")
        self.is_compact = self.kind != "box" or all(None not in side for side in self.bounds)

    def constraint(self, variables: Any) -> Poly:
        """A polynomial in some parameters that is nonnegative on the region."""
        require(self.kind != "box", "a box has no constraint")
        self.math.pay(3 * len(variables))
        exponent, offset = (1, ONE) if self.kind == "simplex" else (2, self.radius_squared)
        return {(): offset} | {((j, exponent),): -ONE for j in variables}

    def formula(self) -> Junction:
        """What says that the parameters lie in the region."""
        parts: list[Atom | Junction] = [box_formula((j, a, b) for j, (a, b) in enumerate(self.bounds))]
        if self.kind != "box":
            constraint = self.constraint(range(len(self.bounds)))
            parts.append(equation(constraint) if self.kind == "sphere" else Atom(constraint))
        return Junction(True, parts)


class Call(NamedTuple):
    kind: str
    arguments: Sequence[Poly]


class Terms:
    """The variables that stand for the value of a function at polynomials in earlier variables. The others are free."""

    def __init__(self, math: Arithmetic) -> None:
        self.math = math
        self.calls: dict[int, Call] = {}
        self.variables: dict[Any, int] = {}  # by the key of the call
        self.supports: dict[int, set[int]] = {}
        self.held = 0  # bytes of the supports, which can grow as the square of the number of terms
        self.integers: set[int] = set()  # free variables, and terms

    def add(self, j: int, kind: str, arguments: Sequence[Poly]) -> None:
        if kind == "root":
            require(arguments[1] in [affine(ONE * n) for n in range(2, MAX_ROOT + 1)], "the order is not allowed")
        counts = {"factorial": arguments, "binomial": arguments, "sequence": arguments}.get(kind, ())
        require(all(map(self.is_whole, arguments[2:] if kind in BINDERS else counts)), "an argument is no integer")
        require(kind != "sequence" or not variables_of(arguments[0]), "the number of a sequence varies")
        if kind in BINDERS:
            require(self.binder(Call(kind, arguments)) not in self.support(*arguments[2:]), "a limit holds the index")
        if kind in ("factorial", "binomial"):
            self.integers.add(j)
        self.calls[j] = Call(kind, arguments)
        self.variables.setdefault(call_key(kind, arguments), j)
        self.supports[j] = self.support(*arguments)
        self.held += SET_ENTRY_BYTES * len(self.supports[j])
        self.math.hold(self.held)

    def is_whole(self, f: Poly) -> bool:
        return variables_of(f) <= self.integers and all(value.denominator == 1 for value in f.values())

    def is_free_integer(self, j: int) -> bool:
        return j in self.integers and j not in self.calls

    def binder(self, call: Call) -> int:
        """The index of a sum or a product, which is its first argument."""
        j = min(variables_of(call.arguments[0]), default=-1)
        require(self.is_free_integer(j) and call.arguments[0] == variable(j), "the index is no integer variable")
        return j

    def call(self, j: int, *kinds: str) -> Call:
        require(j in self.calls, "the variable stands for no function")
        require(not kinds or self.calls[j].kind in kinds, "the law is not about this function")
        return self.calls[j]

    def find(self, kind: str, *arguments: Poly) -> Poly:
        key = call_key(kind, arguments)
        require(key in self.variables, f"a term with '{kind}' is not listed")
        return variable(self.variables[key])

    def support(self, *polynomials: Mapping[Monomial, Any]) -> set[int]:
        """Their variables, with all those on which these depend."""
        self.math.pay(sum(1 + len(monomial) for f in polynomials for monomial in f) + 1, each=2)
        result = variables_of(*polynomials)
        for inner in [self.supports[j] for j in result if j in self.supports]:
            self.math.pay(len(inner), each=1)
            result |= inner
        return result

    def free_variables(self, *polynomials: Poly) -> set[int]:
        return self.support(*polynomials) - self.calls.keys()

    def calls_within(self, *polynomials: Poly) -> list[Call]:
        return [self.calls[j] for j in self.support(*polynomials) if j in self.calls]

    def moving_with(self, t: int, f: Poly) -> list[int]:
        """The terms within f that depend on t, inner ones first."""
        return sorted(j for j in self.support(f) if t in self.supports.get(j, ()))

    def substituted(self, f: Poly, t: int, value: Poly) -> Poly:
        """What f is when the free variable t has this value."""
        values = {j: variable(j) for j in self.support(f)} | {t: value}
        for j in self.moving_with(t, f):
            kind, arguments = self.calls[j]
            if kind in BINDERS:
                require(self.binder(self.calls[j]) not in {t, *self.support(value)}, "an index would be captured")
            values[j] = self.find(kind, *(self.math.compose(argument, values) for argument in arguments))
        return self.math.compose(f, values)

    def instance(self, formula: Atom | Junction, universal: Universal, values: list[Poly]) -> Any:
        """The range or the body, with whole values for the variables."""
        require(all(map(self.is_whole, items(values, len(universal.variables), "the values"))), "a value is no integer")
        require(self.support(*values).isdisjoint(universal.variables), "an index would be captured")
        if isinstance(formula, Junction):
            return Junction(formula.needs_all, [self.instance(part, universal, values) for part in formula.parts])
        f = formula.polynomial
        for j, value in zip(universal.variables, values):
            f = self.substituted(f, j, value)
        return Atom(f, formula.strict)

    def derivative(self, f: Poly, t: int) -> Poly:
        """Along t, by the chain rule, where each term that moves with t is smooth."""
        math = self.math
        slopes = {t: affine(ONE)}

        def slope_of(g: Poly) -> Poly:
            moving = variables_of(g) & slopes.keys()
            math.pay(len(moving) * sum(map(len, g)), each=2)
            return math.products([partial_derivative(g, j), slopes[j]] for j in moving)

        for j in self.moving_with(t, f):
            slopes[j] = self.chain_rule(j, *map(slope_of, self.calls[j].arguments))
        return slope_of(f)

    def chain_rule(self, j: int, du: Poly, *other_slopes: Poly) -> Poly:
        math = self.math
        kind, (u, *others) = self.calls[j]
        v = variable(j)

        def over(denominator: Poly) -> Poly:
            return self.find("/", affine(ONE), denominator)

        if kind == "/":
            return math.times(math.minus(du, math.times(v, other_slopes[0])), over(others[0]))
        if kind in ("sqrt", "root"):
            return math.times(du, v, over(u), affine(ONE / (others[0][()] if others else 2)))
        if kind == "exp":
            return math.times(du, v)
        if kind == "log":
            return math.times(du, over(u))
        if kind == "sin":
            return math.times(du, self.find("cos", u))
        if kind == "cos":
            return negative(math.times(du, self.find("sin", u)))
        if kind == "atan":
            return math.times(du, over(math.add_to(math.power(u, 2), affine(ONE))))
        if kind == "asin":
            return math.times(du, over(self.find("sqrt", math.minus(affine(ONE), math.power(u, 2)))))
        if kind == "power":
            return math.products([[v, other_slopes[0], self.find("log", u)], [v, others[0], du, over(u)]])
        unknown("derivative")

    def condition(self, call: Call, smooth: bool = False) -> Junction:
        """Where the function is defined and continuous, or else where it is smooth."""
        kind, arguments = call
        is_rough = kind in ("abs", "min", "max", "factorial", "binomial", "sequence", "dot", *BINDERS)
        require(not (smooth and is_rough), f"there is no derivative of '{kind}'")
        if kind in ("pi", "exp", "sin", "cos", "atan", "abs", "min", "max", "sequence", "dot", *BINDERS):
            return TRUE
        u = arguments[0]
        if kind in ("factorial", "binomial"):
            return Junction(True, [Atom(u)])
        if kind == "power" and smooth:
            return Junction(True, [Atom(u, True)])
        if kind == "power" and self.is_whole(arguments[1]):
            return Junction(False, [nonzero(u, self.math), Atom(arguments[1])])
        if kind == "/":
            return nonzero(arguments[1], self.math)
        if kind == "root" and arguments[1][()] % 2:
            return nonzero(u, self.math) if smooth else TRUE
        if kind in ("sqrt", "root", "log"):
            return Junction(True, [Atom(u, smooth or kind == "log")])
        if kind == "asin":
            return Junction(True, [Atom(self.math.minus(affine(ONE), side), smooth) for side in (u, negative(u))])
        if kind == "power":
            return Junction(False, [Atom(u, True), Junction(True, [Atom(u), Atom(arguments[1], True)])])
        unknown("function")

    def algebraic_definition(self, j: int) -> list[Atom | Junction]:
        """Formulas that hold just where the function is defined and variable j is its value."""
        math = self.math
        kind, parts = self.calls[j]
        v = variable(j)
        if kind == "/":
            return [equation(math.minus(math.times(v, parts[1]), parts[0])), Atom(math.power(parts[1], 2), True)]
        if kind in ("sqrt", "root"):
            order = int(parts[1][()]) if kind == "root" else 2
            return [equation(math.minus(math.power(v, order), parts[0])), *([] if order % 2 else [Atom(v)])]
        if kind == "abs":
            return least_is_zero([math.minus(v, parts[0]), math.minus(v, negative(parts[0]))])
        if kind == "min":
            return least_is_zero([math.minus(part, v) for part in parts])
        if kind == "max":
            return least_is_zero([math.minus(v, part) for part in parts])
        unknown("function")


def call_key(kind: str, arguments: Iterable[Poly]) -> Any:
    return kind, *(frozenset(argument.items()) for argument in arguments)


def nonzero(f: Poly, math: Arithmetic) -> Junction:
    return Junction(False, [Atom(f, True), Atom(negative(f), True), Atom(math.power(f, 2), True)])


def written_conditions(expression: Record, parts: list[Poly], is_whole: Callable[[Poly], bool]) -> list[Record]:
    """Formulas in the user's own terms that say where a function is defined."""
    kind = expression.type

    def compared(side: Any, relation: str, value: int = 0) -> Record:
        return Record(type=relation, of=(side, affine(Fraction(value))))

    if kind in ("pi", "exp", "sin", "cos", "atan", "sinh", "cosh", "tanh", "cbrt", "abs", "min", "max"):
        return []
    u = expression.of[0]
    if kind == "/":
        return [compared(expression.of[1], "!=")]
    if kind in ("sqrt", "factorial", "binomial"):
        return [compared(u, ">=")]
    if kind in ("log", "log2", "log10"):
        return [compared(u, ">")]
    if kind == "tan":
        return [compared(Record(type="cos", of=[u]), "!=")]
    if kind in ("asin", "acos"):
        return [compared(u, ">=", -1), compared(u, "<=", 1)]
    require(kind == "power", "the function is unknown")
    base, exponent = parts
    constant = exponent.get((), ZERO)
    if not variables_of(base) and base.get((), ZERO) > 0:
        return []
    if not variables_of(exponent) and constant.denominator == 1:
        return [compared(u, "!=")] if constant < 0 else []
    if not variables_of(exponent):
        return [compared(u, ">=" if constant > 0 else ">")]
    if is_whole(exponent):
        whole_power = Record(type="or", of=[compared(u, "!="), compared(expression.of[1], ">=")])
        return [] if base and not variables_of(base) else [whole_power]
    at_zero = Record(type="and", of=[compared(u, "="), compared(expression.of[1], ">")])
    return [Record(type="or", of=[compared(u, ">"), at_zero])]


def inner_product(math: Arithmetic, gram: Mapping[tuple[int, int], Poly], left: list[Poly], right: list[Poly]) -> Poly:
    """Of two combinations. The Gram matrix is given on and above its diagonal."""
    return math.products(
        [a, b, gram[min(i, j), max(i, j)]] for i, a in enumerate(left) if a for j, b in enumerate(right) if b
    )


class Problem:
    """The objective and the hypotheses as polynomials in the parameters and in one more variable for each function."""

    def __init__(self, entry: Record, math: Arithmetic) -> None:
        self.math = math
        self.domain = Domain(entry.domain, math)
        self.names = items(entry.variables, len(self.domain.forms), "the variables")
        self.forms = list(self.domain.forms)  # of the named variables, and then of the new ones
        self.count = len(self.domain.bounds)  # of the parameters and the new variables together
        self.functions: dict[Any, Poly] = {}  # the new variables
        self.values: dict[Any, Poly] = {}  # of the functions as they were written
        self.terms = Terms(math)
        self.integers: list[int] = entry.integers or []
        require(not self.integers or self.domain.is_plain_box, "integers need a box")
        require(max(self.integers, default=-1) < len(self.names), "an integer variable has no name")
        self.terms.integers.update(self.integers)
        self.sequences: list[str] = entry.sequences or []
        self.vectors: list[str] = entry.vectors or []
        listed = [*self.names, *self.sequences, *self.vectors]
        self.taken_names = set(listed)
        require(len(self.taken_names) == len(listed), "names must be distinct")
        self.bound: dict[str, Poly] = {}  # the indices in scope, by name
        self.indices: dict[int, Poly] = {}  # the variable for each height
        self.defined: set[Any] = set()  # the functions whose definitions are in force
        self.definitions: list[Atom | Junction] = []
        self.conditions: list[Record] = []  # for the functions to be defined
        require(len(self.vectors) <= MAX_VECTORS, "there are too many vectors")
        self.gram = {
            (i, j): self.call("dot", affine(ONE * i), affine(ONE * j))
            for j in range(len(self.vectors))
            for i in range(j + 1)
        }
        require((entry.objective is None) != (entry.conclusion is None), "it needs an objective or else a conclusion")
        self.objective = self.expanded(entry.objective or {})  # in the named variables and the new ones
        self.universals: list[Universal] = []
        hypotheses = [self.assumed(formula) for formula in entry.hypotheses or []]
        self.failure = self.lifted(negation(entry.conclusion)) if entry.conclusion else Junction(True, [])
        self.is_plain = self.domain.is_compact and not (
            hypotheses or self.functions or entry.conclusion or self.integers
        )
        stated = list(self.conditions)
        conditions = [self.assumed(condition) for condition in stated if math.version >= 3]
        self.conditions = stated  # to lift them finds the same ones again
        self.is_algebraic = not self.indices and all(call.kind in ALGEBRAIC for call in self.terms.calls.values())
        self.stated = Junction(True, [self.domain.formula(), *hypotheses, *conditions])
        self.formula = Junction(True, [self.stated.parts[0], *self.definitions, *self.stated.parts[1:]])

    def on_region(self, f: Poly) -> Poly:
        return self.math.compose(f, self.forms)

    def expanded(self, expression: Any) -> Poly:
        if isinstance(expression, dict):
            require(max(variables_of(expression), default=-1) < len(self.names), "a variable has no name")
            return expression
        math = self.math
        kind = expression.type
        if kind == "index":
            require(expression.name in self.bound, "an index is not bound")
            return self.bound[expression.name]
        if kind in BINDERS:
            return self.over_range(expression)
        require(kind != "vector", "a vector stands where a scalar belongs")
        if kind == "dot":
            return inner_product(math, self.gram, *map(self.combination, expression.of))
        if kind == "norm":
            return self.call("sqrt", self.squared_norm(expression.of[0]))
        if kind == "^" and expression.exponent % 2 == 0 and getattr(expression.of[0], "type", None) == "norm":
            return math.power(self.squared_norm(expression.of[0].of[0]), expression.exponent // 2)
        parts = [self.expanded(part) for part in expression.of]
        require(parts or kind == "pi", f"'{kind}' needs an argument")
        if kind == "sequence":
            require(expression.name in self.sequences, "a sequence is not listed")
            return self.call(kind, affine(ONE * self.sequences.index(expression.name)), *parts)
        if kind == "+":
            return math.products([part] for part in parts)
        if kind == "-":
            return math.minus(*parts)
        if kind == "*":
            return math.times(*parts)
        if kind == "^":
            return math.power(parts[0], expression.exponent)
        key = call_key(kind, parts)
        if key not in self.values:
            self.values[key] = self.function_value(kind, parts)
            self.conditions += written_conditions(expression, parts, lambda f: self.terms.is_whole(self.on_region(f)))
        return self.values[key]

    def combination(self, expression: Any) -> list[Poly]:
        """The coefficient of each named vector. The number 0 stands for the zero vector too."""
        math = self.math
        math.pay(len(self.vectors) + 1)
        if not is_vector(expression):
            require(expression == {}, "a scalar stands where a vector belongs")
            return [{} for _ in self.vectors]
        kind = expression.type
        if kind == "vector":
            require(expression.name in self.vectors, "a vector is not listed")
            return [affine(ONE * (name == expression.name)) for name in self.vectors]
        if kind == "+":
            return [math.products([c] for c in own) for own in zip(*map(self.combination, expression.of))]
        if kind == "-":
            return list(map(math.minus, *map(self.combination, expression.of)))
        if kind == "/":
            require(not is_vector(expression.of[1]), "a vector is a denominator")
            factors = [expression.of[0], Record(type="/", of=(affine(ONE), expression.of[1]))]
            return self.combination(Record(type="*", of=factors))
        vector, *others = filter(is_vector, expression.of)
        require(not others, "two vectors are multiplied")
        scalars = [self.expanded(part) for part in expression.of if part is not vector]
        return [math.times(c, *scalars) for c in self.combination(vector)]

    def squared_norm(self, expression: Any) -> Poly:
        coefficients = self.combination(expression)
        return inner_product(self.math, self.gram, coefficients, coefficients)

    def vector_relation(self, formula: Record) -> Atom | Junction:
        """A combination is 0 just if it is orthogonal to each named vector."""
        require(formula.type in ("=", "!="), "vectors have no order")
        difference = self.combination(Record(type="-", of=formula.of))
        if formula.type == "!=":
            return Atom(self.on_region(inner_product(self.math, self.gram, difference, difference)), True)
        units = [self.combination(Record(type="vector", name=name, of=())) for name in self.vectors]
        products = [inner_product(self.math, self.gram, difference, unit) for unit in units]
        return Junction(True, [equation(self.on_region(f)) for f in products])

    def function_value(self, kind: str, parts: list[Poly]) -> Poly:
        """Some functions are written in terms of others."""
        math = self.math
        call = self.call
        if kind in ALGEBRAIC or kind in ANALYTIC or kind in ("pi", "factorial", "binomial"):
            return call(kind, *parts)
        if kind == "power":
            return self.power(*parts)
        (u,) = parts
        if kind == "cbrt":
            return call("root", u, affine(3 * ONE))
        if kind == "tan":
            return call("/", call("sin", u), call("cos", u))
        if kind == "acos":
            return math.products([[affine(-ONE), call("asin", u)], [affine(ONE / 2), call("pi")]])
        if kind in ("log2", "log10"):
            return call("/", call("log", u), call("log", affine(Fraction(kind.removeprefix("log")))))
        if kind in ("sinh", "cosh", "tanh"):
            rising = math.times(affine(ONE / 2), call("exp", u))
            falling = math.times(affine(ONE / 2), call("exp", negative(u)))
            halves = {"sinh": math.minus(rising, falling), "cosh": math.minus(rising, negative(falling))}
            return call("/", *halves.values()) if kind == "tanh" else halves[kind]
        unknown("function")

    def power(self, base: Poly, exponent: Poly) -> Poly:
        """With a simple fraction as its exponent, it is a whole power of a root."""
        count, order = exponent.get((), ZERO).as_integer_ratio()
        if variables_of(exponent) or order > MAX_ROOT or abs(count) > MAX_ROOT_POWER:
            return self.call("power", base, exponent)
        if order > 1:
            base = self.call("sqrt", base) if order == 2 else self.call("root", base, affine(order * ONE))
        power = self.math.power(base, abs(count))
        return power if count >= 0 else self.call("/", affine(ONE), power)

    def call(self, kind: str, *parts: Poly) -> Poly:
        """The variable for a function of polynomials in the named variables and the earlier new ones."""
        key = call_key(kind, parts)
        if key not in self.functions:
            self.terms.add(self.count, kind, [self.on_region(part) for part in parts])
            self.functions[key] = self.new_variable()
        if kind in ALGEBRAIC and not self.bound and key not in self.defined:
            self.defined.add(key)
            self.definitions += self.terms.algebraic_definition(*variables_of(self.on_region(self.functions[key])))
        return self.functions[key]

    def new_variable(self) -> Poly:
        self.forms.append(variable(self.count))
        self.count += 1
        return variable(len(self.forms) - 1)

    @contextmanager
    def binding(self, node: Record, within: Record) -> Iterator[Poly]:
        """Brings an index into scope. What must hold there for functions to be defined, must hold within its range."""
        require(node.index not in self.taken_names and node.index not in self.bound, "the name of an index is taken")
        self.math.pay(len(self.values) + 100 * len(self.bound))
        if (own := height(node)) not in self.indices:
            self.terms.integers.add(self.count)
            self.indices[own] = self.new_variable()
        outer_values = self.values
        outer_conditions = self.conditions
        self.values = dict(outer_values)
        self.conditions = []
        self.bound[node.index] = self.indices[own]
        yield self.indices[own]
        del self.bound[node.index]
        outer_conditions += [Record(type="forall", index=node.index, of=(within, c)) for c in self.conditions]
        self.values = outer_values
        self.conditions = outer_conditions

    def over_range(self, node: Record) -> Poly:
        """A sum or a product."""
        body, first, last = node.of
        limits = [self.expanded(first), self.expanded(last)]
        index = Record(type="index", name=node.index, of=())
        within = Record(type="and", of=[Record(type="<=", of=(first, index)), Record(type="<=", of=(index, last))])
        with self.binding(node, within) as bound:
            summand = self.expanded(body)
        return self.call(node.type, bound, summand, *limits)

    def assumed(self, formula: Record, outer: Universal | None = None) -> Atom | Junction:
        """A hypothesis. Each "for all" in it, with those around it, is set apart as a universal."""
        if formula.type == "and":
            return Junction(True, [self.assumed(part, outer) for part in formula.of])
        if formula.type != "forall":
            return self.lifted(formula)
        variables, within, _ = outer or Universal([], TRUE, TRUE)
        with self.binding(formula, formula.of[0]) as bound:
            within = Junction(True, [within, self.lifted(formula.of[0])])
            require(not self.conditions, "a range may be undefined")
            own = Universal([*variables, *variables_of(self.on_region(bound))], within, TRUE)
            body = [*conjuncts(self.assumed(formula.of[1], own))]
        if body:
            self.universals.append(own._replace(body=Junction(True, body)))
        return TRUE

    def add_terms(self, entries: list[Record]) -> None:
        """Those that only the proof needs."""
        last = self.count - 1
        for entry in entries:
            require(entry.variable > last, "the variables must be new, and in increasing order")
            last = entry.variable
            if entry.type == "integer":
                self.terms.integers.add(last)
                continue
            require(entry.of or entry.type == "pi", f"'{entry.type}' needs an argument")
            require(max(variables_of(*entry.of), default=-1) < last, "an argument has a later variable")
            self.terms.add(last, entry.type, entry.of)

    def lifted(self, formula: Record) -> Atom | Junction:
        if formula.type in ("and", "or"):
            return Junction(formula.type == "and", [self.lifted(part) for part in formula.of])
        require(formula.type in RELATIONS, "the relation is unknown, or is not allowed here")
        if any(map(is_vector, formula.of)):
            return self.vector_relation(formula)
        difference = self.on_region(self.math.minus(*map(self.expanded, formula.of)))
        if formula.type == "=":
            return equation(difference)
        if formula.type == "!=":
            return Atom(self.math.power(difference, 2), True)
        if formula.type in (">=", ">"):
            return Atom(difference, formula.type == ">")
        if formula.type in ("<=", "<"):
            return Atom(negative(difference), formula.type == "<")
        unknown("relation")


# ---- The dual rules ----


class Facts:
    """What is known at the points in question: the signs of polynomials, bounds on variables, and disjunctions."""

    def __init__(self, math: Arithmetic, formula: Atom | Junction, earlier: Facts | None = None) -> None:
        self.math = math
        self.signs: dict[Any, int] = dict(earlier.signs) if earlier else {}
        self.bounds: dict[int, tuple[Any, Any]] = dict(earlier.bounds) if earlier else {}
        self.disjunctions: list[Junction] = list(earlier.disjunctions) if earlier else []
        self.most_terms: int = earlier.most_terms if earlier else 0  # of a polynomial in signs
        self.has_crossed_bounds: bool = earlier.has_crossed_bounds if earlier else False  # then there is no point
        self.universals: Sequence[Universal] = earlier.universals if earlier else ()
        self.sequences: Sequence[Record] = earlier.sequences if earlier else ()  # their recurrences, where known
        self.terms: Terms | None = earlier.terms if earlier else None  # None where variables stand for nothing
        math.pay(len(self.signs) + len(self.bounds) + len(self.disjunctions), each=10)
        self.assume(formula)

    def assume(self, formula: Atom | Junction) -> None:
        if isinstance(formula, Atom):
            f = formula.polynomial
            key = self.key(formula.polynomial)
            self.signs[key] = max(self.signs.get(key, UNKNOWN), NONNEGATIVE + formula.strict)
            self.most_terms = max(self.most_terms, len(f))
            if [degree(monomial) for monomial in f if monomial] == [1]:  # f bounds a variable
                (j,) = variables_of(f)
                slope = f[power_of(j, 1)]
                low, high = self.bounds.get(j, (-inf, inf))
                end = -f.get((), ZERO) / slope
                self.bounds[j] = (max(low, end), high) if slope > 0 else (low, min(high, end))
                self.has_crossed_bounds |= self.bounds[j][0] > self.bounds[j][1]
        elif formula.needs_all:
            for part in formula.parts:
                self.assume(part)
        else:
            self.disjunctions.append(formula)

    def key(self, f: Poly) -> Any:
        """The same for all positive multiples of f."""
        first = abs(f[min(f)]) if f else ONE
        self.math.pay(2 * len(f), bits(first), bits(*f.values()))
        return frozenset((monomial, *(value / first).as_integer_ratio()) for monomial, value in f.items())

    def sign(self, f: Poly) -> int:
        """What is evident. Format 3 puts conditions in force, which may leave a variable no value."""
        return POSITIVE if self.has_crossed_bounds and self.math.version >= 3 else self.own_sign(f)

    def own_sign(self, f: Poly) -> int:
        """f is a known fact, or its interval bound is enough."""
        known = self.signs.get(self.key(f), UNKNOWN) if len(f) <= self.most_terms else UNKNOWN
        return max(known, self.sign_by_intervals(f))

    def sign_by_intervals(self, f: Poly) -> int:
        """That of the sum of the least values that the terms take within the bounds."""
        ranges = {pair: self.range_of_power(*pair) for pair in {pair for monomial in f for pair in monomial}}
        sums: Counter[int] = Counter()  # of the numerators over each denominator
        for monomial, coefficient in f.items():
            least, denominator = coefficient.as_integer_ratio()
            most = least
            length = least.bit_length() + denominator.bit_length()
            for pair in monomial:
                low, high, own, own_length = ranges[pair]
                self.math.pay(5, length, own_length, each=4)
                products = [extended_product(a, b) for a in (least, most) for b in (low, high)]
                least = min(products)
                most = max(products)
                denominator = denominator * own
                length = length + own_length
            if least == -inf:
                return UNKNOWN
            sums[denominator] += least
        return sign_of(self.math.total(Fraction(numerator, denominator) for denominator, numerator in sums.items()))

    def range_of_power(self, j: int, exponent: int) -> tuple[Any, Any, int, int]:
        """The ends of the range of x_j^exponent, as integers or infinities; their denominator; and their bits."""
        ends = self.bounds.get(j, (-inf, inf))
        finite, denominator = self.math.cleared({i: end for i, end in enumerate(ends) if isinstance(end, Fraction)})
        length = exponent * bits(denominator, *finite.values())
        self.math.pay(1, length // 2)
        low, high = (finite.get(i, end) for i, end in enumerate(ends))
        powers = [extended_power(low, exponent), extended_power(high, exponent), *([0] if low < 0 < high else [])]
        return min(powers), max(powers), denominator**exponent, length

    def variables(self) -> set[int]:
        """All of which something is known."""
        self.math.pay(sum(map(len, self.signs)), each=2)
        result = {j for key in self.signs for monomial, *_ in key for j, _ in monomial}
        pending: list[Atom | Junction] = [*self.disjunctions]
        pending += [formula for universal in self.universals for formula in (universal.range, universal.body)]
        while pending:
            formula = pending.pop()
            self.math.pay(1)
            if isinstance(formula, Atom):
                self.math.pay(len(formula.polynomial), each=2)
                result |= variables_of(formula.polynomial)
            else:
                pending += formula.parts
        return result

    def known_terms(self) -> Terms:
        if self.terms is None:
            raise Rejected("a lemma knows no functions")
        return self.terms

    def require_fresh(self, t: int, *others: Poly, is_integer: bool = False) -> None:
        """Then t can take any value, while the facts stay true and the other polynomials keep their values."""
        terms = self.known_terms()
        require(t not in terms.calls, "the variable is not free")
        require((t in terms.integers) == is_integer, "the variable is an integer, or else it must be one")
        require(t not in terms.support(*others, *map(variable, self.variables())), "the variable is not fresh")

    def is_zero(self, f: Poly) -> bool:
        return holds(equation(f), self.sign)


def extended_product(a: Any, b: Any) -> Any:
    """Of numbers or infinities, which are the only floats in this file. A bound of 0 is exact, so 0 * inf = 0."""
    if type(a) is not float and type(b) is not float:
        return a * b
    if not a or not b:
        return 0
    return inf if (a > 0) == (b > 0) else -inf


def extended_power(base: Any, exponent: int) -> Any:
    """Of an integer or an infinity. A float power would lose the parity of a long exponent."""
    if type(base) is int:
        return base**exponent
    return base if exponent % 2 else inf


def bent_variables(f: Poly) -> set[int]:
    """In any other variable f is concave, since it has that only to the first power, or as c x^2 with c < 0."""
    others = (m for m, value in f.items() if not (len(m) == 1 and degree(m) == 2 and value < 0))
    return {j for monomial in others for j, exponent in monomial if exponent > 1}


class Dual:
    """Each rule shows that the goal is NONNEGATIVE or POSITIVE at every point where the facts hold, or rejects."""

    def __init__(self, math: Arithmetic, lemmas: list[Record]) -> None:
        self.math = math
        self.lemmas: list[tuple[Record, int]] = []
        for position, lemma in enumerate(lemmas):  # each can use only those before it
            with step(f"lemma {position}"):
                facts = Facts(math, Junction(True, [Atom(*pair) for pair in lemma.hypotheses]))
                self.lemmas.append((lemma, self.prove(lemma.proof, facts, lemma.polynomial)))

    def prove(self, node: Record | None, facts: Facts, goal: Poly) -> int:
        if node is None:
            sign = facts.sign(goal)
            require(sign, "it is no known fact, and the least values of its monomials sum to less than 0")
            return sign
        with step(node.type):
            rule = getattr(self, node.type, None) or unknown("rule")
            return rule(node, facts, goal)

    def fact(self, fact: Record, facts: Facts) -> Atom:
        if fact.type == "proved":
            return Atom(fact.polynomial, self.prove(fact.proof, facts, fact.polynomial) == POSITIVE)
        if fact.type == "instance":
            return self.instance(fact, facts)
        unknown("kind of fact")

    def instance(self, fact: Record, facts: Facts) -> Atom:
        """A lemma's polynomial at values that meet the lemma's hypotheses."""
        require(fact.lemma < len(self.lemmas), "a lemma is used before it is proved")
        lemma, sign = self.lemmas[fact.lemma]
        denominator = self.fact(fact.denominator, facts) if fact.denominator else Atom({(): ONE}, True)
        require(denominator.strict, "the denominator is not positive")

        def at_values(f: Poly) -> Poly:
            return f if fact.values is None else self.math.pulled_back(f, fact.values, denominator.polynomial)

        for (f, strict), premise in zip(lemma.hypotheses, items(fact.premises, len(lemma.hypotheses), "the premises")):
            with step(f"a hypothesis of lemma {fact.lemma}"):
                require(self.prove(premise, facts, at_values(f)) >= NONNEGATIVE + strict, "it is not strict")
        return Atom(at_values(lemma.polynomial), sign == POSITIVE)

    def identity(self, node: Record, facts: Facts, goal: Poly) -> int:
        """multiplier * goal = a sum of nonnegative terms + multiples of equations + a rest, which is proved next."""
        math = self.math
        known = []
        sign = NONNEGATIVE
        for position, fact in enumerate(node.facts):
            with step(f"fact {position}"):
                known.append(self.fact(fact, facts))
        multiplier = node.multiplier or []
        used = [*multiplier, *(i for term in node.terms for i in term.facts)]
        require(max(used, default=-1) < len(known), "a fact is not listed")
        require(all(known[i].strict for i in multiplier), "the multiplier is not positive")
        cleared = [math.cleared(fact.polynomial) for fact in known]
        products = []
        for term in node.terms:
            require(term.weight > 0, "a weight is not positive")
            squares = [math.cleared(self.sum_of_squares(term.squares))] if term.squares else []
            products.append(math.cleared_product(term.weight, [*(cleared[i] for i in term.facts), *squares]))
            if not squares and all(known[i].strict for i in term.facts):
                sign = POSITIVE
        for multiple in node.equations or []:
            require(facts.is_zero(multiple.equation), "an equation is not known to hold")
            products.append(math.cleared_product(ONE, map(math.cleared, (multiple.cofactor, multiple.equation))))
        left = math.times(goal, *(known[i].polynomial for i in multiplier)) if multiplier else goal
        with step("the rest" if node.rest else "the terms do not add up to the goal, and as for the rest"):
            return max(sign, self.prove(node.rest, facts, math.minus(left, math.combination(products))))

    def sum_of_squares(self, squares: Record) -> Poly:
        """z' (V V' + D) z for the basis z. D is symmetric and diagonally dominant, so the matrix is semidefinite."""
        math = self.math
        vectors = items(squares.vectors, len(squares.basis), "the vectors")
        entries = {(i, j): value for i, j, value in squares.dominant or []}
        require(all(j <= i < len(vectors) for i, j in entries), "an entry is not in the lower triangle")
        dominant, denominator = math.cleared(entries)
        margins = [0] * len(vectors)
        for (i, j), value in dominant.items():
            margins[i] += value if i == j else -abs(value)
            margins[j] -= 0 if i == j else abs(value)
        require(min(margins, default=0) >= 0, "the matrix is not diagonally dominant")
        length = max((entry.bit_length() for vector in vectors for entry in vector), default=0)
        math.pay(len(vectors) * sum(len(vector) + 10 for vector in vectors), length, each=1)
        terms, scale = math.cleared({(i, m): c for i, f in enumerate(squares.basis) for m, c in f.items()})
        basis = [{monomial: terms[i, monomial] for monomial in f} for i, f in enumerate(squares.basis)]
        products = []
        for i, vector in enumerate(vectors):
            row: IntegerPoly = {}
            math.pay(len(terms), length + bits(denominator), bits(scale), each=4)
            for j in range(i + 1):
                entry = denominator * sum(map(mul, vector, vectors[j])) + dominant.get((i, j), 0)
                with_mirror = entry if j == i else 2 * entry
                for monomial, value in basis[j].items() if entry else ():
                    row[monomial] = row.get(monomial, 0) + with_mirror * value
            products.append((ONE / (denominator * scale**2), math.integer_times(basis[i], row)))
        return math.combination(products)

    def split(self, node: Record, facts: Facts, goal: Poly) -> int:
        """At each point, a polynomial is either nonnegative or negative."""
        sides = [(node.nonnegative, Atom(node.polynomial)), (node.negative, Atom(negative(node.polynomial), True))]
        return min([self.prove(proof, Facts(self.math, atom, facts), goal) for proof, atom in sides])

    def cases(self, node: Record, facts: Facts, goal: Poly) -> int:
        """At each point, some part of a known disjunction holds."""
        require(node.disjunction < len(facts.disjunctions), "there is no such disjunction")
        parts = facts.disjunctions[node.disjunction].parts
        sides = zip(items(node.proofs, len(parts), "the proofs"), parts)
        return min([self.prove(proof, Facts(self.math, part, facts), goal) for proof, part in sides], default=POSITIVE)

    def contradiction(self, node: Record, facts: Facts, goal: Poly) -> int:
        """A false statement about a constant follows from the facts, so there is no point."""
        f, strict = self.fact(node.fact, facts)
        require(not variables_of(f), "the fact is not about a constant")
        require(sign_of(f.get((), ZERO)) < NONNEGATIVE + strict, "the fact is true")
        return POSITIVE

    def using(self, node: Record, facts: Facts, goal: Poly) -> int:
        """The conclusions of some laws join the facts."""
        return self.prove(node.proof, Laws(self, Facts(self.math, TRUE, facts)).apply(node.laws), goal)

    def let(self, node: Record, facts: Facts, goal: Poly) -> int:
        """A variable on which nothing depends may be given a value."""
        facts.require_fresh(node.variable, node.value, goal)
        naming = equation(self.math.minus(variable(node.variable), node.value))
        return self.prove(node.proof, Facts(self.math, naming, facts), goal)

    def enclosure(self, node: Record, facts: Facts, goal: Poly) -> int:
        """Interval arithmetic, which knows the function that each variable stands for."""
        sign = Enclosures(facts, node.precision).sign(goal)
        require(sign, "the enclosure has negative values")
        return sign

    def ends(self, node: Record, facts: Facts, goal: Poly) -> int:
        """A concave function is at least the lesser of its values at the ends of an interval."""
        j, low, high = node.side
        require(holds(box_formula([node.side]), facts.sign), "the variable may lie outside the interval")
        require(j not in bent_variables(goal), "the goal is not concave in the variable")
        moving = {monomial: value for monomial, value in goal.items() if j in dict(monomial)}
        signs = []
        for proof, end in ((node.low, low), (node.high, high)):
            fixed = self.math.compose(moving, {i: variable(i) for i in variables_of(moving)} | {j: affine(end)})
            signs.append(self.prove(proof, facts, self.math.add_to(self.math.minus(goal, moving), fixed)))
        return min(signs)

    def rounding(self, node: Record, facts: Facts, goal: Poly) -> int:
        """The goal is least at a corner of the box, where all but its constant term is a multiple of the unit."""
        box = box_formula(node.box)
        unit = node.unit
        constant = goal.get((), ZERO)
        require(holds(box, facts.sign), "a variable may lie outside the box")
        require(variables_of(goal) <= {j for j, _, _ in node.box}, "a variable of the goal is not listed")
        require(all(end.denominator == 1 for _, *side in node.box for end in side), "a corner is not whole")
        require(not bent_variables(goal), "the goal is not concave in each variable")
        require(unit > 0, "the unit is not positive")
        self.math.pay(len(goal), bits(unit, *goal.values()))
        require(all(value % unit == 0 for m, value in goal.items() if m), "a coefficient is no multiple of the unit")
        raised = self.math.add_to(dict(goal), affine(unit - constant % unit))
        require(self.prove(node.proof, Facts(self.math, box), raised) == POSITIVE, "the bound to round is not strict")
        return NONNEGATIVE

    def subdivision(self, node: Record, facts: Facts, goal: Poly) -> int:
        """The goal has a minimiser where the constraints hold in the box, and each leaf shows it is not negative."""
        require(holds(box_formula(node.box), facts.sign), "a variable may lie outside the box")
        excesses = [negative(self.fact(constraint, facts).polynomial) for constraint in node.constraints]
        cells = Subdivision(self.math, node, [goal, *excesses], [facts.sign(f) != UNKNOWN for f in excesses])
        try:
            cells.walk(exact=False)
        except OutOfEffort:
            raise
        except Rejected:
            cells.walk(exact=True)
        return NONNEGATIVE


class Lanes:
    """Tensors as packed integers, so that one addition serves many coefficients.

    A tensor has its axes in some ``order``, and is a list of rows, one for each index along the first axis. A row holds
    nonnegative numbers side by side, each in a lane of ``width`` bytes, which is more than ``length`` bits.
    """

    def __init__(self, degrees: dict[int, int], length: int) -> None:
        self.degrees = degrees
        self.width = length // 8 + 1
        self.size = prod(d + 1 for d in degrees.values())
        one = (1).to_bytes(self.width, "little")
        self.ones = {d + 1: int.from_bytes(one * (self.size // (d + 1)), "little") for d in set(degrees.values())}

    def rows(self, data: bytes | bytearray, count: int) -> list[int]:
        length = len(data) // count
        return [int.from_bytes(data[i * length : (i + 1) * length], "little") for i in range(count)]

    def data(self, rows: list[int]) -> bytes:
        return b"".join([row.to_bytes(self.size // len(rows) * self.width, "little") for row in rows])

    def packed(self, values: list[int], bias: int) -> list[int]:
        data = b"".join([(value + bias).to_bytes(self.width, "little") for value in values])
        return self.rows(data, next(iter(self.degrees.values())) + 1)

    def unpacked(self, rows: list[int], bias: int) -> list[int]:
        data = self.data(rows)
        width = self.width
        return [int.from_bytes(data[i : i + width], "little") - bias for i in range(0, len(data), width)]

    def turned(self, rows: list[int], order: list[int], j: int) -> list[int]:
        """The tensor with axis j moved to the front."""
        if order[0] == j:
            return rows
        data = self.data(rows)
        count = self.degrees[j] + 1
        run = self.width * prod(self.degrees[i] + 1 for i in order[order.index(j) + 1 :])
        length = len(data) // count
        if length <= 4 * run * run:  # few long runs of bytes, or else few long strides
            runs = [data[at : at + run] for i in range(count) for at in range(i * run, len(data), count * run)]
            return self.rows(b"".join(runs), count)
        result = bytearray(len(data))
        for i in range(count):
            for at in range(run):
                result[i * length + at : (i + 1) * length : run] = data[i * run + at :: count * run]
        return self.rows(result, count)


class Cell(NamedTuple):
    tensors: Sequence[list[int]]  # the Bernstein coefficients of each polynomial
    order: list[int]  # of their axes
    error: int  # a true coefficient is at least the stored one, and at most that plus the error
    inner_sides: frozenset[tuple[int, str]]  # those that are not on the boundary of the box


class Subdivision:
    """On a box, a polynomial lies between its least and its greatest Bernstein coefficient.

    The first polynomial is the goal. The others are excesses: minus a constraint, so at most 0 where it holds.
    """

    def __init__(self, math: Arithmetic, node: Record, polynomials: list[Poly], is_equation: list[bool]) -> None:
        self.math = math
        self.steps = node.steps
        self.is_equation = is_equation
        self.box = {j: (low, high) for j, low, high in node.box}
        require(0 < len(self.box) == len(node.box), "a variable is repeated, or there is none")
        require(all(low < high for low, high in self.box.values()), "a listed variable is fixed")
        require(variables_of(*polynomials) <= self.box.keys(), "a variable of a polynomial is not listed")
        exponents = {pair for f in polynomials for monomial in f for pair in monomial}
        self.degrees = dict.fromkeys(self.box, 1) | dict(sorted(exponents))
        self.size = prod(d + 1 for d in self.degrees.values())
        self.parsed = {text: self.parsed_step(text) for text in dict.fromkeys(self.steps)}
        self.growth, self.most_cells = self.tree_size()
        self.tensors, self.scales = zip(*map(self.coefficients, polynomials))

    def parsed_step(self, text: str) -> tuple[str, Any]:
        rule, *arguments = text.split(" ")
        if rule in ("split", "rises", "falls"):
            require(arguments in ([str(j)] for j in self.box), "the variable of a step is not listed")
            return rule, int(arguments[0])
        require(rule == "bound" or text == "outside", "the rule of a step is unknown")
        multipliers = [number(argument, self.math) for argument in arguments]
        require(len(multipliers) in (0, len(self.is_equation)), "a step's multiplier is not allowed, or is missing")
        require(all(m >= 0 or free for m, free in zip(multipliers, self.is_equation)), "the multiplier is not allowed")
        return rule, multipliers

    def tree_size(self) -> tuple[int, int]:
        """The most halvings of a coefficient, and the most cells at once. The steps must list a whole binary tree."""
        pending = [0]
        most_growth = 0
        most_cells = 1
        for text in self.steps:
            require(pending, "there is no cell left for a step")
            rule, j = self.parsed[text]
            growth = pending.pop()
            if rule == "split":
                pending += [growth + self.degrees[j]] * 2
            most_growth = max(most_growth, growth)
            most_cells = max(most_cells, len(pending))
        require(not pending, "a leaf is missing, so the cells do not cover the box")
        return most_growth, most_cells

    def coefficients(self, f: Poly) -> tuple[list[int], Fraction]:
        """Integers and their unit, up to a positive factor that depends only on the box and the degrees."""
        integers, denominator = self.math.cleared(f)
        sides = {}
        length = sum(map(abs, integers.values())).bit_length()
        for j, d in self.degrees.items():
            scale = lcm(*(end.denominator for end in self.box[j]))
            sides[j] = scale, *(int(end * scale) for end in self.box[j])
            self.math.pay(d * d, each=40)
            length += d * (max(map(abs, sides[j])) - 1).bit_length()
            length += 2 * d if d > 1 else 0  # the lcm of the binomial coefficients is at most 4^d
        for j, d in self.degrees.items():
            self.math.pay(self.size * (d + 9) // 8, length, bits(*sides[j]) + 60, each=3)
        self.math.hold(self.size * (length // 2 + TERM_BYTES // 3))
        lanes = Lanes(self.degrees, length)
        order = list(self.degrees)
        bias = 1 << length
        strides = {j: prod(self.degrees[i] + 1 for i in order[place + 1 :]) for place, j in enumerate(order)}
        values = [0] * self.size
        for monomial, value in integers.items():
            values[sum(strides[j] * e for j, e in monomial)] = value
        rows = lanes.packed(values, bias)
        for j in reversed(self.degrees):  # the axes end up in their first order
            d = self.degrees[j]
            scale, low, high = sides[j]
            biases = bias * lanes.ones[d + 1]
            powers = [row - biases for row in lanes.turned(rows, order, j)]
            order = [j, *order[:-1]]
            # Horner's rule in the basis u^i (1-u)^(n-i): scale * t = low (1-u) + high u, and 1 = (1-u) + u.
            rows = [powers[d]]
            binomials = [1]
            for n in range(1, d + 1):
                binomials = list(map(add, [*binomials, 0], [0, *binomials]))
                power = scale**n * powers[d - n]
                rows = [low * a + high * b + c * power for a, b, c in zip([*rows, 0], [0, *rows], binomials)]
            multiple = lcm(*binomials)
            rows = [row * (multiple // c) + biases for row, c in zip(rows, binomials)]
        return lanes.unpacked(rows, bias), Fraction(1, denominator)

    def walk(self, exact: bool) -> None:
        """Check each leaf. If ``exact``, the coefficients get so many more bits that no halving has to round."""
        lengths = [max(max(tensor), -min(tensor)).bit_length() for tensor in self.tensors]
        length = max(lengths) + self.growth if exact else ROUNDED_BITS
        shifts = [self.growth if exact else length - own for own in lengths]
        units = [scale / Fraction(2) ** shift for scale, shift in zip(self.scales, shifts)]
        self.weights = {text: self.weighed(m, units) for text, (rule, m) in self.parsed.items() if rule == "bound"}
        self.make_lanes(length)
        whole_box = [
            self.lanes.packed([value << shift if shift > 0 else value >> -shift for value in tensor], self.bias)
            for tensor, shift in zip(self.tensors, shifts)
        ]
        rounding = 0 if exact else 1
        cells = [Cell(whole_box, list(self.degrees), rounding, frozenset())]
        for position, text in enumerate(self.steps):
            cell = cells.pop()
            rule, j = self.parsed[text]
            if rule == "split":
                turned = [self.lanes.turned(rows, cell.order, j) for rows in cell.tensors]
                lower, upper = zip(*[halves(rows, self.masks[len(rows)]) for rows in turned])
                order = [j, *(i for i in cell.order if i != j)]
                error = cell.error + rounding
                cells.append(Cell(upper, order, error, cell.inner_sides | {(j, "low")}))
                cells.append(Cell(lower, order, error, cell.inner_sides | {(j, "high")}))
                continue
            try:
                self.leaf(cell, text)
            except Rejected as failure:
                raise Rejected(f"step {position}: {failure}") from None

    def weighed(self, multipliers: list[Fraction], units: list[Fraction]) -> list[int]:
        """Integers in proportion to what goal + sum(multiplier * excess) takes of each stored tensor."""
        integers = self.math.cleared(dict(enumerate(map(mul, [ONE, *multipliers], units))))[0].values()
        divisor = gcd(*integers)
        return [weight // divisor for weight in integers]

    def make_lanes(self, length: int) -> None:
        """For coefficients of this many bits, with room for the sums in ``halves`` and in ``reaches``."""
        weight_bits = max([2, *(sum(map(abs, row)) for row in self.weights.values())]).bit_length()
        top_degree = max(self.degrees.values())
        self.bias = 1 << length
        self.sign_bit = length + 2 + max(weight_bits, top_degree)
        cell_bytes = len(self.tensors) * self.size * (self.sign_bit // 8 + 1)
        work = cell_bytes * (top_degree + weight_bits // 30 + 10) // 100
        self.math.pay(len(self.steps), each=max(0, work - WORK_PER_STEP))
        self.math.hold((self.most_cells + 2) * cell_bytes)
        self.lanes = Lanes(self.degrees, self.sign_bit)
        self.masks = {count: ones * (2 * self.bias - 1) for count, ones in self.lanes.ones.items()}
        self.signs = {count: ones << self.sign_bit for count, ones in self.lanes.ones.items()}

    def leaf(self, cell: Cell, text: str) -> None:
        rule, j = self.parsed[text]
        goal, *excesses = cell.tensors

        def has_sign(sign: int, rows: list[int]) -> bool:
            return self.reaches(1, [sign], [rows], cell.error, len(rows))

        if rule == "bound":
            is_bounded = self.reaches(0, self.weights[text], cell.tensors, cell.error, len(goal))
            require(is_bounded, "a Bernstein coefficient is negative")
        elif rule == "outside":  # some constraint fails on the whole cell
            fails = (has_sign(1, f) or (free and has_sign(-1, f)) for f, free in zip(excesses, self.is_equation))
            require(any(fails), "the cell may meet the region")
        elif rule in ("rises", "falls"):  # a small move keeps to the constraints and lowers the goal: no minimiser
            side, difference = ("low", [1, -1]) if rule == "rises" else ("high", [-1, 1])
            require((j, side) in cell.inner_sides, "the cell is on the side where the goal is least")
            require(all(has_sign(-1, excess) for excess in excesses), "the cell is not inside the region")
            rows = self.lanes.turned(goal, cell.order, j)
            is_monotone = self.reaches(1, difference, [rows[1:], rows[:-1]], cell.error, len(rows))
            require(is_monotone, "the goal is not strictly monotone on the cell")
        else:
            unknown("rule of a step")

    def reaches(self, floor: int, weights: list[int], tensors: Sequence[list[int]], error: int, count: int) -> bool:
        """Whether each true coefficient of a combination of tensors, of ``count`` rows, is at least the floor."""
        worst_error = error * sum(weight for weight in weights if weight < 0)
        offset = (1 << self.sign_bit) - floor - self.bias * sum(weights) + worst_error
        start = offset * self.lanes.ones[count]
        signs = self.signs[count]
        return all(sum(map(mul, weights, rows), start) & signs == signs for rows in zip(*tensors))


def halves(rows: list[int], mask: int) -> tuple[list[int], list[int]]:
    """De Casteljau's algorithm at the midpoint of the first axis. Each result is rounded down once."""
    lower, upper = [], []
    for level in range(len(rows)):
        lower.append(rows[0] >> level & mask)
        upper.append(rows[-1] >> level & mask)
        rows = list(map(add, rows, rows[1:]))
    return lower, upper[::-1]


# ---- The laws of functions ----


class Enclosures:
    """The ranges of polynomials at the points in question, from the bounds in force and the meaning of each term."""

    def __init__(self, facts: Facts, precision: int) -> None:
        self.facts = facts
        self.terms = facts.known_terms()
        self.intervals = Intervals(facts.math, whole(precision, MIN_PRECISION, MAX_PRECISION, "the precision"))
        self.ranges: dict[int, Interval] = {}
        self.sequence_values: list[list[Interval]] = [[] for _ in facts.sequences]  # each from its start on
        self.root = self
        self.has_no_point = False  # whether the range of some variable is empty

    def of(self, f: Poly) -> Interval:
        intervals = self.intervals
        total = exactly(0)
        for monomial, value in f.items():
            powers = [intervals.whole_power(self.of_variable(j), exponent) for j, exponent in monomial]
            total = intervals.plus(total, intervals.times(exactly(value), *powers))
        return total

    def of_variable(self, j: int) -> Interval:
        if j not in self.ranges:
            stated = Interval(*self.facts.bounds.get(j, REAL_LINE))
            computed = self.of_call(self.terms.calls[j]) if j in self.terms.calls else stated
            low = max(stated.low, computed.low)
            high = min(stated.high, computed.high)
            self.has_no_point |= low > high
            self.ranges[j] = Interval(low, max(low, high))
        return self.ranges[j]

    def of_call(self, call: Call) -> Interval:
        kind, arguments = call
        if kind == "dot" or not holds(self.terms.condition(call), self.sign):
            return REAL_LINE
        if kind not in ("sequence", "factorial", "binomial", *BINDERS):
            return self.intervals.value(kind, *map(self.of, arguments))
        places = [self.of(argument) for argument in arguments[2 * (kind in BINDERS) :]]
        if any(low != high or low.denominator != 1 for low, high in places):
            return REAL_LINE
        counts = [low.numerator for low, _ in places]
        if kind == "sequence":
            return self.root.of_sequence(*counts)
        if kind in BINDERS:
            return self.over_range(call, range(counts[0], counts[1] + 1))
        self.facts.math.pay(1, counts[0] * counts[0].bit_length())
        if min(counts) < 0:
            return exactly(0)
        value = Fraction(factorial(*counts) if kind == "factorial" else comb(*counts))
        return self.intervals.between(value, value)

    def over_range(self, call: Call, places: range) -> Interval:
        self.facts.math.pay(max(places.stop - places.start, 0), each=WORK_PER_INDEX)
        is_sum = call.kind == "sum"
        total = exactly(0 if is_sum else 1)
        for place in places:
            value = AtIndex(self, self.terms.binder(call), place).of(call.arguments[1])
            total = self.intervals.plus(total, value) if is_sum else self.intervals.times(total, value)
        return total

    def of_sequence(self, number: int, place: int) -> Interval:
        """By its recurrence, if one is in force. Before its start it keeps its first value."""
        if not 0 <= number < len(self.facts.sequences):
            return REAL_LINE
        recurrence = self.facts.sequences[number]
        values = self.sequence_values[number]
        position = max(place - recurrence.start, 0)
        self.facts.math.pay(max(position - len(values), 0) + 1, each=WORK_PER_INDEX)
        self.facts.math.hold(position * (TERM_BYTES + self.intervals.precision))
        while len(values) <= position:
            if len(values) < len(recurrence.first):
                values.append(self.of(recurrence.first[len(values)]))
            else:
                values.append(
                    AtIndex(self, recurrence.variable, recurrence.start + len(values)).of(recurrence.following)
                )
        return values[position]

    def sign(self, f: Poly) -> int:
        least = self.of(f).low
        return POSITIVE if self.has_no_point else max(self.facts.sign(f), sign_of(least))


class AtIndex(Enclosures):
    """The same with a value for one index. The facts say nothing of what depends on that."""

    def __init__(self, outer: Enclosures, index: int, place: int) -> None:
        self.outer = outer
        self.root = outer.root
        self.facts = outer.facts
        self.terms = outer.terms
        self.intervals = outer.intervals
        self.index = index
        self.ranges = {index: exactly(place)}

    def of_variable(self, j: int) -> Interval:
        if j not in self.ranges:
            moves = self.index in self.terms.supports.get(j, ())
            self.ranges[j] = self.of_call(self.terms.calls[j]) if moves else self.outer.of_variable(j)
        return self.ranges[j]

    def sign(self, f: Poly) -> int:
        return sign_of(self.of(f).low)


class Laws:
    """Each law gives a formula that holds at the points in question, provided that its premises are evident."""

    def __init__(self, dual: Dual, facts: Facts) -> None:
        self.dual = dual
        self.facts = facts
        self.math = facts.math

    @property
    def terms(self) -> Terms:
        return self.facts.known_terms()

    def apply(self, laws: list[Record]) -> Facts:
        """Put the conclusion of each law in force, in turn."""
        for position, law in enumerate(laws):
            with step(f"law {position}, {law.type}"):
                if law.type in VARIANTS["fact"]:
                    self.facts.assume(self.dual.fact(law, self.facts))
                else:
                    rule = getattr(self, law.type, None) or unknown("law")
                    self.facts.assume(Junction(True, rule(law)))
        return self.facts

    def require_evident(self, formula: Atom | Junction, complaint: str) -> None:
        require(holds(formula, self.facts.sign), complaint)

    def equal(self, first: Poly, second: Poly) -> Junction:
        return equation(self.math.minus(first, second))

    def definition(self, law: Record) -> list[Atom | Junction]:
        """What is always true of a function's value, where it is defined."""
        math = self.math
        find = self.terms.find
        call = self.terms.call(law.variable)
        v = variable(law.variable)
        self.require_evident(self.terms.condition(call), "the function may be undefined")
        if call.kind in ("/", "sqrt", "root"):
            return self.terms.algebraic_definition(law.variable)
        if call.kind in ("exp", "factorial"):
            return [Atom(v, True)]
        if call.kind in ("sin", "cos"):
            squares = math.products([find(kind, *call.arguments)] * 2 for kind in ("sin", "cos"))
            return [self.equal(squares, affine(ONE)), box_formula([(law.variable, -ONE, ONE)])]
        require(call.kind in ("atan", "asin"), "the law is not about this function")
        is_open = call.kind == "atan"
        sine = math.times(call.arguments[0], find("cos", v)) if is_open else call.arguments[0]
        ends = [math.minus(find("pi"), affine(ZERO, [(law.variable, 2 * sign)])) for sign in (ONE, -ONE)]
        return [self.equal(find("sin", v), sine), *(Atom(f, is_open) for f in (find("cos", v), *ends))]

    def piece(self, law: Record) -> list[Atom | Junction]:
        """The value of a function in one of the cases that define it."""
        call = self.terms.call(law.variable, "abs", "min", "max", "power", "factorial", "binomial", *BINDERS)
        kind, arguments = call
        if kind == "power":
            premises, value = self.piece_of_power(law.case, *arguments)
        elif kind == "factorial":
            premises, value = self.piece_of_factorial(law.case, *arguments)
        elif kind == "binomial":
            premises, value = self.piece_of_binomial(law.case, *arguments)
        elif kind in BINDERS:
            premises, value = self.piece_of_range(law.case, call)
        else:
            values = [arguments[0], negative(arguments[0])] if kind == "abs" else arguments
            require(law.case < len(values), "there is no such case")
            value = values[law.case]
            gaps = [self.math.minus(value, other) for other in values]
            premises = [Atom(negative(gap) if kind == "min" else gap) for gap in gaps]
        self.require_evident(Junction(True, premises), "another case may hold")
        return [self.equal(variable(law.variable), value)]

    def piece_of_power(self, case: int, base: Poly, exponent: Poly) -> tuple[list[Atom | Junction], Poly]:
        if case == 0:
            return [Atom(base, True)], self.terms.find("exp", self.math.times(exponent, self.terms.find("log", base)))
        if case == 1:
            return [equation(exponent)], affine(ONE)
        if case == 2:
            return [equation(base), Atom(exponent, True)], {}
        if case == 3:
            require(self.terms.is_whole(exponent), "the exponent is no integer")
            lower = self.math.minus(exponent, affine(ONE))
            is_defined = Junction(False, [Atom(lower), nonzero(base, self.math)])
            return [is_defined], self.math.times(base, self.terms.find("power", base, lower))
        unknown("case")

    def piece_of_factorial(self, case: int, n: Poly) -> tuple[list[Atom | Junction], Poly]:
        if case == 0:
            return [equation(n)], affine(ONE)
        if case == 1:
            lower = self.math.minus(n, affine(ONE))
            return [Atom(lower)], self.math.times(n, self.terms.find("factorial", lower))
        unknown("case")

    def piece_of_binomial(self, case: int, n: Poly, k: Poly) -> tuple[list[Atom | Junction], Poly]:
        rest = self.math.minus(n, k)
        if case == 0:
            return [Atom(n), Junction(False, [Atom(negative(k), True), Atom(negative(rest), True)])], {}
        if case == 1:
            above, *below = (self.terms.find("factorial", f) for f in (n, k, rest))
            return [Atom(k), Atom(rest)], self.terms.find("/", above, self.math.times(*below))
        unknown("case")

    def piece_of_range(self, case: int, call: Call) -> tuple[list[Atom | Junction], Poly]:
        """It is empty, or its last term comes off, or its first."""
        math = self.math
        index, body, first, last = call.arguments
        length = math.minus(last, first)
        if case == 0:
            return [Atom(negative(length), True)], affine(ZERO if call.kind == "sum" else ONE)
        require(case in (1, 2), "there is no such case")
        limits = [first, math.minus(last, affine(ONE))] if case == 1 else [math.minus(first, affine(-ONE)), last]
        own = self.terms.substituted(body, self.terms.binder(call), last if case == 1 else first)
        rest = self.terms.find(call.kind, index, body, *limits)
        return [Atom(length)], math.products([[rest], [own]] if call.kind == "sum" else [[rest, own]])

    def norm(self, law: Record) -> list[Atom | Junction]:
        """The squared norm of a combination of the first vectors is not negative."""
        count = len(law.coefficients)
        self.math.pay(10 * count * count)
        gram = {
            (i, j): self.terms.find("dot", affine(ONE * i), affine(ONE * j)) for j in range(count) for i in range(j + 1)
        }
        return [Atom(inner_product(self.math, gram, law.coefficients, law.coefficients))]

    def whole(self, law: Record) -> list[Atom | Junction]:
        """An integer above -1 is at least 0."""
        require(self.terms.is_whole(law.polynomial), "the polynomial is no integer")
        self.require_evident(Atom(self.math.minus(law.polynomial, affine(-ONE)), True), "it may be -1 or less")
        return [Atom(law.polynomial)]

    def at(self, law: Record) -> list[Atom | Junction]:
        """A hypothesis for all indices, at some that are in its range."""
        require(law.hypothesis < len(self.facts.universals), "there is no such hypothesis")
        universal = self.facts.universals[law.hypothesis]
        self.require_evident(self.terms.instance(universal.range, universal, law.values), "it may be out of range")
        parts = conjuncts(self.terms.instance(universal.body, universal, law.values))
        return [part for part in parts if law.with_cases or isinstance(part, Atom)]

    def induction(self, law: Record) -> list[Atom | Junction]:
        """What holds at the start, and passes from each integer before the end to the next, holds at the end."""
        math = self.math
        m = law.variable
        self.facts.require_fresh(m, law.start, law.end, is_integer=True)
        following = math.minus(variable(m), affine(-ONE))

        def at(place: Poly) -> Junction:
            return Junction(True, [Atom(self.terms.substituted(f, m, place), strict) for f, strict in law.invariants])

        require(self.terms.is_whole(law.start) and self.terms.is_whole(law.end), "an end is no integer")
        self.require_evident(Atom(math.minus(law.end, law.start)), "the end may come before the start")
        self.require_evident(at(law.start), "the base case is not evident")
        within = [Atom(math.minus(variable(m), law.start)), Atom(math.minus(law.end, following))]
        with step("step"):
            facts = Laws(
                self.dual, Facts(math, Junction(True, [*within, *(Atom(*pair) for pair in law.invariants)]), self.facts)
            ).apply(law.step)
            require(holds(at(following), facts.sign), "an invariant may fail at the next integer")
        return [at(law.end)]

    def congruence(self, law: Record) -> list[Atom | Junction]:
        """A function has equal values at equal arguments."""
        first, second = law.variables
        call = self.terms.call(first)
        require(call.kind not in BINDERS, "the law is not about sums and products")
        others = items(list(self.terms.call(second, call.kind).arguments), len(call.arguments), "the arguments")
        self.require_evident(Junction(True, [*map(self.equal, call.arguments, others)]), "the arguments may differ")
        return [self.equal(variable(first), variable(second))]

    def logarithms(self, law: Record) -> list[Atom | Junction]:
        """A whole combination of logarithms compares with 0 as the product of their antilogarithms does with 1."""
        math = self.math
        summands = []
        above: list[Poly] = []
        below: list[Poly] = []
        for j, multiple in law.multiples:
            kind, (u,) = self.terms.call(j, "exp", "log")
            logarithm, positive = (u, variable(j)) if kind == "exp" else (variable(j), u)
            self.require_evident(self.terms.condition(Call(kind, [u])), "the function may be undefined")
            summands.append([affine(Fraction(multiple)), logarithm])
            (above if multiple > 0 else below).append(math.power(positive, abs(multiple)))
        total = math.products(summands)
        excess = math.minus(math.times(*above), math.times(*below))
        conclusions: list[Atom | Junction] = []
        for known, other in ((total, excess), (excess, total)):
            for f, g in ((known, other), (negative(known), negative(other))):
                if sign := self.facts.sign(f):
                    conclusions.append(Atom(g, sign == POSITIVE))
        return conclusions

    def angles(self, law: Record) -> list[Atom | Junction]:
        """The addition formulas: to add angles is to multiply their points on the unit circle."""
        math = self.math
        summands = []
        x: Poly = affine(ONE)
        y: Poly = {}
        for j, multiple in law.multiples:
            angle, cosine, sine = self.on_circle(j)
            summands.append([affine(Fraction(multiple)), angle])
            sine = sine if multiple > 0 else negative(sine)
            math.pay(abs(multiple))
            for _ in range(abs(multiple)):
                x, y = math.products([[x, cosine], [negative(y), sine]]), math.products([[x, sine], [y, cosine]])
        angle, cosine, sine = self.on_circle(law.variable)
        self.require_evident(self.equal(angle, math.products(summands)), "the angles may not add up")
        return [self.equal(cosine, x), self.equal(sine, y)]

    def on_circle(self, j: int) -> tuple[Poly, Poly, Poly]:
        """An angle, its cosine and its sine. The variable of pi stands for a right angle."""
        kind, arguments = self.terms.call(j, "sin", "cos", "pi")
        if kind == "pi":
            return affine(ZERO, [(j, ONE / 2)]), {}, affine(ONE)
        return arguments[0], self.terms.find("cos", *arguments), self.terms.find("sin", *arguments)

    def smooth_call(self, law: Record, *points: Fraction) -> tuple[str, Poly, Interval]:
        """The function and its argument, which lies in the law's interval. It is smooth there, and at the points."""
        kind, (u,) = self.terms.call(law.variable, *ANALYTIC)
        for end, sign in ((law.low, ONE), (law.high, -ONE)):
            if end is not None:
                gap = self.math.compose(affine(-sign * end, [(0, sign)]), [u])
                self.require_evident(Atom(gap), "the argument may lie outside the interval")
        for argument in (u, *map(affine, points)):
            is_smooth = self.terms.condition(Call(kind, [argument]), smooth=True)
            self.require_evident(is_smooth, "the function is not smooth")
        return kind, u, Interval(-inf if law.low is None else law.low, inf if law.high is None else law.high)

    def beyond(self, law: Record, bound: Poly) -> list[Atom | Junction]:
        difference = self.math.minus(variable(law.variable), bound)
        return [Atom(negative(difference) if law.is_upper else difference)]

    def taylor(self, law: Record) -> list[Atom | Junction]:
        """By Taylor's theorem, with the last coefficient taken anywhere in the interval."""
        kind, u, span = self.smooth_call(law, law.center)
        require(span.low <= law.center <= span.high, "the centre is outside the interval")
        require(law.coefficients, "there is no coefficient")
        intervals = Enclosures(self.facts, law.precision).intervals
        order = len(law.coefficients) - 1
        true = [*intervals.taylor(kind, exactly(law.center), order)[:-1], intervals.taylor(kind, span, order)[-1]]
        offset = intervals.plus(span, exactly(-law.center))
        error = exactly(0)
        for k, (coefficient, given) in enumerate(zip(true, law.coefficients)):
            gap = intervals.plus(coefficient, exactly(-given))
            error = intervals.plus(error, intervals.times(gap, intervals.whole_power(offset, k)))
        require(error.high <= 0 if law.is_upper else error.low >= 0, "the remainder may have the wrong sign")
        in_offset = {power_of(0, k): value for k, value in enumerate(law.coefficients) if value}
        return self.beyond(law, self.math.compose(in_offset, [self.math.minus(u, affine(law.center))]))

    def chord(self, law: Record) -> list[Atom | Junction]:
        """A convex function is below a line that is above it at both ends. A concave one is the mirror image."""
        kind, u, span = self.smooth_call(law, law.low, law.high)
        intervals = Enclosures(self.facts, law.precision).intervals
        curvature = intervals.taylor(kind, span, 2)[2]
        require(curvature.low >= 0 if law.is_upper else curvature.high <= 0, "the function may bend the other way")
        for end in span:
            value = intervals.value(kind, exactly(end))
            line = law.offset + law.slope * end
            require(value.high <= line if law.is_upper else line <= value.low, "the line is on the wrong side")
        return self.beyond(law, self.math.compose(affine(law.offset, [(0, law.slope)]), [u]))

    def derivative(self, law: Record) -> list[Atom | Junction]:
        """A function rises along a segment on which it is continuous, if its derivative inside is not negative."""
        math = self.math
        terms = self.terms
        t = law.variable
        self.facts.require_fresh(t, law.start, law.end)
        length = self.facts.sign(math.minus(law.end, law.start))
        require(length, "the segment may run backwards")
        gaps = [math.minus(variable(t), law.start), math.minus(law.end, variable(t))]
        facts = self.facts
        for is_inside, laws in ((False, law.closed), (True, law.inside)):
            segment = Junction(True, [Atom(gap, is_inside) for gap in gaps])
            with step("inside" if is_inside else "closed"):
                facts = Laws(self.dual, Facts(math, segment, facts)).apply(laws)
                for j in terms.moving_with(t, law.function):
                    is_regular = holds(terms.condition(terms.calls[j], smooth=is_inside), facts.sign)
                    require(is_regular, "the segment may leave the domain of a function")
        slope = self.dual.prove(law.proof, facts, terms.derivative(law.function, t))
        rise = math.minus(*(terms.substituted(law.function, t, end) for end in (law.end, law.start)))
        return [Atom(rise, length == slope == POSITIVE)]


# ---- The primal rules ----


class Primal:
    """Each rule shows that f, in the named variables, is at most ``claimed`` at a feasible point, or is unbounded."""

    def __init__(self, problem: Problem, dual: Dual, f: Poly, claimed: Fraction) -> None:
        self.problem = problem
        self.dual = dual
        self.f = f
        self.claimed = claimed
        self.math = problem.math
        self.domain = problem.domain

    def require_feasible(self, sign: Callable[[Poly], int], is_evaluated: bool = False) -> None:
        """Unless the functions are evaluated, their definitions must give them their values."""
        require(is_evaluated or self.problem.is_algebraic, "this proof cannot give each function its value")
        formula = self.problem.stated if is_evaluated else self.problem.formula
        require(holds(formula, sign), "the point is outside the domain, or fails a hypothesis")
        require(holds(self.problem.failure, sign), "the conclusion does not fail at the point")

    def require_whole(self, values: Mapping[int, Poly], radii: Mapping[int, Fraction]) -> None:
        for j in self.problem.integers:
            is_number = j in values and not variables_of(values[j]) and j not in radii
            require(is_number and self.problem.terms.is_whole(values[j]), "an integer variable has no whole value")

    def point(self, node: Record) -> None:
        math = self.math
        t = items(node.parameters, self.problem.count, "the parameters")
        self.require_whole(dict(enumerate(map(affine, t))), {})
        self.require_feasible(lambda f: sign_of(math.value(f, t)))
        value = math.value(self.f, [math.value(form, t) for form in self.problem.forms])
        require(value <= self.claimed, "the value of f at the point does not reach the claim")

    def root(self, node: Record) -> None:
        """The map u -> u - matrix * equations(u) contracts the box into itself, so the equations have a root there."""
        math = self.math
        radii = dict(node.unknowns)
        count = len(node.unknowns)
        require(len(radii) == count and max(radii, default=-1) < len(node.center), "an unknown is repeated or missing")
        require(all(radius > 0 for radius in radii.values()), "a radius is not positive")
        self.require_whole(dict(enumerate(map(affine, node.center))), radii)
        scaled = [affine(c, [(j, radii.get(j, ZERO))]) for j, c in enumerate(node.center)]
        residuals = [math.pulled_back(f, scaled, {(): ONE}) for f in items(node.equations, count, "the equations")]
        for j, row in zip(radii, items(node.matrix, count, "the matrix")):
            move = math.products([affine(entry), f] for entry, f in zip(items(row, count, "each row"), residuals))
            sizes = (max(1, degree(m)) * abs(value) for m, value in math.minus(variable(j), move).items())
            require(math.total(sizes) < 1, "the map is no contraction of the box")
        box = box_formula((j, c - radii.get(j, ZERO), c + radii.get(j, ZERO)) for j, c in enumerate(node.center))
        facts = Facts(math, Junction(True, [box, *map(equation, node.equations)]))
        for fact in node.facts:
            facts.assume(self.dual.fact(fact, facts))
        self.require_feasible(facts.sign)
        room = math.minus(affine(self.claimed), self.problem.on_region(self.f))
        require(facts.sign(room), "the value of f at the root does not reach the claim")

    def evaluation(self, node: Record) -> None:
        """Each parameter gets a value in turn, and the functions are enclosed there."""
        listed = sorted(j for j, _ in node.values)
        require(listed == [*range(len(self.domain.bounds))], "each parameter needs one value")
        radii = dict(node.root.unknowns) if node.root else {}
        self.require_whole(dict(node.values), radii)
        facts = self.at_values(node, radii)
        if node.root:
            self.require_contraction(node, Enclosures(facts, node.precision))
            facts.assume(Junction(True, [*map(equation, node.root.equations)]))
        self.define_sequences(items(node.sequences or [], len(self.problem.sequences), "the sequences"), facts)
        sign = Enclosures(Laws(self.dual, facts).apply(node.laws or []), node.precision).sign
        proofs = items(node.hypotheses or [], len(self.problem.universals), "the hypotheses")
        for position, (universal, proof) in enumerate(zip(self.problem.universals, proofs)):
            with step(f"hypothesis {position}"):
                self.require_for_all(universal, proof, facts)
        self.require_feasible(sign, is_evaluated=True)
        room = self.math.minus(affine(self.claimed), self.problem.on_region(self.f))
        require(sign(room), "the value of f at the point does not reach the claim")

    def place_vectors(self, coordinates: list[list[Fraction]], facts: Facts) -> None:
        """In the Euclidean space of their length."""
        require(len(set(map(len, coordinates))) < 2, "the vectors differ in length")
        for (i, j), entry in self.problem.gram.items():
            pairs = zip(coordinates[i], coordinates[j])
            value = self.math.total(self.math.product([(a, 1), (b, 1)]) for a, b in pairs)
            (index,) = variables_of(self.problem.on_region(entry))
            facts.assume(box_formula([(index, value, value)]))

    def define_sequences(self, recurrences: list[Record], facts: Facts) -> None:
        """Each term is given by earlier ones, so sequences with these values at every integer exist."""
        terms = self.problem.terms
        parameters = set(range(len(self.domain.bounds)))
        universals = []
        for number, recurrence in enumerate(recurrences):
            j = recurrence.variable
            require(terms.is_free_integer(j) and j not in parameters, "the index is no new integer variable")
            require(recurrence.first, "a sequence needs a first value")
            require(terms.free_variables(*recurrence.first) <= parameters, "a first value is not given")
            require(not self.sequence_terms(*recurrence.first), "a first value depends on a sequence")
            require(terms.free_variables(recurrence.following) <= {j, *parameters}, "a term is not given")
            ranges = [call for call in terms.calls_within(recurrence.following) if call.kind in BINDERS]
            require(j not in map(terms.binder, ranges), "the index of the recurrence is captured")
            for other, place in self.sequence_terms(recurrence.following):
                lag = self.math.minus(variable(j), place)
                is_earlier = (lag.get((), ZERO), number) > (ZERO, other.get((), ZERO))
                require(not variables_of(lag) and is_earlier, "a term depends on one that is not earlier")

            def term_is(place: Poly, value: Poly, number: int = number) -> Junction:
                return equation(self.math.minus(terms.find("sequence", affine(ONE * number), place), value))

            for count, value in enumerate(recurrence.first, recurrence.start):
                facts.assume(term_is(affine(ONE * count), value))
            after = box_formula([(j, ONE * (recurrence.start + len(recurrence.first)), None)])
            before = box_formula([(j, None, ONE * recurrence.start)])
            universals.append(Universal([j], after, term_is(variable(j), recurrence.following)))
            universals.append(Universal([j], before, term_is(variable(j), recurrence.first[0])))
        facts.universals = universals
        facts.sequences = recurrences

    def sequence_terms(self, *polynomials: Poly) -> list[Sequence[Poly]]:
        return [call.arguments for call in self.problem.terms.calls_within(*polynomials) if call.kind == "sequence"]

    def require_for_all(self, universal: Universal, proof: Record, facts: Facts) -> None:
        """The body follows from the range, for integers of which nothing else is known."""
        require(len(set(proof.variables)) == len(proof.variables), "a variable is repeated")
        stated = Facts(self.math, Junction(True, [universal.range, universal.body]), facts)
        for j in proof.variables:
            stated.require_fresh(j, is_integer=True)
        values = list(map(variable, proof.variables))
        within = Facts(self.math, self.problem.terms.instance(universal.range, universal, values), facts)
        known = Laws(self.dual, within).apply(proof.laws)
        require(holds(self.problem.terms.instance(universal.body, universal, values), known.sign), "it may fail")

    def at_values(self, node: Record, radii: dict[int, Fraction]) -> Facts:
        """What is known where each parameter has its value, or is within its radius of that."""
        facts = Facts(self.math, TRUE)
        terms = facts.terms = self.problem.terms
        self.place_vectors(items(node.coordinates or [], len(self.problem.vectors), "the coordinates"), facts)
        enclosures = Enclosures(facts, node.precision)
        assigned: set[int] = set()
        for j, value in node.values:
            require(terms.free_variables(value) <= assigned, "a value depends on a variable that has none yet")
            require(not self.sequence_terms(value), "a value depends on a sequence")
            assigned.add(j)
            if j in radii:
                ends = [value.get((), ZERO) - radii[j], value.get((), ZERO) + radii[j]]
            else:
                ends = [None if type(end) is float else end for end in enclosures.of(value)]
                facts.assume(equation(self.math.minus(variable(j), value)))
            facts.assume(box_formula([(j, ends[0], ends[1])]))
        return facts

    def require_contraction(self, node: Record, on_box: Enclosures) -> None:
        """As in ``root``, with the Jacobian enclosed on the box."""
        math = self.math
        terms = self.problem.terms
        radii = dict(node.root.unknowns)
        count = len(node.root.unknowns)
        equations = items(node.root.equations, count, "the equations")
        constants = {j for j, value in node.values if not variables_of(value)}
        require(not self.sequence_terms(*equations), "an equation depends on a sequence")
        require(len(radii) == count and all(radius > 0 for radius in radii.values()), "an unknown is not allowed")
        require(terms.free_variables(*equations) | radii.keys() <= constants, "an equation has a dependent variable")
        for j in {j for f in equations for t in radii for j in terms.moving_with(t, f)}:
            require(holds(terms.condition(terms.calls[j], smooth=True), on_box.sign), "a function is not smooth")
        at_center = Enclosures(self.at_values(node, {}), node.precision)
        intervals = on_box.intervals
        # Each column holds what the equations contribute to the size of a row: at the centre, and along each unknown.
        columns = {None: [at_center.of(f) for f in equations]} | {
            t: [on_box.of(math.times(affine(radius), terms.derivative(f, t))) for f in equations]
            for t, radius in radii.items()
        }
        for j, row in zip(radii, items(node.root.matrix, count, "the matrix")):
            size = exactly(0)
            for t, column in columns.items():
                entry = exactly(int(t == j))
                for weight, value in zip(items(row, count, "each row"), column):
                    entry = intervals.plus(entry, intervals.times(exactly(-weight), value)) if weight else entry
                size = intervals.plus(size, intervals.absolute(entry))
            require(size.high < 1, "the map is no contraction of the box")

    def curve(self, node: Record) -> None:
        """The points values(s) / denominator(s) are feasible for all large s, and f falls without bound along them."""
        require(self.problem.is_algebraic, "this proof cannot give each function its value")
        require(not self.problem.integers, "a curve need not keep to the integers")
        require(variables_of(node.denominator, *node.values) <= {0}, "the curve has more than one parameter")

        def leading(f: Poly) -> tuple[int, Fraction]:
            return max([(degree(monomial), value) for monomial, value in f.items()], default=(0, ZERO))

        def along(f: Poly) -> tuple[int, Fraction]:
            return leading(self.math.pulled_back(f, node.values, node.denominator))

        order, coefficient = leading(node.denominator)
        require(coefficient > 0, "the denominator is not positive in the end")
        require(holds(self.problem.formula, lambda f: sign_of(along(f)[1])), "the curve does not stay feasible")
        f = self.problem.on_region(self.f)
        growth, slope = along(f)
        require(slope < 0 and growth > order * max(map(degree, f)), "f does not fall without bound on the curve")

    def escape(self, node: Record) -> None:
        """One parameter runs to infinity, or to a root of the gauge, through feasible points on which f falls."""
        math = self.math
        problem = self.problem
        j = node.variable
        require(problem.is_algebraic and not problem.integers, "only real numbers and algebraic functions may escape")
        listed = sorted([j, *(k for k, _ in node.values)])
        require(listed == [*range(len(self.domain.bounds))], "each other parameter needs one value")
        require(variables_of(node.gauge) == {j}, "the gauge is not a function of the parameter that runs")
        fall = negative(math.power(problem.on_region(self.f), node.order))
        facts = Facts(math, Atom(node.gauge, bool(node.between)))
        facts.terms = problem.terms
        if node.between:
            first, last = (math.compose(node.gauge, {j: affine(end)}).get((), ZERO) for end in node.between)
            require(first > 0 >= last, "the gauge does not fall to 0")
            facts.assume(box_formula([(j, min(node.between), max(node.between))]))
            room = math.minus(math.times(fall, node.gauge), affine(ONE))
        else:
            require(max(map(degree, node.gauge)) == 1, "the gauge is not linear")
            room = math.minus(fall, node.gauge)
        assigned = {j}
        for k, value in node.values:
            require(problem.terms.free_variables(value) <= assigned, "a value depends on a variable that has none yet")
            assigned.add(k)
            facts.assume(equation(math.minus(variable(k), value)))
        sign = Laws(self.dual, facts).apply(node.laws).sign
        self.require_feasible(sign, is_evaluated=True)
        require(sign(room), "f is not shown to fall without bound")

    def ray(self, node: Record) -> None:
        """The point t * sqrt(ratio) of a sphere, where f - claimed = even + odd * sqrt(ratio)."""
        math = self.math
        t = items(node.parameters, self.problem.count, "the parameters")
        require(self.domain.kind == "sphere" and any(t), "a ray needs a sphere and a direction")
        ratio = self.domain.radius_squared / math.total(math.product([(value, 2)]) for value in t)
        line = [affine(ZERO, [(0, value)]) for value in t]
        on_line = math.compose(self.f, [math.compose(form, line) for form in self.domain.forms])
        terms = [(degree(m) % 2, math.product([(c, 1), (ratio, degree(m) // 2)])) for m, c in on_line.items()]
        even, odd = (math.total(value for own, value in terms if own == parity) for parity in (0, 1))
        math.pay(4, bits(even, odd, self.claimed, ratio))
        room = self.claimed - even
        require(odd * abs(odd) * ratio <= room * abs(room), "f on the ray does not reach the claim")

    def require_mean(self, mean: Fraction) -> None:
        require(mean <= self.claimed, "the value of f on average does not reach the claim")

    def exponents(self, node: Record) -> list[tuple[Fraction, Fraction]]:
        eta, beta = (items(row, len(self.domain.forms), "eta and beta") for row in (node.eta, node.beta))
        require(min([node.power, *eta, *beta]) >= 0, "an exponent is negative")
        return [(node.power * a, node.power * b) for a, b in zip(eta, beta)]

    def beta(self, node: Record) -> None:
        """E f(X) for independent X_i = low + (high - low) U_i, with U_i of density proportional to u^a (1-u)^b."""
        require(self.domain.is_plain_box, "beta distributions need a box")
        math = self.math
        exponents = self.exponents(node)
        moments = {}
        for i, e in {pair for monomial in self.f for pair in monomial}:
            low, high = self.domain.bounds[i]
            a, b = exponents[i]
            unit = [ONE]
            math.pay(e, e * bits(a + b + e), bits(a + b + e))
            for j in range(e):
                unit.append(unit[j] * (a + 1 + j) / (a + b + 2 + j))
            expansion = math.power(affine(low, [(i, high - low)]), e)
            moments[i, e] = math.total(math.product([(c, 1), (unit[degree(m)], 1)]) for m, c in expansion.items())
        terms = (math.product([(c, 1), *((moments[pair], 1) for pair in m)]) for m, c in self.f.items())
        self.require_mean(math.total(terms))

    def density(self, node: Record) -> None:
        """The density is a product of powers of the frame's sides, which are not negative on the domain."""
        math = self.math
        measure = Measure(self.domain)
        sides = []
        frame = items(node.frame, len(self.domain.forms), "the frame")
        for ends, exponents, *forms in zip(frame, self.exponents(node), self.domain.forms, measure.forms):
            for end, sign, exponent in zip(ends, (ONE, -ONE), exponents):
                side, moment_side = (math.compose(affine(-sign * end, [(0, sign)]), [form]) for form in forms)
                require(measure.stays_above_zero(side), "the frame does not contain the domain")
                require(exponent.denominator == 1, "an exponent is not a whole number")
                sides += [(moment_side, exponent.numerator)] if exponent else []
        self.require_mean(measure.mean(self.f, {(): ONE}, sides))

    def square(self, node: Record) -> None:
        """The density is a square."""
        require(max(variables_of(node.root), default=-1) < self.problem.count, "a variable of the root is unknown")
        self.require_mean(Measure(self.domain).mean(self.f, self.math.times(node.root, node.root), []))


class Measure:
    """The uniform measure on a compact region."""

    def __init__(self, domain: Domain) -> None:
        self.math = domain.math
        self.kind = domain.kind
        self.bounds = domain.bounds
        self.radius_squared = domain.radius_squared
        self.forms = [self.moment_form(form) for form in domain.forms]
        self.factors: dict[tuple[int, int], Fraction] = {}

    def moment_form(self, form: Poly) -> Poly:
        """On a simplex, t_last = 1 - sum(t) is brought in where that saves terms."""
        count = len(self.bounds)
        if self.kind != "simplex" or 2 * len(form) <= count:
            return form
        at_vertices = [form.get((), ZERO) + form.get(((j, 1),), ZERO) for j in range(count + 1)]
        usual = Counter(reversed(at_vertices)).most_common(1)[0][0]
        return affine(usual, enumerate(value - usual for value in at_vertices))

    def mean(self, f: Poly, square: Poly, sides: list[tuple[Poly, int]]) -> Fraction:
        """The mean of f against the density square * the product of the powers of the sides."""
        mass = self.weighted(square, sides)
        require(mass > 0, "the density vanishes on the domain")
        return self.weighted(self.math.times(self.math.compose(f, self.forms), square), sides) / mass

    def stays_above_zero(self, form: Poly) -> bool:
        """Whether an affine form in the parameters is nonnegative on the region."""
        offset = form.get((), ZERO)
        slopes = {m[0][0]: value for m, value in form.items() if m}
        if self.kind == "box":
            return offset + self.math.total(min(s * end for end in self.bounds[j]) for j, s in slopes.items()) >= 0
        if self.kind == "simplex":
            return offset + min([ZERO, *slopes.values()]) >= 0
        if self.kind in ("ball", "sphere"):
            return offset >= 0 and offset**2 >= self.radius_squared * self.math.total(s * s for s in slopes.values())
        unknown("measure")

    def factor(self, j: int, exponent: int) -> Fraction:
        """The uniform mean of t^a is weight(|a|) * the product of factor(j, a_j)."""
        if (j, exponent) not in self.factors:
            low, high = self.bounds[j] if self.kind == "box" else (ZERO, ZERO)
            self.math.pay(1, exponent * (bits(low, high) + exponent.bit_length()))
            if self.kind == "simplex":
                value = Fraction(factorial(exponent))
            elif self.kind in ("ball", "sphere"):
                value = ZERO if exponent % 2 else Fraction(prod(range(1, exponent, 2)))
            elif self.kind == "box" and low == high:
                value = low**exponent
            elif self.kind == "box":
                value = (high ** (exponent + 1) - low ** (exponent + 1)) / (high - low) / (exponent + 1)
            else:
                unknown("measure")
            self.factors[j, exponent] = value
        return self.factors[j, exponent]

    def weight(self, total: int) -> Fraction:
        count = len(self.bounds)
        self.math.pay(1, total * (bits(self.radius_squared) + (count + total).bit_length()))
        if self.kind == "box":
            return ONE
        if self.kind == "simplex":
            return ONE / prod(range(count + 1, count + total + 1))
        first = {"ball": count + 2, "sphere": count}.get(self.kind) or unknown("measure")
        return self.radius_squared ** (total // 2) / prod(range(first, first + total, 2))

    def integral(self, f: Poly, single: dict[int, Poly], top: int = MAX_INDEX) -> dict[int, Fraction]:
        """The uniform mean of f times the polynomials single[j] in t_j, split by total degree, up to ``top``.

        The variables are integrated one after another. A series is a polynomial whose exponent is the degree so far.
        """
        math = self.math

        def integrated(series: Poly, j: int, shift: int) -> Poly:
            own = {degree(m) + shift: value for m, value in single.get(j, {(): ONE}).items()}
            moments = {power_of(0, e): math.product([(c, 1), (self.factor(j, e), 1)]) for e, c in own.items()}
            return {m: value for m, value in math.times(series, moments).items() if degree(m) <= top}

        result: Poly = {}
        if single:
            untouched: Poly = {(): ONE}  # the series of the terms whose first variable is still to come
            begun: dict[Any, Poly] = {(): affine(f.get((), ZERO))}  # the others', by the rest of their monomial
            for j in sorted({*single, *variables_of(f)}):
                math.pay(len(f) // 10)
                for monomial in (m for m in f if m and m[0][0] == j):
                    math.add_to(begun.setdefault(monomial, {}), math.times(untouched, {(): f[monomial]}))
                following: dict[Any, Poly] = {}
                for m, series in begun.items():
                    shift, rest = (m[0][1], m[1:]) if m and m[0][0] == j else (0, m)
                    math.add_to(following.setdefault(rest, {}), integrated(series, j, shift))
                begun = following
                untouched = integrated(untouched, j, 0)
            result = begun[()]
        else:
            for m, value in f.items():
                moment = math.product([(value, 1), *((self.factor(*pair), 1) for pair in m)])
                math.add_to(result, {power_of(0, degree(m)): moment})
        return {degree(m): math.product([(value, 1), (self.weight(degree(m)), 1)]) for m, value in result.items()}

    def weighted(self, f: Poly, sides: list[tuple[Poly, int]]) -> Fraction:
        """The uniform mean of f times the product of the powers of some affine forms."""
        math = self.math
        total = sum(exponent for _, exponent in sides)
        slanted = [(form, exponent) for form, exponent in sides if len(variables_of(form)) != 1]
        require(total <= MAX_EXPONENT, f"the degree of the density is above {MAX_EXPONENT}")
        math.pay(total * total // 2, total * max((bits(*form.values()) for form, _ in sides), default=0))
        if len(sides) == len(slanted) == 1:
            return self.weighted_by_power(f, *sides[0])
        used = len(variables_of(*(form for form, _ in slanted)))
        count = sum(exponent for _, exponent in slanted)
        math.pay(comb(used + count, used) * count // (used + 1))
        single: dict[int, Poly] = {}
        for form, exponent in sides:
            if len(variables_of(form)) == 1:
                (j,) = variables_of(form)
                single[j] = math.times(single.get(j, {(): ONE}), math.power(form, exponent))
        mixed = math.times(*(form for form, exponent in slanted for _ in range(exponent)))
        return math.total(self.integral(math.times(f, mixed), single).values())

    def weighted_by_power(self, f: Poly, form: Poly, n: int) -> Fraction:
        """(c + s.t)^n is the sum over k of n!/(n-k)! c^(n-k) times the part of degree k in exp(s.t), a product."""
        constant = form.get((), ZERO)
        slopes = {m[0][0]: value for m, value in form.items() if m}
        series = {j: {power_of(j, e): s**e / factorial(e) for e in range(n + 1)} for j, s in slopes.items()}
        result = ZERO
        for d in set(map(degree, f)):
            parts = self.integral({m: value for m, value in f.items() if degree(m) == d}, series, d + n)
            result += sum(parts.get(d + k, ZERO) * perm(n, k) * constant ** (n - k) for k in range(n + 1))
        return result


# ---- Format 1 ----


def from_format_1(certificate: Record, domain: Domain) -> Record:
    """The proofs in the terms of format 2. Nothing here is trusted, since the dual rules then check the result."""
    outer = certificate.proof.outer
    claim = certificate.claim
    math = domain.math
    outer_end = "upper" if claim.sense == "max" else "lower"
    require(outer or getattr(claim, outer_end) is None, f"{outer_end} bound: the proof is missing")
    reach = outer.reach if outer else None
    sides = domain.bounds if reach is None else [(-reach, reach)] * len(domain.bounds)

    def proved(f: Poly, proof: Record | None = None) -> Record:
        return Record(type="proved", polynomial=f, proof=proof)

    def term(indices: list[int], root: Poly | None = None) -> Record:
        squares = None if root is None else Record(basis=[root], vectors=[[1]], dominant=None)
        return Record(weight=ONE, facts=indices, squares=squares)

    def identity(facts: list[Record], terms: list[Record], equations: list[Record] | None = None) -> Record:
        return Record(type="identity", facts=facts, terms=terms, equations=equations, multiplier=None, rest=None)

    def projection(variables: Any) -> Record:
        whole_constraint = proved(domain.constraint(range(len(sides))))
        return proved(domain.constraint(variables), identity([whole_constraint], [term([0])]))

    def barycentric(f: Poly) -> Record:
        """An instance of a lemma on the form of f in the coordinates 1 - (the sum of its variables), and those."""
        used = sorted(variables_of(f))
        shifted = math.compose(f, {j: variable(place) for place, j in enumerate(used, 1)})
        one = affine(ZERO, ((j, ONE) for j in range(len(used) + 1)))
        form = affine(ZERO)
        for current in range(max(map(degree, f), default=0) + 1):
            math.pay(len(f), each=4)
            form = math.add_to(math.times(form, one), {m: c for m, c in shifted.items() if degree(m) == current})
        lemmas.append(Record(hypotheses=[({m: ONE}, False) for m in one], polynomial=form, proof=None))
        values = [domain.constraint(used), *map(variable, used)]
        premises = [projection(used).proof, *[None] * len(used)]
        return Record(type="instance", lemma=len(lemmas) - 1, values=values, denominator=None, premises=premises)

    def subdivision(f: Poly, reason: Record) -> Record:
        require(all(j < len(sides) and None not in sides[j] for j in reason.variables), "a variable has no bounds")
        box = [(j, *sides[j]) for j in reason.variables]
        constraints = [projection(reason.variables)] if reason.use_constraint else []
        return proved(f, Record(type="subdivision", box=box, constraints=constraints, steps=reason.steps))

    lemmas: list[Record] = []
    facts: list[Record] = []
    terms = []
    equations = []
    for entry in outer.terms if outer else []:
        reason = entry.reason
        constraint = [domain.constraint(range(len(sides)))] if entry.times_constraint else []
        if reason.type == "vanishes":
            cofactor = math.times(entry.root, entry.root, entry.factor)
            equations.append(Record(cofactor=cofactor, equation=math.times(*constraint)))
            continue
        first = len(facts)
        if reason.type == "barycentric":
            facts.append(barycentric(entry.factor))
        elif reason.type == "subdivision" and reason.variables:
            facts.append(subdivision(entry.factor, reason))
        elif reason.type in ("termwise", "subdivision"):
            facts.append(proved(entry.factor))
        else:
            unknown("reason")
        facts += map(proved, constraint)
        terms.append(term(list(range(first, len(facts))), entry.root))
    return Record(primal=certificate.proof.inner, dual=identity(facts, terms, equations), lemmas=lemmas, reach=reach)


# ---- The claim ----


class Theorem(NamedTuple):
    sense: str
    lower: Fraction | None
    upper: Fraction | None
    words: str
    status: str | None
    relation: str | None


def parsed(data: Any, effort: int = 1) -> tuple[Record, Problem]:
    """A certificate of any version in the terms of the latest, and its problem. No proof is checked yet."""
    is_ours = isinstance(data, dict) and data.get("format") == "exactbounds certificate"
    require(is_ours, "format: this is not an exactbounds certificate")
    version = data.get("version")
    require(type(version) is int and version in FORMATS, "version: it is unknown here; a newer checker may be needed")
    math = Arithmetic(data, effort)
    with step(f"version {version}"):
        certificate = read(data, {"format": "text", "version": "integer"} | FORMATS[version], math)
    if version < 3:
        certificate.problem.conclusion = None
        certificate.problem.integers = None
        certificate.problem.sequences = None
        certificate.problem.vectors = None
        certificate.proof.terms = None
    if version == 1:
        certificate.problem.hypotheses = certificate.claim.status = certificate.claim.relation = None
        terms = certificate.problem.objective.items()
        certificate.problem.objective = dict(sorted(terms, key=lambda term: -degree(term[0])))  # to be printed so
    with step("problem"):
        problem = Problem(certificate.problem, math)
    with step("terms"):
        problem.add_terms(certificate.proof.terms or [])
    if version == 1:
        require(problem.is_plain, "problem: format 1 has no infinite sides")
        with step("proof"):
            certificate.proof = from_format_1(certificate, problem.domain)
    return certificate, problem


def check(data: Any, effort: int = 1) -> Theorem:
    """What the certificate proves. Raises Rejected unless it proves its claim."""
    return theorem(*parsed(data, effort))


def theorem(certificate: Record, problem: Problem) -> Theorem:
    claim = certificate.claim
    if certificate.problem.conclusion:
        check_conclusion(claim, certificate.proof, problem)
    else:
        check_objective(certificate, problem)
    with step("claim"):
        words = in_words(certificate, problem)
    return Theorem(claim.sense, claim.lower, claim.upper, words, claim.status, claim.relation)


def check_conclusion(claim: Record, proof: Record, problem: Problem) -> None:
    """A formula holds for all points if no point meets its negation, and fails if one does."""
    has_status_alone = (claim.sense, claim.lower, claim.upper, claim.relation) == ("min", None, None, None)
    require(has_status_alone, "claim: a conclusion has a status and the sense 'min', and nothing else")
    dual = Dual(problem.math, proof.lemmas or [])
    with step("conclusion"):
        if claim.status == "refuted":
            require(proof.primal and proof.primal.type in ("point", "root", "evaluation"), "a refutation needs a point")
            getattr(Primal(problem, dual, {}, ZERO), proof.primal.type)(proof.primal)
        elif claim.status == "proved":
            facts = Facts(problem.math, problem.failure, known_facts(problem, proof.reach))
            dual.prove(proof.dual, facts, {(): -ONE})
        elif claim.status == "vacuous":
            dual.prove(proof.dual, known_facts(problem, proof.reach), {(): -ONE})
        else:
            unknown("status")


def check_objective(certificate: Record, problem: Problem) -> None:
    claim = certificate.claim
    proof = certificate.proof
    math = problem.math
    status = claim.status
    relation = claim.relation
    with step("claim"):
        require_sensible(claim, certificate.problem.objective)
    # A maximum is minus the minimum of -f.
    ends = [("lower", claim.lower), ("upper", claim.upper)]
    (dual_name, least), (primal_name, reached) = ends if claim.sense == "min" else ends[::-1]
    f = problem.objective if claim.sense == "min" else negative(problem.objective)
    if claim.sense != "min":
        least, reached = (None if end is None else -end for end in (least, reached))
    dual = Dual(math, proof.lemmas or [])
    needed = POSITIVE if relation in (">", "<") else NONNEGATIVE  # for the inequality to hold
    if reached is not None or status in ("refuted", "feasible", "unbounded"):
        with step(f"{primal_name} bound"):
            require(proof.primal, "the proof is missing")
            kind = proof.primal.type
            is_curve = kind in ("curve", "escape")
            require(is_curve == (status == "unbounded"), "a curve proves that f is unbounded, and only that")
            require(is_curve == (reached is None), "a curve gives no bound, and every other proof needs one")
            require(
                problem.is_plain or is_curve or kind in ("point", "root", "evaluation"),
                "this proof needs a compact domain alone",
            )
            rule = getattr(Primal(problem, dual, f, reached), kind, None) or unknown("rule")
            rule(proof.primal)
            if status == "refuted":
                require(sign_of(reached) < needed, "it does not refute the inequality")
    if status in ("infeasible", "vacuous"):
        with step(status):
            dual.prove(proof.dual, known_facts(problem, proof.reach), {(): -ONE})
    if least is not None or status == "proved":
        with step(f"{dual_name} bound"):
            require(least is not None, "it is missing")
            goal = math.minus(problem.on_region(f), affine(least))
            sign = dual.prove(proof.dual, known_facts(problem, proof.reach), goal)
            if status == "proved":
                require(least > 0 or (least == 0 and sign >= needed), "it does not prove the inequality")


def require_sensible(claim: Record, objective: Any) -> None:
    require(claim.sense in ("min", "max"), "the sense must be 'min' or 'max'")
    is_verdict = claim.status in ("proved", "refuted", "vacuous")
    require(is_verdict or claim.status in (None, "feasible", "infeasible", "unbounded"), "the status is unknown")
    require(claim.status or (claim.lower, claim.upper) != (None, None), "nothing is claimed")
    relations = [None] if not is_verdict else [">=", ">"] if claim.sense == "min" else ["<=", "<"]
    require(claim.relation in relations, "the relation does not suit the status and the sense")
    require(not is_verdict or getattr(objective, "type", None) == "-", "the objective must be one side minus the other")


def known_facts(problem: Problem, reach: Fraction | None) -> Facts:
    """The problem's formula. A ball or sphere also lies in the cube from -reach to reach."""
    facts = Facts(problem.math, problem.formula)
    facts.terms = problem.terms
    facts.universals = problem.universals
    domain = problem.domain
    if reach is not None:
        require(domain.kind in ("ball", "sphere"), "only a ball or sphere has a reach")
        require(reach > 0 and reach**2 >= domain.radius_squared, "the reach is below the radius")
        facts.assume(box_formula((j, -reach, reach) for j in range(len(domain.bounds))))
    return facts


def show(value: Fraction | int) -> str:
    """As str(), which refuses more than 4,300 digits."""
    if value < 0 or value.denominator > 1:
        return "-" + show(-value) if value < 0 else f"{show(value.numerator)}/{show(value.denominator)}"
    half = value.numerator.bit_length() // 7
    return str(value) if half < 250 else show(value // 10**half) + show(value % 10**half).zfill(half)


def listed(values: list[Any]) -> str:
    return "(" + ", ".join(listed(value) if isinstance(value, list) else show(value) for value in values) + ")"


def interval_words(low: Fraction | None, high: Fraction | None) -> str:
    return f"{'(-inf' if low is None else '[' + show(low)}, {'inf)' if high is None else show(high) + ']'}"


def name_words(name: str) -> str:
    """A name that could pass for another, or for part of a formula, is quoted and escaped."""
    letter = "A-Za-zÀ-ÖØ-öø-ÿα-θκ-μξπ-τφ-ωΓΔΘΛΞΠΣΦΨΩ"
    is_plain = re.fullmatch(f"[{letter}][{letter}0-9_#@]*", name)
    is_word = name in VARIANTS["expression"] or name in ("inf", "sup", "and", "or", "fails")
    return name if is_plain and not is_word else ascii(name)


SUM, QUOTIENT, PRODUCT, POWER, NAME = range(5)  # how tightly a text binds


def sum_words(parts: list[str]) -> str:
    return parts[0] + "".join(f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:])


def polynomial_words(f: Poly, names: list[str]) -> tuple[str, int]:
    terms = []
    tightness = NAME
    for monomial, value in (f or {(): ZERO}).items():
        factors = [show(abs(value))] if abs(value) != 1 or not monomial else []
        factors += [names[i] if exponent == 1 else f"{names[i]}^{exponent}" for i, exponent in monomial]
        terms.append(("-" if value < 0 else "") + "*".join(factors))
        if len(f) > 1 or value < 0:
            tightness = SUM
        elif value.denominator > 1:
            tightness = QUOTIENT
        elif len(factors) > 1:
            tightness = PRODUCT
        elif degree(monomial) > 1:
            tightness = POWER
    return sum_words(terms), tightness


def expression_words(expression: Any, names: list[str], tightness: int = SUM) -> str:
    """In brackets unless it binds at least this tightly. So a/b*c, which is often misread, becomes (a/b)*c."""

    def parts(*tightnesses: int) -> list[str]:
        return [expression_words(part, names, own) for part, own in zip(expression.of, cycle(tightnesses))]

    if isinstance(expression, dict):
        text, own = polynomial_words(expression, names)
    elif expression.type == "+":
        text = sum_words(parts(SUM))
        own = SUM
    elif expression.type == "-":
        text = " - ".join(parts(SUM, QUOTIENT))
        own = SUM
    elif expression.type == "*" and len(expression.of) > 1 and expression.of[0] == {(): -ONE}:
        text = "-" + "*".join(parts(PRODUCT)[1:])
        own = SUM
    elif expression.type == "*":
        text = "*".join(parts(PRODUCT))
        own = PRODUCT
    elif expression.type == "/":
        text = "/".join(parts(PRODUCT, POWER))
        own = QUOTIENT
    elif expression.type == "^":
        text = f"{parts(NAME)[0]}^{expression.exponent}"
        own = POWER
    elif expression.type == "power":
        text = "^".join(parts(NAME))
        own = POWER
    elif expression.type in ("index", "vector"):
        text = name_words(expression.name)
        own = NAME
    elif expression.type == "sequence":
        text = f"{name_words(expression.name)}({parts(SUM)[0]})"
        own = NAME
    elif expression.type in BINDERS:
        body, first, last = parts(SUM)
        text = f"{expression.type}({body}, {name_words(expression.index)}, {first}, {last})"
        own = NAME
    elif expression.type == "pi":
        text = "pi"
        own = NAME
    elif expression.type in (*ALGEBRAIC, *ANALYTIC, *DERIVED, "factorial", "binomial", "dot", "norm"):
        text = f"{expression.type}({', '.join(parts(SUM))})"
        own = NAME
    else:
        unknown("function")
    return text if own >= tightness else f"({text})"


def formula_words(formula: Record, names: list[str]) -> str:
    if formula.type in RELATIONS:
        return f" {formula.type} ".join(expression_words(side, names) for side in formula.of)
    if formula.type == "forall":
        within, body = (formula_words(part, names) for part in formula.of)
        return f"({body} for all integers {name_words(formula.index)} with {within})"
    if formula.type in ("and", "or"):
        parts = [formula_words(part, names) for part in formula.of]
        return "(" + (f" {formula.type} ".join(parts) or ("0 = 0" if formula.type == "and" else "0 = 1")) + ")"
    unknown("relation")


def in_words(certificate: Record, problem: Problem) -> str:
    claim = certificate.claim
    objective = certificate.problem.objective
    is_verdict = claim.status in ("proved", "refuted", "vacuous")
    names = [name_words(name) if name != "f" or is_verdict else "'f'" for name in problem.names]
    unknowns = [f"({', '.join(names)}) in {problem.domain.words}"] if names or not problem.vectors else []
    if problem.sequences:
        unknowns.append(f"real sequences ({', '.join(map(name_words, problem.sequences))})")
    if problem.vectors:
        unknowns.append(f"vectors ({', '.join(map(name_words, problem.vectors))}) in a real inner-product space")
    points = " and ".join(unknowns)
    optimum = claim.sense if problem.is_plain else {"min": "inf", "max": "sup"}[claim.sense]
    if is_verdict:
        conclusion = certificate.problem.conclusion or Record(type=claim.relation, of=objective.of)
        lines = [formula_words(conclusion, names) + " fails" * (claim.status == "refuted")]
        lines += [f"for {'some' if claim.status == 'refuted' else 'all'} {points}"]
    elif claim.status in ("feasible", "infeasible"):
        lines = [f"there is {'a' if claim.status == 'feasible' else 'no'} point {points}"]
    else:
        ends = [None if end is None else show(end) for end in (claim.lower, claim.upper)]
        bounds = " <= ".join(filter(None, [ends[0], f"{optimum} f", ends[1]]))
        unbounded = f"f is unbounded {'below' if claim.sense == 'min' else 'above'}"
        lines = [unbounded if claim.status else bounds, f"where f = {expression_words(objective, names)}"]
        lines += [f"over {points}" + ", of any dimension" * bool(problem.vectors)]
    lines += [f"with {names[j]} an integer" for j in problem.integers]
    lines += [f"with {formula_words(formula, names)}" for formula in certificate.problem.hypotheses or []]
    lines += [f"with {formula_words(formula, names)}, for it to be defined" for formula in problem.conditions]
    return "\n".join(lines + ["vacuously: there is no such point"] * (claim.status == "vacuous"))


def main(arguments: list[str]) -> int:
    try:
        if len(arguments) not in (1, 2) or not re.fullmatch("[0-9]{0,9}", "".join(arguments[1:])):
            raise OSError("usage: python check.py FILE [EFFORT]")
        words = check(load(arguments[0]), int("".join(arguments[1:]) or 1)).words
    except (Rejected, OSError) as error:
        status = 3 if isinstance(error, OutOfEffort) else 1 if isinstance(error, Rejected) else 2
        print({1: "rejected: ", 2: "", 3: "not checked: "}[status] + str(error), file=sys.stderr)
        return status
    sys.stdout.buffer.write(f"verified: {words}\n".encode(sys.stdout.encoding or "utf-8", "backslashreplace"))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
