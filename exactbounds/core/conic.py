"""Conic programs in floats, by Clarabel. Its answers are only proposals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import outside

_TOLERANCE = 1e-11  # about the least that it reaches

Cone = tuple[str, int]  # Clarabel's name for its kind, and its size


class ConicSolution(NamedTuple):
    x: np.ndarray
    slacks: np.ndarray
    multipliers: np.ndarray
    residual: float
    is_solved: bool  # if only roughly


def conic_minimum(
    costs: np.ndarray,
    matrix: Any,
    right: np.ndarray,
    cones: Sequence[Cone],
    *,
    hessian: Any = None,
    expected_seconds: float,
    most_seconds: float,
    tolerance: float = 0.0,
) -> ConicSolution | None:
    """Minimise x' hessian x / 2 + costs' x, with right - matrix x in the cones. The matrices are sparse, by columns."""
    limits = most_seconds, max(tolerance, _TOLERANCE)
    found = outside.call(expected_seconds, _by_clarabel, hessian, costs, matrix, right, cones, *limits)
    return found if found and np.isfinite(found.x).all() and np.isfinite(found.multipliers).all() else None


def _by_clarabel(
    hessian: Any,
    costs: np.ndarray,
    matrix: Any,
    right: np.ndarray,
    cones: Sequence[Cone],
    seconds: float,
    tolerance: float,
) -> ConicSolution | None:
    import clarabel
    import scipy.sparse

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.time_limit = seconds
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    settings.chordal_decomposition_enable = False
    if hessian is None:
        hessian = scipy.sparse.csc_matrix((len(costs), len(costs)))
    own_cones = [getattr(clarabel, f"{kind}ConeT")(size) for kind, size in cones]
    try:
        found = clarabel.DefaultSolver(hessian, costs, matrix, right, own_cones, settings).solve()
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in Rust is no Exception
        return None
    x, slacks, multipliers = (np.array(values, dtype=float) for values in (found.x, found.s, found.z))
    return ConicSolution(x, slacks, multipliers, float(found.r_prim), "Infeasible" not in str(found.status))
