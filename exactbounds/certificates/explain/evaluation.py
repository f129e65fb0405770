"""Where a claim with functions fails, from the rule ``evaluation``."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from .. import check
from .formulas import Formulas
from .notation import EQUALS, Math, Part, TextLine
from .statement import CertifiedClaim

_DIGITS = 6


def evaluation_lines(statement: CertifiedClaim) -> Iterator[TextLine]:
    problem = statement.problem
    node = statement.record.proof.primal
    formulas = Formulas(statement)
    radii = dict(node.root.unknowns) if node.root else {}
    yield TextLine(["It fails at:" if node.values else "It fails:"])
    for j, value in node.values:
        parts: list[Part] = [statement.names.variable(j), EQUALS, formulas.shown(formulas.of(value))]
        if j in radii:
            parts += [", up to an error of ", _rounded(radii[j], ROUND_CEILING)]
        yield TextLine(parts, 1)
    yield from statement.legend(set())
    if statement.record.problem.conclusion:
        return
    primal = check.Primal(problem, check.Dual(problem.math, []), problem.objective, check.ZERO)
    low, high = check.Enclosures(primal.at_values(node, radii), node.precision).of(problem.on_region(problem.objective))
    words: list[Part] = ["where the left side minus the right side is between "]
    yield TextLine([*words, _rounded(low, ROUND_FLOOR), " and ", _rounded(high, ROUND_CEILING), "."], 1)


def _rounded(value: Any, rounding: str) -> Math:
    if isinstance(value, float) and math.isinf(value):
        return Math(str(value), "-" * (value < 0) + r"\infty")
    text = f"{Context(prec=_DIGITS, rounding=rounding).divide(value.numerator, value.denominator):g}"
    digits, _, exponent = text.partition("e")
    return Math(text, rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits)
