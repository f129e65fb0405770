"""Gram matrices to more digits than floats have, by Newton's method with exact residuals.

It solves A(V V' + shift * I) = 0 for V of a given rank and for the shift, and succeeds if the shift turns out positive.
Near a minimiser the shift is about the margin of the goal. It attains that margin, however small, if the kernel of each
V is held at the values of the basis at that minimiser.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import scipy.linalg
from gmpy2 import mpq

from ..core import polynomial
from ..core.rationals import ONE, ZERO, Rational, power_of_two_above, to_float
from .cone import Cone
from .program import GramSummand
from .request import SquaresRequest
from .rounding import Projection, summands_of, whole

_FLOAT_BITS = 52
_MOST_STEPS = 200  # each gains some digits
_LEAST_GAIN = 16  # it is given up once a step shrinks the residual by less than this factor
_CLEAR = 2**16  # how many times the shift must exceed the residual
_RANK_CUTOFF = 1e-11  # a relative pivot below this marks a dependent row
_ALIGNED = 1e-2  # the angle between a kernel and the values at the point, for them to be the same
_POINT_ROUNDS = 4  # a sharper point may narrow the margin, and so call for a sharper one still
_POINT_BITS = 40  # the point is needed to this many more bits than the margin has


def sharp_point(request: SquaresRequest, cone: Cone) -> list[Rational] | None:
    """The coordinates of the best point, to more bits than the caller needs for itself."""
    points = request.points
    for _ in range(_POINT_ROUNDS):
        before = request.slack()
        if points.best is None or not before:
            break
        points.aim_at(before / 2**_POINT_BITS, request.precision() + _POINT_BITS)
        points.descend_from(points.best.point)
        if 2 * request.slack() > before:
            break
    return cone.coordinates_of(points.best.point) if points.best else None


class _LowRankFactor:
    """V for one block: whole numbers over 2^bits in the block's own basis, and floats in the orthonormal one."""

    def __init__(self, gram: np.ndarray, rank: int, frame: np.ndarray, values: Sequence[Rational]) -> None:
        eigenvalues, vectors = np.linalg.eigh(gram)
        is_kept = np.arange(len(gram), dtype=np.int64) >= len(gram) - rank
        self.to_own = np.linalg.inv(frame).T
        self.kernel = vectors * ~is_kept
        self.root = (vectors * np.sqrt(np.abs(eigenvalues)))[:, is_kept]
        self.anchor: np.ndarray | None = None
        if rank == len(gram) - 1 and any(values):
            direction = self.to_own.T @ [to_float(value / max(map(abs, values))) for value in values]
            direction /= np.linalg.norm(direction)
            if np.linalg.norm(direction @ vectors[:, 1:]) < _ALIGNED:
                self.anchor = np.array(values, dtype=object)
                self.kernel[:, 0] = direction
        self.vectors = self._anchored(whole(self.to_own @ self.root, _FLOAT_BITS))

    def _anchored(self, vectors: np.ndarray) -> np.ndarray:
        if self.anchor is None or not vectors.size:
            return vectors
        along = np.outer(self.anchor, self.anchor @ vectors / (self.anchor @ self.anchor))
        return vectors - np.frompyfunc(int, 1, 1)(along)

    def tangent_factors(self) -> tuple[np.ndarray, np.ndarray]:
        """P and K such that V V' can change by P M P - K M K."""
        identity = np.eye(len(self.kernel))
        if self.anchor is None:
            return identity, self.kernel
        return identity - self.kernel @ self.kernel.T, 0 * identity

    def move(self, change: np.ndarray, change_bits: int, more_bits: int) -> None:
        across = self.kernel @ (self.kernel.T @ change)
        step = (change + across if self.anchor is None else change - across) @ self.root / (2 * (self.root**2).sum(0))
        self.vectors = self._anchored((self.vectors << more_bits) + whole(self.to_own @ step, change_bits))

    def padded(self) -> np.ndarray:
        return self.vectors if self.vectors.size else np.zeros((len(self.vectors), 1), dtype=object)


def refined(
    projection: Projection, flat: np.ndarray, ranks: Sequence[int], point: Sequence[Rational] | None = None
) -> list[GramSummand] | None:
    program = projection.program
    layout = program.layout
    operator = program.operator
    program.require_room_for(operator.rows)
    factors = [
        _LowRankFactor(
            gram, rank, frame, [polynomial.evaluate(element, point) for element in block.basis] if point else []
        )
        for block, gram, rank, (_, frame) in zip(program.blocks, layout.matrices(flat), ranks, program.frames)
    ]
    e = operator.apply(layout.joined([frame.T @ frame for _, frame in program.frames]))
    weight = 1 / (float(e @ e) or 1.0)

    def solver() -> Callable[[np.ndarray], np.ndarray]:
        outer, inner = (layout.stacks(layout.joined(own)) for own in zip(*(f.tangent_factors() for f in factors)))
        return _least_squares(operator.schur(outer) - operator.schur(inner) + weight * np.outer(e, e))

    solve = solver()
    bits = _FLOAT_BITS
    shift = ZERO
    previous = None
    for _ in range(_MOST_STEPS):
        summands = summands_of(program, [factor.padded() for factor in factors], bits, [shift] * len(factors))
        excess = projection.total(summands)
        size = power_of_two_above(max(map(abs, excess.values()))) if excess else ONE / 4**bits
        if shift > size * _CLEAR:
            result = projection.corrected(summands, excess)
            if result is None or all(summand.is_semidefinite() for summand in result):
                return result
        is_stuck = previous is not None and size * _LEAST_GAIN > previous
        if -shift > size * _CLEAR or (is_stuck and all(factor.anchor is None for factor in factors)):
            return None
        if is_stuck:  # what is left is as small as the shift, and the kernels must give way by that much
            for factor in factors:
                factor.anchor = None
            solve = solver()
        y = -solve(program.in_floats(excess, size))
        previous = size
        scale = size.denominator.bit_length() - size.numerator.bit_length()  # size is 2^-scale
        finer = max(bits, scale + _FLOAT_BITS)
        shift += size * mpq(weight * float(e @ y))
        for factor, change in zip(factors, layout.matrices(operator.adjoint(y))):
            factor.move(change, finer - scale, finer - bits)
        bits = finer
    return None


def _least_squares(matrix: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """Solves with a semidefinite matrix, in a largest set of independent rows."""
    triangle, order, rank, _ = scipy.linalg.lapack.dpstrf(matrix, tol=_RANK_CUTOFF * matrix.diagonal().max())
    rows = order[:rank] - 1
    triangle = np.asfortranarray(triangle[:rank, :rank])

    def solve(right: np.ndarray) -> np.ndarray:
        solution = np.zeros(len(right))
        solution[rows] = scipy.linalg.cho_solve((triangle, False), right[rows], check_finite=False)
        return solution

    return solve
