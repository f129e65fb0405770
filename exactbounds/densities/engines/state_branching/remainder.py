"""Lower bounds on the parts of third and fourth order in Taylor's formula, which let terms of unlike signs cancel.

Factorisations only propose: what they leave over is measured and covered. docs/method_densities.rst has the derivation.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from ..state_problem import ROUNDOFF
from .sets import StateSets

# Past these sizes the factorisations would take several times as long as the rest of a bound.
_MOST_TENSOR_MOMENTS = 64
_MOST_PRODUCTS = 500
_LEAST_SCALE = 1e-30  # keeps quotients by two scales, and their squares, within floats
_SHIFT_MARGIN = 1.001  # beyond the least eigenvalue, so that a Cholesky factor exists in floats
_LEAST_NORM = 1e-100  # stands in for the norm of a row of zeros


class CoupledTerms(NamedTuple):
    """Terms with the same number of variables. Slots and places have a row for each term, and a column for a factor."""

    slots: np.ndarray  # among all moments
    places: np.ndarray  # among the moments that meet other variables
    coefficients: np.ndarray


class RemainderMinorant(NamedTuple):
    """The remainder is at least d' hessian d / 2 - the sum of losses[s_i] - error, where d holds the offsets."""

    hessian: np.ndarray
    losses: np.ndarray
    error: float
    size: float  # the absolute values of the products in it sum to at most this


class HigherOrders:
    """What the terms in three and four variables add to Taylor's formula beyond the second order."""

    def __init__(self, groups: Mapping[int, CoupledTerms], width: int, terms: int) -> None:
        """``groups`` go by their number of variables, and ``terms`` counts all terms of f."""
        self.third: ThirdOrder | None = None
        self.fourth: FourthOrder | None = None
        self.roundings = terms + 5 * width + 32
        taken = {arity: groups[arity] for arity in (3, 4) if arity in groups}
        if 4 in taken:
            fourth = FourthOrder(taken[4], width)
            if len(fourth.firsts) <= _MOST_PRODUCTS and _moments(taken.values()).size <= _MOST_TENSOR_MOMENTS:
                self.fourth = fourth
                self.roundings += 3 * len(fourth.firsts)
            else:
                del taken[4]
        if taken and _moments(taken.values()).size <= _MOST_TENSOR_MOMENTS:
            self.third = ThirdOrder(list(taken.values()))
        else:
            taken = {}
        #: Terms that have a remainder which the caller must cover.
        self.left_out = [group for arity, group in groups.items() if arity > 2 and arity not in taken]

    def below(self, sets: StateSets, centre: np.ndarray, offsets: np.ndarray, reach: np.ndarray) -> RemainderMinorant:
        """``offsets[order, state]`` are from the centre, and at most ``reach[variable, order]`` in absolute value."""
        if self.third is None:
            return RemainderMinorant(np.zeros((reach.size, reach.size)), np.zeros(offsets.shape[1]), 0.0, 0.0)
        divisors = np.maximum(reach, _LEAST_SCALE)
        scales = np.where(reach > 0, divisors, 0).ravel()
        x = offsets / sets.spread(divisors.T)
        matrix, size = self.third.cover(centre, scales)
        # The blocks within one variable are separable as they are, so they need not pass through the relaxation.
        blocks = matrix.reshape(*reach.shape, *reach.shape)
        variables = np.arange(len(reach), dtype=np.int64)
        losses = (sets.spread(blocks[variables, :, variables].T) * x * x[:, None]).sum(axis=0).sum(axis=0)
        blocks[variables, :, variables] = 0
        hessian = -2 * blocks.reshape(matrix.shape) / np.outer(divisors, divisors)
        if self.fourth:
            weights, fourth_size = self.fourth.cover(scales)
            losses += (sets.spread(weights.reshape(reach.shape).T) * (x * x) ** 2).sum(axis=0)
            size += fourth_size
        return RemainderMinorant(hessian, losses, 2 * self.roundings * size * ROUNDOFF, size)


def _moments(groups: Iterable[CoupledTerms]) -> np.ndarray:
    """The places that the terms use."""
    return np.unique(np.concatenate([group.places.ravel() for group in groups]))


class ThirdOrder:
    """The part of third order, T(x, x, x) / 6, of terms in three or four variables."""

    def __init__(self, groups: Sequence[CoupledTerms]) -> None:
        self.places = _moments(groups)
        self.shape = (len(self.places),) * 3
        self.groups = []  # for each three factors of a term: their entry of T, and the other factor if there is one
        for slots, places, coefficients in groups:
            own = np.searchsorted(self.places, places)
            triples = list(combinations(range(slots.shape[1]), 3))
            targets = np.concatenate([np.ravel_multi_index(tuple(own.T[list(t)]), self.shape) for t in triples])
            others = np.concatenate([np.delete(slots, triple, axis=1) for triple in triples]).T.copy()
            self.groups.append((targets, others, np.tile(coefficients, len(triples))))

    def _tensor(self, centre: np.ndarray) -> np.ndarray:
        flat = np.zeros(len(self.places) ** 3)
        for targets, others, coefficients in self.groups:
            flat += np.bincount(targets, coefficients * centre.ravel()[others].prod(axis=0), len(flat))
        return sum((flat.reshape(self.shape).transpose(axes) for axes in permutations(range(3))), np.zeros(self.shape))

    def cover(self, centre: np.ndarray, scales: np.ndarray) -> tuple[np.ndarray, float]:
        """W such that the part is at least -x' W x for offsets ``scales * x`` with |x| <= 1; and the size.

        A slice of T lies between plus and minus its absolute value as a matrix, which is far smaller than the sum of
        the absolute values of its entries.
        """
        moves = np.flatnonzero(scales[self.places])
        places = self.places[moves]
        own = scales[places]
        slices = self._tensor(centre)[np.ix_(moves, moves, moves)] * (own[:, None, None] * own[:, None] * own / 6)
        values, vectors = _eigenpairs(slices)
        transposed = vectors.transpose(0, 2, 1)
        left_over = np.abs(slices - vectors * values[:, None] @ transposed).sum(axis=0)
        absolute = (vectors * np.abs(values[:, None]) @ transposed).sum(axis=0)
        matrix = np.zeros((len(scales), len(scales)))
        matrix[np.ix_(places, places)] = (absolute + absolute.T + np.diag((left_over + left_over.T).sum(axis=0))) / 2
        return matrix, 2 + 2 * float((np.abs(values) * np.abs(vectors).sum(axis=1) ** 2).sum())


class FourthOrder:
    """The part of fourth order of terms in four variables, as a quadratic form in the products of two offsets."""

    def __init__(self, terms: CoupledTerms, width: int) -> None:
        pairs = list(combinations(range(4), 2))  # read backwards, these are their complements
        codes = np.stack([terms.places[:, a] * width + terms.places[:, b] for a, b in pairs])
        distinct = np.unique(codes)
        self.rows = np.searchsorted(distinct, codes)
        self.firsts, self.seconds = np.divmod(distinct, width)
        self.coefficients = terms.coefficients / len(pairs)

    def cover(self, scales: np.ndarray) -> tuple[np.ndarray, float]:
        """w such that the part is at least -w . x^4 for offsets ``scales * x`` with |x| <= 1; and the size."""
        products = scales[self.firsts] * scales[self.seconds]
        form = np.zeros((len(products), len(products)))
        form[self.rows, self.rows[::-1]] = self.coefficients
        moves = np.flatnonzero(products)
        form = form[np.ix_(moves, moves)] * np.outer(products[moves], products[moves])
        shift, factor = _shifted_factor(form)
        left_over = np.abs(form + np.diag(shift) - factor @ factor.T)
        by_pair = shift + (left_over + left_over.T).sum(axis=0) / 2
        weights = sum(np.bincount(side[moves], by_pair / 2, len(scales)) for side in (self.firsts, self.seconds))
        return np.asarray(weights, dtype=float), 2 + 2 * float(shift.sum() + (np.abs(factor).sum(axis=0) ** 2).sum())


def _eigenpairs(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    with suppress(np.linalg.LinAlgError):
        values, vectors = np.linalg.eigh(matrices)
        if np.isfinite(values).all() and np.isfinite(vectors).all():
            return values, vectors
    return np.zeros(matrices.shape[:2]), np.zeros(matrices.shape)


def _shifted_factor(form: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """d >= 0 and L with L L' near form + diag(d), or else zeros. d is in proportion to the norms of the rows."""
    norms = np.maximum(np.sqrt((form**2).sum(axis=0)), _LEAST_NORM)
    roots = np.sqrt(norms)
    balanced = form / np.outer(roots, roots)
    with suppress(np.linalg.LinAlgError):
        shift = -_SHIFT_MARGIN * np.linalg.eigvalsh(balanced).min(initial=0)
        factor = roots[:, None] * np.linalg.cholesky(balanced + shift * np.eye(len(form)))
        if np.isfinite(factor).all():
            return shift * norms, factor
    return np.zeros(len(form)), np.zeros(form.shape)
