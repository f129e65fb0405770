"""The choice of solver for a semidefinite program. No solver is trusted, and one that fails just yields nothing."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import scipy.sparse

from ..core.conic import conic_minimum
from ..core.deadline import Deadline
from . import interior
from .interior import Sdp, SdpIterate
from .operators import SECONDS_PER_FLOP, GramOperator

_SECONDS_PER_SIZE = 4e-4  # the calls of one iteration for the blocks of one size
_CLARABEL_ITERATIONS = 20  # that it usually takes
_CLARABEL_ADVANTAGE = 3  # its estimate ignores the fill between blocks, so it must be this much lower
_FEW_ROWS = 2_500  # up to here the Schur complement is affordable, and gives more digits


def _clarabel_iteration(operator: GramOperator) -> float:
    """It factorises a sparse matrix that has a dense block of order n (n + 1) / 2 for each Gram matrix."""
    entries = [order * (order + 1) / 2 for order in operator.layout.orders]
    return sum(1e-5 + 1e-7 * size**2 + 2 * SECONDS_PER_FLOP * size**3 for size in entries)


def suits_clarabel(operator: GramOperator) -> bool:
    """Whether the program has many rows, but only small blocks."""
    return operator.rows > _FEW_ROWS and _CLARABEL_ADVANTAGE * _clarabel_iteration(operator) < operator.seconds()


def seconds_per_iterate(operator: GramOperator) -> float:
    if suits_clarabel(operator):
        return _CLARABEL_ITERATIONS * _clarabel_iteration(operator)
    return operator.seconds() + _SECONDS_PER_SIZE * len(operator.layout.shapes)


def iterates(sdp: Sdp, deadline: Deadline, size: float = 1.0) -> Iterator[SdpIterate]:
    return clarabel_iterates(sdp, deadline) if suits_clarabel(sdp.operator) else interior.iterates(sdp, size)


def clarabel_iterates(sdp: Sdp, deadline: Deadline) -> Iterator[SdpIterate]:
    """Only the last. Clarabel is given the dual, and its multipliers are the primal solution."""
    operator = sdp.operator
    lower, weights, back = operator.layout.triangle  # by rows, which is its upper triangle by columns
    adjoint = scipy.sparse.diags(weights) @ operator.sparse().T.tocsr()[lower]
    matrix = scipy.sparse.vstack([scipy.sparse.csr_matrix(sdp.e), -adjoint], format="csc")
    right = np.concatenate([[1.0], np.zeros(len(lower))])
    cones = [("Zero", 1), *(("PSDTriangle", order) for order in operator.layout.orders)]
    # The fill between blocks cannot be foreseen, so this always counts as a long call.
    solution = conic_minimum(sdp.b, matrix, right, cones, expected_seconds=math.inf, most_seconds=deadline.remaining())
    if solution is not None:
        y = solution.x
        z = solution.multipliers
        x = (z[1:] / weights)[back]
        t = -float(z[0])
        residual = float(np.abs(sdp.b - operator.apply(x) - t * sdp.e).max())
        yield SdpIterate(x, t, y, float(sdp.b @ y), abs(float(sdp.b @ y) - t), residual, solution.residual)
