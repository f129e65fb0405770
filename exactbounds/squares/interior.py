"""A primal-dual interior-point method, with the scaling of Nesterov and Todd and the corrector of Mehrotra.

It maximises t subject to A(X) + t e = b with X semidefinite. The dual minimises b'y subject to e'y = 1 with Z = A*(y)
semidefinite. The iterates are kept as X = F D F' and F' Z F = D for a diagonal D, which stays well conditioned.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .operators import GramOperator, QrFactors, solve_triangle, transposed

_MOST_ITERATIONS = 80  # a program that converges at all takes far fewer
_TO_BOUNDARY = 0.9, 0.99  # the part of the longest step that is taken, after a short predictor and after a full one
_REFINEMENTS = 3  # rounds for a step that is taken. Each removes the rounding errors of the one before
_STALLED = 1e-3  # a step this short makes no progress


class Sdp(NamedTuple):
    operator: GramOperator
    e: np.ndarray
    b: np.ndarray


class SdpIterate(NamedTuple):
    x: np.ndarray
    t: float
    y: np.ndarray
    bound: float  # b'y
    gap: float  # the inner product of X and Z
    residual: float  # of the primal equations
    dual_residual: float  # the part that is left of the first one

    def __str__(self) -> str:
        return f"{self.t:.3g} <= t <= {self.bound:.3g}, gap {self.gap:.1g}, residual {self.residual:.1g}"


class _NewtonStep(NamedTuple):
    x: np.ndarray  # this and z are scaled
    z: np.ndarray
    t: float
    y: np.ndarray


def iterates(sdp: Sdp, size: float = 1.0) -> Iterator[SdpIterate]:
    """From X = size * I, for as long as floats allow progress. The caller decides when it has seen enough."""
    state = _PathFollower(sdp, size)
    try:
        for _ in range(_MOST_ITERATIONS):
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                length = state.advance()
            if not np.isfinite(state.residual).all() or length < _STALLED:
                return
            residual = float(np.abs(state.residual).max())
            yield SdpIterate(
                state.x, state.t, state.y, float(sdp.b @ state.y), state.gap, residual, state.dual_residual
            )
    except (np.linalg.LinAlgError, FloatingPointError):
        return


class _PathFollower:
    def __init__(self, sdp: Sdp, size: float) -> None:
        self.sdp = sdp
        self.layout = sdp.operator.layout
        self.t = 0.0
        self.y = np.zeros(len(sdp.b))
        self.dual_residual = 1.0
        self.factors = self.layout.stacks(self.layout.identity * size**0.25)
        self._set_diagonals([np.full(shape[:2], size**0.5) for shape in self.layout.shapes])

    def _set_diagonals(self, diagonals: list[np.ndarray]) -> None:
        layout = self.layout
        self.d = layout.joined([d[:, :, None] * np.eye(d.shape[1]) for d in diagonals])
        self.means = layout.joined([(d[:, :, None] + d[:, None, :]) / 2 for d in diagonals])
        self.roots = layout.joined([np.sqrt(d[:, :, None] * d[:, None, :]) for d in diagonals])
        self.gap = float(self.d @ self.d)
        self.x = layout.congruent(self.d, self.factors)
        self.residual = self.sdp.b - self.sdp.operator.apply(self.x) - self.t * self.sdp.e

    def advance(self) -> float:
        layout = self.layout
        operator = self.sdp.operator
        factorisation = operator.factorised(self.factors)
        drift = layout.congruent(operator.adjoint(self.y), [transposed(f) for f in self.factors]) - self.d
        predictor = self._direction(factorisation, -self.d, drift, 1)
        primal, dual = (min(1.0, self._longest(step)) for step in predictor[:2])
        reached = (self.d + primal * predictor.x) @ (self.d + dual * predictor.z)
        centering = max(reached / self.gap, 0.0) ** max(1.0, 3 * min(primal, dual) ** 2)
        products = [x @ z for x, z in zip(layout.stacks(predictor.x), layout.stacks(predictor.z))]
        second_order = layout.symmetric(layout.joined(products))
        aim = min(centering, 1.0) * self.gap / sum(layout.orders) * layout.identity - second_order
        step = self._direction(factorisation, aim / self.means - self.d, drift, _REFINEMENTS)
        part = float(np.interp(min(primal, dual), (0, 1), _TO_BOUNDARY))
        primal, dual = (min(1.0, part * self._longest(own)) for own in step[:2])
        self.t += primal * step.t
        self.y = self.y + dual * step.y
        self.dual_residual *= 1 - dual
        self._rescale(self.d + primal * step.x, self.d + dual * step.z)
        return max(primal, dual)

    def _direction(self, factorisation: QrFactors, total: np.ndarray, drift: np.ndarray, rounds: int) -> _NewtonStep:
        """The step that restores feasibility, and whose scaled primal and dual parts add up to ``total``."""
        triangle, project, expand = factorisation
        e = solve_triangle(triangle, self.sdp.e, transpose=True)
        wanted = solve_triangle(triangle, self.residual, transpose=True)
        x = total - drift
        t = 0.0
        u = np.zeros(len(e))
        for _ in range(rounds):
            change = project(x) + t * e - wanted
            rise = (1 - self.sdp.e @ self.y - e @ (u + change)) / (e @ e)
            change += rise * e
            x = x - expand(change)
            t += rise
            u = u + change
        return _NewtonStep(x, total - x, t, solve_triangle(triangle, u))

    def _longest(self, step: np.ndarray) -> float:
        least = min(np.linalg.eigvalsh(stack).min() for stack in self.layout.stacks(step / self.roots))
        return -1 / float(least) if least < 0 else np.inf

    def _rescale(self, x: np.ndarray, z: np.ndarray) -> None:
        factors = []
        diagonals = []
        for factor, primal, dual in zip(self.factors, self.layout.stacks(x), self.layout.stacks(z)):
            root = np.linalg.cholesky(primal)
            squares, vectors = np.linalg.eigh(transposed(root) @ dual @ root)
            diagonals.append(np.sqrt(squares))
            factors.append(factor @ root @ vectors / np.sqrt(diagonals[-1])[:, None, :])
        self.factors = factors
        self._set_diagonals(diagonals)
