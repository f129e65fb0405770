"""A proved lower bound on E f that is a sum of squares plus one term for each variable."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..state_problem import ROUNDOFF, StateProblem
from .semidefinite import ProposedSquares, SeparatingProgram
from .sets import StateSets
from .taylor import QuadraticMinorant

_MOST_PROGRAM_STATES = 80  # for one variable; the program sees a sample of a larger set
_LARGEST_FACTOR = 1e4  # beyond this the program has diverged, and rounding would swamp the bound


class SeparableRelaxation(NamedTuple):
    """E f >= constant + the sum of values[s_i] + |factor' (t, 1)|^2 for every assignment, with rounding allowed for.

    The rows of the factor follow the variables in ``order``. It is triangular, so each variable in turn settles as many
    squares as it has coordinates.
    """

    constant: float
    values: np.ndarray
    factor: np.ndarray
    order: list[int]
    looseness: np.ndarray  # for each variable, an estimate of what it costs the bound
    means: np.ndarray  # of each variable's first coordinate in the relaxed solution


def relax(
    problem: StateProblem,
    sets: StateSets,
    quadratic: QuadraticMinorant,
    costs: np.ndarray,
    budget: int,
    ceiling: float,
    hurry: Callable[[], bool],
) -> SeparableRelaxation:
    """Costs count from each variable's lowest. The ceiling and ``hurry`` only affect how good the bound is."""
    used = quadratic.used
    count = len(sets.counts)
    solution, probabilities = _proposal(sets, quadratic, costs, budget, ceiling, hurry)
    owners = np.nonzero(used)[0]
    means = solution.primal_matrix[-1, :-1]
    variances = solution.primal_matrix.diagonal()[:-1] - means**2
    looseness = np.bincount(owners, solution.dual_matrix.diagonal()[:-1] * variances, count)
    looseness = looseness + sets.sums(probabilities * quadratic.losses)
    order = np.argsort(-looseness, kind="stable")  # early choices that matter let the squares prune
    places = np.append(np.argsort(np.argsort(order)[owners], kind="stable"), len(owners))
    factor = _triangular_factor(solution.dual_matrix[places][:, places])

    # Whatever the factor is, subtracting its squares is sound. All that they do not cancel is accounted for here.
    in_place = factor[np.argsort(places)]
    rest = -in_place @ in_place.T
    rest[:-1, :-1] += quadratic.cross
    slopes, curvatures = np.zeros((2, *used.shape))
    slopes[used] = rest[-1, :-1] + rest[:-1, -1]
    curvatures[used] = rest.diagonal()[:-1]
    t = quadratic.coordinates
    values = quadratic.values + ((sets.spread(slopes.T) + sets.spread(curvatures.T) * t) * t).sum(axis=0)
    np.fill_diagonal(rest[:-1, :-1], 0)
    constant = quadratic.constant + rest[-1, -1] - np.abs(rest[:-1, :-1]).sum(axis=0).sum()

    size = quadratic.size + 2 * float((np.abs(factor).sum(axis=0) ** 2).sum())
    error = problem.error + 2 * _roundings(problem, len(places)) * size * ROUNDOFF
    first_means = sets.sums(probabilities * t[0])
    return SeparableRelaxation(float(constant) - error, values, factor, order.tolist(), looseness, first_means)


def _roundings(problem: StateProblem, order: int) -> int:
    """The most that any product passes through on its way into a bound; see docs/method_densities.rst."""
    moments = len(problem.axes) * (1 + max(axis.degree for axis in problem.axes))
    return len(problem.f) + 4 * moments + 6 * order + 32


def _proposal(
    sets: StateSets,
    quadratic: QuadraticMinorant,
    costs: np.ndarray,
    budget: int,
    ceiling: float,
    hurry: Callable[[], bool],
) -> tuple[ProposedSquares, np.ndarray]:
    """The solution of the semidefinite program, and a probability for every state."""
    free = sets.counts > 1
    seen = sets.spread(free) & _sample(sets, costs)
    values = quadratic.values
    probabilities = sets.spread(1 / sets.counts)
    if not quadratic.used.any():
        return ProposedSquares(np.ones((1, 1)), np.ones((1, 1)), probabilities), probabilities
    unit = max(int(costs.max()), 1)
    program = SeparatingProgram(
        sets.only(seen),
        values[seen],
        quadratic.coordinates[:, seen],
        quadratic.used[free],
        quadratic.cross,
        costs[seen] / unit,
        budget / unit,
    )
    solution = program.solve(ceiling - quadratic.constant - float(values[sets.starts[~free]].sum()), hurry)
    probabilities[:] = 0
    probabilities[seen] = solution.probabilities
    return solution, probabilities


def _sample(sets: StateSets, costs: np.ndarray) -> np.ndarray:
    """A mask with all states of small sets. In large ones it has ever fewer as the cost rises.

    The first and the last state of a cost have the most extreme moments, so they are preferred.
    """
    seen = sets.spread(sets.counts <= _MOST_PROGRAM_STATES)
    for variable in np.flatnonzero(sets.counts > _MOST_PROGRAM_STATES).tolist():
        own = costs[sets.span(variable)]
        start = sets.starts[variable]
        ranks = np.geomspace(1, len(own), _MOST_PROGRAM_STATES).astype(np.int64) - 1
        firsts, ends = (np.searchsorted(own, own[ranks[::2]], side) for side in ("left", "right"))
        seen[start : start + _MOST_PROGRAM_STATES // 2] = True
        seen[start + np.concatenate([ranks, firsts, ends - 1])] = True
    return seen


def _triangular_factor(matrix: np.ndarray) -> np.ndarray:
    """F with F F' = matrix but for the last entry, or else zero. Column j uses the rows up to j, and the last."""
    order = len(matrix) - 1
    backward = np.append(np.arange(order - 1, -1, -1, dtype=np.int64), order)
    with suppress(np.linalg.LinAlgError):
        lower = np.tril(np.linalg.cholesky(matrix[backward][:, backward]))
        factor = lower[backward][:, backward[:-1]]  # the last column is a constant square, which would cancel
        if (np.abs(factor) < _LARGEST_FACTOR).all():  # false for NaN too
            return factor
    return np.zeros((order + 1, order))
