"""The search on simplices, balls and spheres: its moment tables, and its float filter against the definition."""

import math
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from oracles import compositions, domains, names, polynomials, text, verified

import exactbounds as eb
from exactbounds.core.deadline import NEVER
from exactbounds.densities.engines import differences
from exactbounds.densities.engines.incumbent import StateIncumbent
from exactbounds.densities.engines.state_problem import Assignment

MODES = {
    "as it comes": {},
    "one float": {"_SPARE_WORK": math.inf, "_BATCH_ENTRIES": 30},
    "two floats": {"_SPARE_WORK": math.inf, "_MOST_DEGREE_IN_ONE_PART": -1},
    "integers": {"_MOST_FLOAT_DEGREE": -1},
}


def in_every_mode(f, k, domain, modes=MODES, **options):
    found = []
    for mode in modes:
        with pytest.MonkeyPatch.context() as patch:
            for name, setting in MODES[mode].items():
                patch.setattr(differences, name, setting)
            found.append(eb.handelman_bound(f, k, domain, **options))
    assert len({(bound.value, bound.eta, bound.beta, bound.optimal) for bound in found}) == 1
    return found[0]


def least_on_the_triangle(f, k):
    """By the definition, with the integral a! b! / (a + b + 2)! of x^a y^b. Ties go to the canonical first."""

    @cache
    def integral(a, b, c, d):
        return sum(
            Fraction((-1) ** (i + j) * math.comb(c, i) * math.comb(d, j), math.comb(a + i + b + j, a + i))
            / ((a + i + b + j + 1) * (a + i + b + j + 2))
            for i, j in product(range(c + 1), range(d + 1))
        )

    def rank(exponents):
        a, b, c, d = exponents
        mean = sum(value * integral(a + p, b + q, c, d) for (p, q), value in f.items()) / integral(*exponents)
        return mean, (a + c, a, b + d, b), (a, b), (c, d)

    value, _, eta, beta = min(map(rank, compositions(k, 4)))
    return value, eta, beta


@pytest.mark.parametrize("nudge", [0, Fraction(1, 10**13), Fraction(-1, 10**17), Fraction(1, 10**400)])
def test_tied_and_barely_untied_input_matches_the_definition(nudge):
    f = {(2, 0): 9, (0, 2): 9, (1, 0): -5, (0, 1): -5 + nudge, (1, 1): 3}
    bound = in_every_mode(text(f), 7, eb.Simplex(names(2)))
    assert (bound.value, bound.eta, bound.beta) == least_on_the_triangle(f, 7)


@given(st.data(), polynomials(), st.integers(0, 5), st.integers(1, 2))
def test_floats_and_integers_agree_on_any_domain(data, drawn, k, power):
    bound = in_every_mode(text(drawn[1]), k, data.draw(domains(drawn[0])), power=power)
    assert verified(bound).upper == bound.value


@pytest.mark.parametrize("k", [20, 46])
@pytest.mark.parametrize("nudge", ["0", "1e-14*x", "-1e-14*x", "1e-25*y"])
def test_mirror_images_stay_apart_where_subtractions_cancel_most(k, nudge):
    """The winner is mostly beta, which takes k subtractions, or its mirror image in eta, which takes none."""
    in_every_mode(f"-x^2 + y^2/9 + {nudge}", k, eb.Ball("x y"), ["as it comes", "integers"])


def test_everything_ties_on_a_sphere():
    bound = in_every_mode("x^2 + y^2 + z^2", 6, eb.Sphere("x y z"), ["as it comes", "integers"])
    assert (bound.value, bound.eta, bound.beta) == (1, (0, 0, 0), (0, 0, 6))


@pytest.mark.parametrize("domain", [eb.Ball(names(3), [1, 0, "-1/3"]), eb.Simplex(names(3))])
def test_many_terms_with_long_signed_coefficients(domain):
    f = {a: Fraction((-7) ** (3 + sum(a) + a[0])) for a in product(range(7), repeat=3) if sum(a) <= 6}
    bound = eb.handelman_bound(text(f), 3, domain)
    assert verified(bound).upper == bound.value


@pytest.mark.parametrize("k", [20, 46])
@pytest.mark.parametrize("base", [3, 7, 11, 13, 17, 19])  # each gives other rounding errors
def test_the_filter_passes_a_candidate_that_barely_beats_the_incumbent(k, base):
    """On [0, 1] the best density for x is (1 - x)^k, with the mean 1 / (k + 2). It loses the most digits."""
    multiple = math.lcm(*range(1, k + 3)) * base**90
    tables = np.array([[multiple // (e + shift) for e in range(k + 1)] for shift in (1, 2)], dtype=object)
    incumbent = StateIncumbent()
    incumbent.offer(Assignment(mpq(1, k + 2) + mpq(1, 10**60), ((k, k),)))
    differences.Differences(tables, 1, k, 1, NEVER).search(incumbent, None)
    assert incumbent.best == (mpq(1, k + 2), ((k, 0),))
