"""The bounds on terms in three and four variables, against exact values at every assignment."""

import random
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
from gmpy2 import mpq
from oracles import names

import exactbounds as eb
from exactbounds.densities.engines.axes import BetaAxis
from exactbounds.densities.engines.state_branching import listing, node, remainder, separable
from exactbounds.densities.engines.state_problem import StateProblem

N = 5


def dense(n, degree, seed):
    generator = random.Random(seed)
    picks = (pick for size in range(degree) for pick in combinations_with_replacement(names(n), size + 1))
    return " + ".join("*".join([str(generator.randint(-9, 9)), *pick]) for pick in picks)


@pytest.mark.parametrize(("n", "degree", "k"), [(5, 3, 3), (4, 4, 4), (5, 5, 2)])
def test_dense_input_matches_enumeration(monkeypatch, n, degree, k):
    monkeypatch.setattr(listing, "_MOST_EXTENSIONS", 20)
    found = [eb.handelman_bound(dense(n, degree, 0), k, method=method) for method in ("branching", "enumeration")]
    assert len({(bound.value, bound.eta, bound.beta) for bound in found}) == 1


def spoil(monkeypatch, fault, generator):
    eigenpairs = remainder._eigenpairs
    shifted_factor = remainder._shifted_factor

    def fail(_):
        raise np.linalg.LinAlgError

    if fault == "inaccurate":
        monkeypatch.setattr(remainder, "_eigenpairs", lambda m: [a * generator.random(a.shape) for a in eigenpairs(m)])
        monkeypatch.setattr(remainder, "_shifted_factor", lambda m: [a / 9 for a in shifted_factor(m)])
    elif fault == "failed":
        monkeypatch.setattr(np.linalg, "eigvalsh", fail)
        monkeypatch.setattr(remainder, "_eigenpairs", lambda m: [0 * a for a in eigenpairs(m)])
    elif fault == "too many products":
        monkeypatch.setattr(remainder, "_MOST_PRODUCTS", 0)
    elif fault == "too many moments":
        monkeypatch.setattr(remainder, "_MOST_TENSOR_MOMENTS", 0)


@pytest.mark.parametrize("fault", [None, "inaccurate", "failed", "too many products", "too many moments"])
@pytest.mark.parametrize("arities", [(3,), (4,), (2, 3, 4, 5)])
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_below_every_exact_value(monkeypatch, fault, arities, seed):
    """One term on two extreme states of each variable makes the bound tight, so that any slip would show."""
    generator = np.random.default_rng(seed)
    groups = [group for arity in arities for group in combinations(range(N), arity)]
    f = {
        tuple((i, 1 + int(seed == 3 and generator.random() < 0.3)) for i in group): mpq(int(generator.choice([-7, 5])))
        for group in (groups if seed else groups[-1:])
    }
    degree = max(exponent for monomial in f for _, exponent in monomial)
    problem = StateProblem(f, (BetaAxis(degree, mpq(-1), mpq(1), mpq(9)),) * N, 2)
    spoil(monkeypatch, fault, generator)
    brancher = node.Brancher(problem)
    catalogue = brancher.catalogue
    everything = catalogue.everything()
    extreme = (catalogue.costs == 2) & (catalogue.positions != 1)
    kept = extreme[everything.numbers]
    if seed > 1:  # off centre, and with some variables fixed
        kept = (generator.random(len(kept)) < 0.3) | (everything.numbers == seed)
    sets = everything.only(kept)
    below = brancher.expansion.below(sets, catalogue.moments[:, sets.numbers])
    relaxed = separable.relax(problem, sets, below, 0 * sets.numbers, 0, 1.0, bool)
    for places in product(*(range(len(sets.numbers))[sets.span(i)] for i in range(N))):
        t = [c for i in relaxed.order for c in below.coordinates[below.used[i], places[i]]]
        squares = ((np.array([*t, 1]) @ relaxed.factor) ** 2).sum()
        numbers = sets.numbers[list(places)]
        exact = problem.candidate(list(zip(catalogue.costs[numbers], catalogue.positions[numbers]))).value
        assert mpq(float(relaxed.constant + relaxed.values[list(places)].sum() + squares)) * problem.unit <= exact


@pytest.mark.parametrize("degree", [3, 4])
def test_eigenvalues_save_subproblems(monkeypatch, degree):
    work_on = node.Brancher.work_on
    calls = []
    monkeypatch.setattr(node.Brancher, "work_on", lambda *given: calls.append(1) or work_on(*given))
    n = {3: 12, 4: 9}[degree]
    bound = eb.handelman_bound(dense(n, degree, 1), 2 * n, method="branching")
    with_eigenvalues = len(calls)
    monkeypatch.setattr(remainder, "_MOST_TENSOR_MOMENTS", 0)
    assert eb.handelman_bound(dense(n, degree, 1), 2 * n, method="branching") == bound
    assert 2 * with_eigenvalues < len(calls) - with_eigenvalues
