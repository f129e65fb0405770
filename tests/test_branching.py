"""The branching engine: its bound against exact values, and its results against enumeration."""

import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, count, product
from multiprocessing import get_context

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import beta_mean, boxes, least_beta_mean, names, polynomials, text, verified

import exactbounds as eb
from exactbounds.cli import main
from exactbounds.core import deadline, workers
from exactbounds.densities.engines import portfolio
from exactbounds.densities.engines.axes import BetaAxis
from exactbounds.densities.engines.local import LocalSearch
from exactbounds.densities.engines.state_branching import best_first, listing, node, semidefinite, separable, taylor
from exactbounds.densities.engines.state_branching.knapsack import Knapsack
from exactbounds.densities.engines.state_branching.sets import StateSets
from exactbounds.densities.engines.state_problem import StateProblem


def key(bound):
    return bound.value, bound.eta, bound.beta, bound.optimal


def frustrated(n, seed=0, arity=2):
    """Centred terms on all sets of so many variables, which no single variable can settle."""
    generator = random.Random(seed)
    terms = [f"{generator.randint(-2, 2)}*(2{x} - 1)^{e}" for x in names(n) for e in (1, 2, 4)]
    for group in combinations(names(n), arity):
        terms.append(f"{generator.randint(-5, 5)}" + "".join(f"*(2{x} - 1)^{generator.randint(1, 2)}" for x in group))
    return " + ".join(terms)


@pytest.fixture
def eager_branching(monkeypatch):
    """Makes small problems split as large ones do, and find their optimum without help."""
    monkeypatch.setattr(listing, "_MOST_EXTENSIONS", 20)
    monkeypatch.setattr(listing, "_BEAM", 1)
    monkeypatch.setattr(separable, "_MOST_PROGRAM_STATES", 8)
    monkeypatch.setattr(LocalSearch, "_descend", lambda *_: None)


@given(st.data(), polynomials(most=4, terms=12), st.integers(0, 4), st.integers(1, 3))
def test_any_polynomial_on_any_box_matches_enumeration(eager_branching, data, drawn, k, power):
    box = data.draw(boxes(drawn[0]))
    found = [eb.handelman_bound(text(drawn[1]), k, box, power=power, method=m) for m in ("branching", "enumeration")]
    assert key(found[0]) == key(found[1])


@pytest.mark.parametrize("nudge", ["0", "1e-11*x3", "-1e-14*x1*x2*x4", "1e-16*(x1 - x3^2)", "1e-300*x2 + 1e400"])
@pytest.mark.parametrize("f", ["(x1 + x2 + x3 + x4 - 3/2)^2", "(2x1 - 1)*(2x2 - 1)*(2x3 - 1)*(2x4 - 1)"])
def test_tied_and_barely_untied_input(eager_branching, f, nudge):
    found = [eb.handelman_bound(f"{f} + {nudge}", 5, method=method) for method in ("branching", "enumeration")]
    assert key(found[0]) == key(found[1]) and found[0].method == "branching"


@pytest.mark.parametrize(("n", "k", "arity"), [(7, 12, 2), (6, 12, 3), (5, 14, 4)])
def test_larger_problems_match_the_dense_engine(n, k, arity):
    found = [eb.handelman_bound(frustrated(n, n, arity), k, method=method) for method in ("branching", "dense")]
    assert key(found[0]) == key(found[1])


@settings(max_examples=30)
@given(polynomials(least=3, degree=7, terms=25), st.integers(0, 10**6), st.sampled_from([1, 2, 3]), st.booleans())
def test_the_relaxation_is_below_every_exact_value(drawn, seed, coordinates, is_sabotaged):
    """Also if the semidefinite program returns nonsense, and if most coordinates are left out."""
    generator = np.random.default_rng(seed)
    f = {tuple((i, e) for i, e in enumerate(alpha) if e): mpq(c) for alpha, c in drawn[1].items() if any(alpha) and c}
    problem = StateProblem(f | {((0, 7), (1, 7), (2, 7)): mpq(1, 9)}, (BetaAxis(7, mpq(-1), mpq(1), mpq(3)),) * 3, 4)
    brancher = node.Brancher(problem)
    catalogue, everything = brancher.catalogue, brancher.catalogue.everything()
    sets = everything.only((generator.random(45) < 0.2) | (np.arange(45) % 15 == seed % 15))

    def nonsense(program, *_):
        root = generator.standard_normal((program.order + 1,) * 2) / 10
        return semidefinite.ProposedSquares(root @ root.T if seed % 3 else root * np.nan, root, 0 * program.values)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(taylor, "_MOST_COORDINATES", coordinates)
        if is_sabotaged:
            patch.setattr(semidefinite.SeparatingProgram, "solve", nonsense)
        below = brancher.expansion.below(sets, catalogue.moments[:, sets.numbers])
        relaxed = separable.relax(problem, sets, below, 0 * sets.numbers, 0, 1.0, bool)
    for places in product(*(range(len(sets.numbers))[sets.span(i)] for i in range(3))):
        t = [c for i in relaxed.order for c in below.coordinates[below.used[i], places[i]]]
        bound = (
            relaxed.constant + relaxed.values[list(places)].sum() + ((np.array([*t, 1]) @ relaxed.factor) ** 2).sum()
        )
        numbers = sets.numbers[list(places)]
        exact = problem.candidate(list(zip(catalogue.costs[numbers], catalogue.positions[numbers]))).value
        assert mpq(float(bound)) * problem.unit <= exact


@given(
    st.lists(st.lists(st.tuples(st.integers(0, 4), st.integers(-9, 9)), min_size=1, max_size=3), min_size=1, max_size=4)
)
def test_the_knapsack_matches_enumeration(variables):
    costs, values = np.array([state for states in variables for state in states]).T
    sets = StateSets(np.arange(len(costs)), np.array(list(map(len, variables))))
    knapsack = Knapsack(sets, values.astype(float), costs, 5, list(range(len(variables)))[::-1])
    picks = product(*(range(len(costs))[sets.span(i)] for i in range(len(variables))))
    sums = {pick: values[list(pick)].sum() for pick in picks if costs[list(pick)].sum() == 5}
    assert knapsack.least == min(sums.values(), default=np.inf)
    expected = [min((total for pick, total in sums.items() if s in pick), default=np.inf) for s in range(len(costs))]
    assert knapsack.least_with_each_state().tolist() == expected


def test_it_takes_over_where_the_other_engines_cannot_start():
    f = {tuple(int(i in pair) for i in range(14)): Fraction(1) for pair in combinations(range(14), 2)}
    bound = eb.handelman_bound(text(f), 28)
    # Every mean is at least 1 / (cost + 2), and the sum of their pairwise products is least at even costs.
    assert (bound.value, bound.beta, bound.method, bound.gap) == (Fraction(91, 16), (2,) * 14, "branching", 0)
    assert verified(bound).upper == bound.value


@pytest.mark.parametrize("domain", [eb.Box.unit(names(4)), eb.Simplex(names(4))])
def test_grids(eager_branching, monkeypatch, domain):
    expected, solve = eb.grid_bound(frustrated(4), 6, domain), portfolio.Portfolio.solve
    monkeypatch.setattr(
        portfolio.Portfolio, "solve", lambda portfolio, k, _, *rest: solve(portfolio, k, "branching", *rest)
    )
    found = eb.grid_bound(frustrated(4), 6, domain)
    assert (found.point(), found.method, expected.method) == (expected.point(), "branching", "dense")


def test_threads_and_executors_give_the_same_answer(eager_branching, monkeypatch):
    f = frustrated(6, arity=3)
    expected = key(eb.handelman_bound(f, 8, method="dense"))
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, get_context("spawn"))):
        with executor:
            assert key(eb.handelman_bound(f, 8, method="branching", executor=executor)) == expected
    monkeypatch.setattr(best_first, "_ORDER_WORTH_THREADS", 1)
    monkeypatch.setattr(workers, "thread_count", lambda: 3)
    assert key(eb.handelman_bound(f, 8, method="branching")) == expected


def test_the_gap_is_true_at_any_moment_and_closes(eager_branching, monkeypatch):
    generator = random.Random(1)
    f = {alpha: Fraction(generator.randint(-9, 9)) for alpha in product(range(3), repeat=4) if sum(alpha) <= 4}
    least, gaps = least_beta_mean(f, 4, 4), []
    monkeypatch.setattr(deadline, "monotonic", (clock := count()).__next__)
    eb.handelman_bound(text(f), 4, method="branching")
    total = next(clock)
    for looks in (*range(1, total, total // 12), 10**5):
        monkeypatch.setattr(deadline, "monotonic", count().__next__)  # each look at the clock takes a second
        bound = eb.handelman_bound(text(f), 4, time_limit=looks, method="branching")
        assert bound.value - bound.gap <= least <= bound.value == beta_mean(f, bound.eta, bound.beta)
        gaps.append(bound.gap)
    assert gaps[-1] == 0 and any(0 < gap < gaps[0] / 10 for gap in gaps)


def test_the_command_prints_the_gap(capsys):
    assert main(["bound", frustrated(12), "-k", "30", "--time-limit", "0"]) == 3
    assert "gap:       no density of this degree is better by more than" in capsys.readouterr().out


def test_a_search_that_makes_too_little_headway_names_the_time_limit(eager_branching, monkeypatch):
    monkeypatch.setattr(portfolio, "_SHORT_TRIES", (0.02,))
    monkeypatch.setattr(portfolio, "_MOST_SECONDS", 100)
    monkeypatch.setattr(best_first, "_TRIAL_SECONDS", 0.1)
    monkeypatch.setattr(best_first, "_HOPELESS", 0.01)
    with pytest.raises(eb.TooLargeError, match="time_limit"):
        eb.handelman_bound(frustrated(10, arity=3), 30, method="branching")
