"""The paper's tables, and the corrected values where they are wrong."""

from fractions import Fraction
from functools import cache

import pytest
import sympy
from oracles import compositions, fraction, integral

import exactbounds as eb
from exactbounds import paper
from exactbounds.paper.recompute import tied_bounds

entries = cache(paper.recompute)


def is_known_error(entry):
    return (
        (entry.table in ("handelman", "power") and (entry.function, entry.n) == ("rosenbrock", 3))
        or (
            entry.function == "styblinski_tang"
            and (entry.quantity == "minimum" or (entry.k == 1 and entry.power in (3, 4, 5)))
        )
        or (entry.function == "matyas" and entry.k == 45 and entry.quantity.startswith("f at"))
    )


@pytest.mark.parametrize(
    ("table", "count"), [("functions", 12), ("handelman", 416), ("power", 150), ("sos", 78), ("points", 100)]
)
def test_tables_agree_except_where_the_paper_is_wrong(table, count):
    assert len(entries(table)) == count
    assert [entry.agrees for entry in entries(table)] == [not is_known_error(entry) for entry in entries(table)]


def test_agreement_means_within_the_printed_digits():
    for entry in entries("handelman"):
        assert entry.agrees == (
            abs(entry.computed / Fraction(entry.printed) - 1) < 1.5e-4
            or abs(entry.computed - Fraction(entry.printed)) < 0.001
        )


def test_rosenbrock_in_three_variables_is_printed_too_low():
    f, xs = paper.rosenbrock(3), sympy.symbols("x1:4")
    densities = [sympy.prod(x**a * (1 - x) ** b for x, a, b in zip(xs, both, both[3:])) for both in compositions(1, 6)]
    direct = min(fraction(integral(f * density, xs, "cube") * 2) for density in densities)
    assert eb.handelman_bound(f, 1).value == direct == Fraction(349739271562, 439453125)
    assert eb.handelman_bound(f, 50).value == Fraction(114317563469698, 1890087890625)
    wrong = [
        entry for entry in entries("handelman") + entries("power") if (entry.function, entry.n) == ("rosenbrock", 3)
    ]
    assert all(entry.computed > Fraction(entry.printed) for entry in wrong)


def test_styblinski_tang_corrected():
    gaps = [round(float(entry.computed), 3) for entry in entries("power") if entry.n == 2 and entry.agrees is False]
    assert gaps == [21.791, 22.891, 24.039]
    found = eb.minimize(paper.styblinski_tang(1), tol="1e-15")
    assert (round(float(found.upper), 7), round(float(found.point().x[0]), 7)) == (-39.1661657, 0.2096466)


def test_matyas_ties():
    assert len(list(tied_bounds(eb.handelman_bound(paper.matyas(), 20)))) == 11
    tied = list(tied_bounds(eb.handelman_bound(paper.matyas(), 45)))
    assert [(round(float(b.mode().value), 4), round(float(b.mean().value), 4)) for b in tied] == [(0.0491, 0.0416)] * 4


def test_random_samples_are_not_judged():
    assert len(entries("sampling")) == 132 and {entry.agrees for entry in entries("sampling")} == {None}
