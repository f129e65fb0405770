"""Linear maps from a list of symmetric matrices to a vector, as the interior-point method needs them.

The matrices lie in one flat array, in order of size, so that those of one size are handled in one call.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse

from ..core.deadline import Deadline

SECONDS_PER_FLOP = 5e-11
_CHEAP_FLOPS = 3e7  # below this, an orthogonal factorisation costs less than the calls around it
_POOR_PIVOT = 1e-4  # relative to its row. Cholesky's method has then lost half of its digits
_PANEL = 32  # reflections that LAPACK applies at once
_SHIFTS = (0.0, 1e-14, 1e-12, 1e-10)  # of the diagonal of a Schur complement that rounding has made indefinite


class Layout:
    def __init__(self, orders: Sequence[int]) -> None:
        self.orders = list(orders)
        self.shapes = [(len(list(alike)), order, order) for order, alike in groupby(orders)]
        self.ends = np.cumsum([0, *(count * order**2 for count, order, _ in self.shapes)]).tolist()
        self.identity = self.joined([np.broadcast_to(np.eye(shape[1]), shape) for shape in self.shapes])

    def stacks(self, flat: np.ndarray) -> list[np.ndarray]:
        """Views of the matrices of each size. Any leading axes stay."""
        pieces = zip(self.ends, self.ends[1:], self.shapes)
        return [flat[..., start:end].reshape(*flat.shape[:-1], *shape) for start, end, shape in pieces]

    def matrices(self, flat: np.ndarray) -> list[np.ndarray]:
        return [matrix for stack in self.stacks(flat) for matrix in stack]

    @staticmethod
    def joined(arrays: Sequence[np.ndarray]) -> np.ndarray:
        return np.concatenate([array.ravel() for array in arrays])

    def congruent(self, flat: np.ndarray, factors: Sequence[np.ndarray]) -> np.ndarray:
        """F M F' for each matrix M."""
        return self.symmetric(self.joined([f @ stack @ transposed(f) for f, stack in zip(factors, self.stacks(flat))]))

    def symmetric(self, flat: np.ndarray) -> np.ndarray:
        return (flat + flat[self._mirror]) / 2

    @cached_property
    def _mirror(self) -> np.ndarray:
        return self.joined([transposed(stack) for stack in self.stacks(np.arange(self.ends[-1], dtype=np.int64))])

    @cached_property
    def triangle(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The positions of the lower triangles by rows, the weights that keep lengths, and the way back."""
        positions = np.arange(self.ends[-1], dtype=np.int64)
        mirror = self._mirror
        lower = np.flatnonzero(positions >= mirror)
        weights = np.where(mirror[lower] == lower, 1.0, np.sqrt(2.0))
        return lower, weights, np.searchsorted(lower, np.maximum(positions, mirror))


def transposed(stack: np.ndarray) -> np.ndarray:
    return stack.swapaxes(-1, -2)


class QrFactors(NamedTuple):
    """The adjoint of a scaled operator as Q S, with orthonormal columns in Q and an upper triangular S."""

    triangle: np.ndarray
    project: Callable[[np.ndarray], np.ndarray]  # by Q'
    expand: Callable[[np.ndarray], np.ndarray]  # by Q


def solve_triangle(triangle: np.ndarray, right: np.ndarray, transpose: bool = False) -> np.ndarray:
    return scipy.linalg.solve_triangular(triangle, right, trans=int(transpose), check_finite=False)


class GramOperator(ABC):
    layout: Layout
    rows: int

    @abstractmethod
    def apply(self, flat: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def adjoint(self, y: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def schur(self, factors: Sequence[np.ndarray]) -> np.ndarray:
        """The matrix of y -> A(W A*(y) W), where W = F F'."""

    @abstractmethod
    def with_trace(self) -> GramOperator:
        """With one more row, for the sum of the traces."""

    @abstractmethod
    def sparse(self) -> Any:
        """As one of SciPy's sparse matrices."""

    @abstractmethod
    def seconds(self) -> float:
        """An estimate for ``factorised``."""

    def factorised(self, factors: Sequence[np.ndarray]) -> QrFactors:
        """Of X -> A(F X F')."""
        triangle = _cholesky(self.schur(factors))
        adjoints = [transposed(f) for f in factors]
        return QrFactors(
            triangle,
            lambda flat: solve_triangle(triangle, self.apply(self.layout.congruent(flat, factors)), transpose=True),
            lambda u: self.layout.congruent(self.adjoint(solve_triangle(triangle, u)), adjoints),
        )


def _cholesky(matrix: np.ndarray) -> np.ndarray:
    diagonal = matrix.diagonal().copy()
    for shift in _SHIFTS:
        np.fill_diagonal(matrix, diagonal * (1 + shift))
        triangle, failure = scipy.linalg.lapack.dpotrf(matrix.T)
        if not failure:
            return triangle
    raise np.linalg.LinAlgError("the Schur complement is not definite")


class DenseOperator(GramOperator):
    """A matrix. Near a face it is factorised by reflections, which keep twice the digits of the normal equations."""

    def __init__(self, layout: Layout, matrix: np.ndarray) -> None:
        self.layout = layout
        self.matrix = matrix
        self.rows = len(matrix)
        self.by_reflections = self.rows * matrix.size < _CHEAP_FLOPS

    def apply(self, flat: np.ndarray) -> np.ndarray:
        return self.matrix @ flat

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        return y @ self.matrix

    def _scaled(self, factors: Sequence[np.ndarray]) -> np.ndarray:
        stacks = zip(factors, self.layout.stacks(self.matrix))
        full = np.hstack([(transposed(f) @ stack @ f).reshape(self.rows, -1) for f, stack in stacks])
        lower, weights, _ = self.layout.triangle
        return full.take(lower, axis=1) * weights

    def schur(self, factors: Sequence[np.ndarray]) -> np.ndarray:
        scaled = self._scaled(factors)
        return scaled @ scaled.T

    def with_trace(self) -> GramOperator:
        return DenseOperator(self.layout, np.vstack([self.matrix, self.layout.identity]))

    def sparse(self) -> Any:
        return scipy.sparse.csr_matrix(self.matrix)

    def seconds(self) -> float:
        return dense_seconds(self.rows, self.layout.orders)

    def factorised(self, factors: Sequence[np.ndarray]) -> QrFactors:
        if not self.by_reflections:
            result = super().factorised(factors)
            pivots = result.triangle.diagonal() / np.linalg.norm(result.triangle, axis=0)
            self.by_reflections = pivots.min() < _POOR_PIVOT
            if not self.by_reflections:
                return result
        lower, weights, back = self.layout.triangle
        if len(lower) < self.rows:
            raise np.linalg.LinAlgError("there are more equations than unknowns")
        lapack = scipy.linalg.lapack
        reflectors, blocks, _ = lapack.dgeqrt(min(self.rows, _PANEL), self._scaled(factors).T, overwrite_a=True)

        def reflected(vector: np.ndarray, trans: str) -> np.ndarray:
            return lapack.dgemqrt(reflectors, blocks, vector[:, None], trans=trans)[0][:, 0]

        return QrFactors(
            np.asfortranarray(reflectors[: self.rows]),
            lambda flat: reflected(flat[lower] * weights, "T")[: self.rows],
            lambda u: (reflected(np.concatenate([u, np.zeros(len(lower) - self.rows)]), "N") / weights)[back],
        )


def dense_seconds(rows: int, orders: Sequence[int]) -> float:
    return SECONDS_PER_FLOP * rows * sum(order**2 * (4 * order + rows + 100) for order in orders)


class MomentMap(NamedTuple):
    """One block's part of an operator. Entries of a Gram matrix that give the same monomial are added first."""

    table: np.ndarray  # the place of the product, for each pair of monomials
    columns: Any  # a sparse matrix, with a column for each product
    basis: np.ndarray | None  # its rows combine the monomials

    def lifted(self, gram: np.ndarray) -> np.ndarray:
        return gram if self.basis is None else self.basis.T @ gram @ self.basis

    def lowered(self, moments: np.ndarray) -> np.ndarray:
        return moments if self.basis is None else self.basis @ moments @ self.basis.T

    def collected(self, matrix: np.ndarray) -> np.ndarray:
        return np.bincount(self.table.ravel(), matrix.ravel(), self.columns.shape[1])

    def dense(self) -> np.ndarray:
        return self.lowered(self.columns.toarray()[:, self.table]).reshape(self.columns.shape[0], -1)


class MomentOperator(GramOperator):
    """For large blocks: the Schur complement takes order^4 operations, whatever the number of rows."""

    def __init__(self, layout: Layout, maps: Sequence[MomentMap], deadline: Deadline, has_trace: bool = False) -> None:
        self.layout = layout
        self.maps = maps
        self.deadline = deadline
        self.has_trace = has_trace
        self.columns = scipy.sparse.hstack([part.columns for part in maps], format="csr")
        self.rows = self.columns.shape[0] + has_trace
        self.cuts = np.cumsum([part.columns.shape[1] for part in maps])[:-1]

    def apply(self, flat: np.ndarray) -> np.ndarray:
        sums = [part.collected(part.lifted(gram)) for part, gram in zip(self.maps, self.layout.matrices(flat))]
        result = self.columns @ np.concatenate(sums)
        return np.append(result, flat @ self.layout.identity) if self.has_trace else result

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        moments = np.split(self.columns.T @ y[: self.columns.shape[0]], self.cuts)
        result = self.layout.joined([part.lowered(own[part.table]) for part, own in zip(self.maps, moments)])
        return result + y[-1] * self.layout.identity if self.has_trace else result

    @cached_property
    def _patterns(self) -> list[tuple[np.ndarray, Any, list[tuple[np.ndarray, np.ndarray]]]]:
        """For each block: the rows that it touches, its columns in those, and the pairs that give each product."""
        patterns = []
        for part in self.maps:
            rows = np.unique(part.columns.nonzero()[0])
            places = np.split(np.argsort(part.table, axis=None), np.cumsum(np.bincount(part.table.ravel()))[:-1])
            patterns.append((rows, part.columns.tocsr()[rows], [np.divmod(own, len(part.table)) for own in places]))
        return patterns

    def schur(self, factors: Sequence[np.ndarray]) -> np.ndarray:
        weights = [f @ transposed(f) for f in factors]
        result = np.zeros((self.rows, self.rows))
        for part, weight, (rows, columns, pairs) in zip(self.maps, (w for s in weights for w in s), self._patterns):
            lifted = part.lifted(weight)
            inner = np.empty((len(pairs), len(pairs)))
            for product, (left, right) in enumerate(pairs):
                self.deadline.check()
                inner[product] = part.collected(lifted[left].T @ lifted[right])
            if len(rows) > self.rows / 2:  # then the other rows cost less than picking these out
                result[: self.columns.shape[0], : self.columns.shape[0]] += part.columns @ (part.columns @ inner).T
            else:
                result[np.ix_(rows, rows)] += columns @ (columns @ inner).T
        if self.has_trace:
            result[-1] = result[:, -1] = self.apply(self.layout.joined([w @ w for w in weights]))
        return result

    def with_trace(self) -> GramOperator:
        return MomentOperator(self.layout, self.maps, self.deadline, has_trace=True)

    def sparse(self) -> Any:
        parts = [
            part.columns[:, part.table.ravel()] if part.basis is None else scipy.sparse.csr_matrix(part.dense())
            for part in self.maps
        ]
        trace = [scipy.sparse.csr_matrix(self.layout.identity)] if self.has_trace else []
        return scipy.sparse.vstack([scipy.sparse.hstack(parts), *trace], format="csr")

    def seconds(self) -> float:
        return moment_seconds(self.rows, self.maps)


def moment_seconds(rows: int, maps: Sequence[MomentMap]) -> float:
    per_product = sum(part.columns.shape[1] * (6e-6 + 2.5e-9 * part.table.size) for part in maps)
    return per_product + 2e-4 * len(maps) + SECONDS_PER_FLOP * rows**2 * (rows / 3 + 200)
