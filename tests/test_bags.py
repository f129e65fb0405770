"""Problems of small treewidth. The reference is dynamic programming on a fine grid, written out here."""

from itertools import combinations, pairwise
from random import Random

import numpy as np
import pytest

import exactbounds as eb
from exactbounds.solver import driver
from exactbounds.solver.finders import Multistart
from exactbounds.solver.relaxations.bags.method import SmallBags

COUNT = 12
NAMES = [f"x{i}" for i in range(COUNT)]


@pytest.fixture(autouse=True)
def alone(monkeypatch):
    schedule = driver.SCHEDULE._replace(presolvers=[], methods=[SmallBags], at_the_root=[])
    monkeypatch.setattr(driver, "SCHEDULE", schedule)


@pytest.mark.parametrize("is_chain", [True, False])
@pytest.mark.parametrize(
    ("side", "constraint", "holds"),
    [
        ((-1, 2), None, lambda x, y: x == x),
        ((-1, 1), "{}^2 + {}^2 <= 1", lambda x, y: x**2 + y**2 <= 1),
        ((-1, 1), "{}*{} >= -1/2", lambda x, y: x * y >= -1 / 2),
    ],
)
def test_a_tree_of_quartics_closes(is_chain, side, constraint, holds):
    random = Random(f"{is_chain} {constraint}")
    edges = [(i - 1 if is_chain else random.randrange(i), i) for i in range(1, COUNT)]
    quartics = [{(a, b): random.randint(-9, 9) for a in range(5) for b in range(5 - a)} for _ in edges]
    x, y = np.meshgrid(*[np.linspace(*side, 301)] * 2, indexing="ij", sparse=True)
    below = np.zeros((COUNT, x.size))
    for (parent, child), quartic in reversed(list(zip(edges, quartics))):
        table = sum(c * x**a * y**b for (a, b), c in quartic.items()) + below[child]
        below[parent] += np.where(holds(x, y), table, np.inf).min(axis=1)
    on_grid = below[0].min()
    f = " + ".join(f"({c})*x{i}^{a}*x{j}^{b}" for (i, j), q in zip(edges, quartics) for (a, b), c in q.items())
    given = constraint and [constraint.format(NAMES[i], NAMES[j]) for i, j in edges]
    found = eb.minimize(f, eb.Box(dict.fromkeys(NAMES, side)), subject_to=given, rtol="1e-4", time_limit=30)
    assert found.converged and eb.verify(found.certificate()).lower <= on_grid + 1e-9
    assert on_grid - 0.02 * abs(on_grid) <= found.upper <= on_grid + 1e-4 * abs(on_grid)


def test_equations_enter_the_bound():
    """Neighbours have opposite signs and size 1, so each product is -1."""
    given = [f"{a}^2 = 1" for a in NAMES] + [f"{a} + {b} = 0" for a, b in pairwise(NAMES)]
    f = " + ".join(f"{a}^2 - {a}*{b}" for a, b in pairwise(NAMES))
    found = eb.minimize(f, eb.Box(dict.fromkeys(NAMES, (-2, 2))), subject_to=given, tol="1e-4", time_limit=30)
    assert found.converged and eb.verify(found.certificate()).lower <= 2 * (COUNT - 1) == found.upper


def test_without_a_tree_each_term_has_its_bag(monkeypatch):
    """Each summand is (xy - 1/2)^2 - 1/4, and all the squares vanish together. Intervals give only -1 for each."""
    monkeypatch.setattr(driver, "SCHEDULE", driver.SCHEDULE._replace(methods=[Multistart, SmallBags]))
    pairs = list(combinations(NAMES[:9], 2))
    f = " + ".join(f"{a}^2*{b}^2 - {a}*{b}" for a, b in pairs)
    found = eb.minimize(f, eb.Box(dict.fromkeys(NAMES[:9], (-1, 1))), tol="1e-4", time_limit=30)
    assert -len(pairs) / 4 - 1e-4 <= eb.verify(found.certificate()).lower <= -len(pairs) / 4
