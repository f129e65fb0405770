"""Linear programs in floats, by HiGHS."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from . import outside

_SECONDS_PER_ENTRY = 2e-6  # to read and presolve
_SECONDS_PER_PIVOT_ENTRY = 1e-8  # there are a few pivots for each row, and each passes over the matrix
_PIVOTS_PER_LINE = 100  # for each row and column; far more than the simplex method needs unless it cycles


def linear_program(costs: np.ndarray, *, seconds: float = math.inf, presolve: bool = True, **problem: Any) -> Any:
    """SciPy's ``linprog`` by the dual simplex method. A long one is given up after these seconds.

    HiGHS can print when it reaches a time limit, so it has one only in a child process.
    """
    from scipy.optimize import linprog

    matrices = [matrix for name in ("A_ub", "A_eq") if (matrix := problem.get(name)) is not None]
    rows = sum(matrix.shape[0] for matrix in matrices)
    entries = rows + len(costs) + sum(m.nnz if hasattr(m, "nnz") else np.count_nonzero(m) for m in matrices)
    estimate = entries * (_SECONDS_PER_ENTRY + _SECONDS_PER_PIVOT_ENTRY * rows)
    options = {"presolve": presolve, "maxiter": _PIVOTS_PER_LINE * (rows + len(costs))}
    limit = {"time_limit": seconds} if estimate > outside.SHORT_SECONDS else {}
    return outside.call(estimate, partial(linprog, costs, method="highs-ds", options=options | limit, **problem))
