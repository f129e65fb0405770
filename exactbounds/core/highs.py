"""Linear programs in floats, by HiGHS."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import outside

_SECONDS_PER_ENTRY = 2e-6  # to read and presolve
_SECONDS_PER_PIVOT_ENTRY = 1e-8  # there are a few pivots for each row, and each passes over the matrix
_PIVOTS_PER_LINE = 100  # for each row and column; far more than the simplex method needs unless it cycles
_WARM_SECONDS = 0.5  # estimated, for one warm solve. It runs in this process, where a deadline cannot stop it
_LARGEST_SIDE = 1e15  # HiGHS refuses a row that must be at least its own infinity
_WARM_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",  # it would lose the basis, and the ray of an infeasible program
    "primal_feasibility_tolerance": 1e-10,  # these three are the least that HiGHS allows
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}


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


class WarmProgram:
    """Minimise over bounded rows and columns. After more are added, it goes on from the last basis."""

    class Optimum(NamedTuple):
        """If the rows cannot be met there is no point, and the duals combine them into one that shows it."""

        value: float
        point: np.ndarray | None
        duals: np.ndarray

    def __init__(self) -> None:
        import highspy

        self.statuses = highspy.HighsModelStatus
        self.highs = highspy.Highs()
        for name, value in _WARM_OPTIONS.items():
            self.highs.setOptionValue(name, value)
        self.column_count = 0
        self.row_count = 0

    def clear(self) -> None:
        self.highs.clearModel()
        self.column_count = 0
        self.row_count = 0

    def add_columns(self, costs: Sequence[float], ends: Sequence[tuple[float, float]]) -> None:
        if costs:
            lows, highs = np.array(ends, dtype=float).T.copy()
            nothing = np.zeros(0, np.int32)
            self.highs.addCols(len(costs), np.array(costs, dtype=float), lows, highs, 0, nothing, nothing, np.zeros(0))
            self.column_count += len(costs)

    def add_rows(self, rows: Sequence[Mapping[int, float]], sides: Sequence[tuple[float, float]]) -> None:
        if rows:
            starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
            columns = np.array([column for row in rows for column in row], dtype=np.int32)
            values = np.array([value for row in rows for value in row.values()], dtype=float)
            lows, highs = np.array(sides, dtype=float).T
            lows = np.clip(lows, -_LARGEST_SIDE, _LARGEST_SIDE)
            self.highs.addRows(len(rows), lows, np.maximum(highs, lows), len(values), starts[:-1], columns, values)
            self.row_count += len(rows)

    def set_costs(self, costs: Mapping[int, float]) -> None:
        """Those of the other columns become 0."""
        dense = np.zeros(self.column_count)
        dense[list(costs)] = list(costs.values())
        self.highs.changeColsCost(self.column_count, np.arange(self.column_count, dtype=np.int32), dense)

    def set_ends(self, ends: Sequence[tuple[float, float]]) -> None:
        lows, highs = np.array(ends, dtype=float).T.copy()
        self.highs.changeColsBounds(len(ends), np.arange(len(ends), dtype=np.int32), lows, highs)

    def solve(self) -> WarmProgram.Optimum | None:
        """None if it is unbounded, or takes too long. HiGHS's own time limit can print, so pivots are counted."""
        highs = self.highs
        lines = self.row_count + self.column_count
        most_pivots = _WARM_SECONDS / (_SECONDS_PER_PIVOT_ENTRY * (highs.getNumNz() + lines + 1))
        highs.setOptionValue("simplex_iteration_limit", int(min(most_pivots, _PIVOTS_PER_LINE * lines)))
        highs.run()
        status = highs.getModelStatus()
        if status == self.statuses.kOptimal:
            solution = highs.getSolution()
            return self.Optimum(
                highs.getObjectiveValue(),
                np.array(solution.col_value, dtype=float),
                np.array(solution.row_dual, dtype=float),
            )
        if status == self.statuses.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            return self.Optimum(math.inf, None, np.array(ray, dtype=float)) if has_ray else None
        return None
