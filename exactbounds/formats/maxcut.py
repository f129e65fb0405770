"""Max-cut edge lists: a line "n m", then m lines "i j w". Maximise the sum of w (x_i + x_j - 2 x_i x_j)."""

from __future__ import annotations

from itertools import islice

from ..core import limits, polynomial
from ..core.errors import InputError
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, require_short
from .fields import rows
from .statement import StatedProblem


def looks_like(text: str) -> bool:
    lengths = [len(row) for row in islice(rows(text), 2)]
    return lengths[:1] == [2] and lengths[1:] != [1]


def read(text: str) -> StatedProblem:
    lines = rows(text)
    if (header := next(lines, None)) is None:
        raise InputError("there are no numbers in the file")
    if len(header) != 2:
        raise header[0].error(f"the header must be the numbers of nodes and of edges, but has {len(header)} fields")
    nodes = header[0].whole("the number of nodes, which are the variables,", 1, limits.MAX_VARIABLES)
    edges = header[1].whole("the number of edges", 0, limits.MAX_TERMS)
    tally = limits.DigitTally()
    f: Polynomial = {}
    seen = 0
    row = header
    for seen, row in enumerate(lines, 1):
        if seen > edges:
            raise row[0].error(f"there are more edges than the {edges} that the header on line {header[0].line} says")
        if len(row) != 3:
            raise row[0].error(f"an edge is two nodes and a weight, but this line has {len(row)} fields")
        i, j = sorted(field.whole("a node", 1, 10**100) - 1 for field in row[:2])
        if j >= nodes or i == j:
            raise row[0].error(f"the edge must join two different nodes from 1 to {nodes}")
        cut: Polynomial = {((i, 1),): ONE, ((j, 1),): ONE, ((i, 1), (j, 1)): -2 * ONE}
        polynomial.accumulate(f, cut, weight := row[2].number("the weight", tally))
        for monomial in cut if weight.denominator > 1 else ():
            require_short(f.get(monomial, ONE), "a coefficient")
    if seen < edges:
        raise InputError(
            f"line {row[0].line}: the file is truncated: the header says {edges} edges, but only {seen} follow"
        )
    variables = tuple(f"x{index + 1}" for index in range(nodes))
    return StatedProblem("max", variables, f, binary=set(range(nodes)))
