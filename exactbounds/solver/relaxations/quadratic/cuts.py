"""Cuts: quadratics that are nonnegative because they are made of products of forms.

A cut is a row (a, b, c) of the numbers of forms. With c = PRODUCT it is a b, as McCormick's inequalities are.
Otherwise it is the triangle inequality a b c + a' b' c' for sides of three variables, where a' = 1 - a is the opposite
side, whose number is a ^ 1. Its cubic terms cancel, which leaves a b + a' c' - b c'.
"""

from __future__ import annotations

import numpy as np

from .program import QuadraticProgram

PRODUCT = -1
_KEY_BITS = 20  # of the number of a form


def products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.column_stack([np.minimum(first, second), np.maximum(first, second), np.full_like(first, PRODUCT)])


def triangles(sides: np.ndarray) -> np.ndarray:
    """Each in the one of its spellings that is sorted and begins with a low side."""
    sides = np.sort(sides, axis=1)
    return sides ^ (sides[:, :1] & 1)


def diagonal(program: QuadraticProgram) -> np.ndarray:
    """The cuts (1 - s^2) / 4."""
    return products(program.low_sides, program.low_sides + 1)


def merged(cuts: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cut once, with the sum of its weights."""
    keys = (cuts[:, 0] << 2 * _KEY_BITS) + (cuts[:, 1] << _KEY_BITS) + cuts[:, 2]
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return cuts[first], np.bincount(inverse, weights, len(first))


def as_pairs(cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Columns (cut, sign, first, second): each cut is the sum of sign * first form * second form over its rows."""
    numbers = np.flatnonzero(cuts[:, 2] != PRODUCT)
    a, b, c = cuts[numbers].T
    owners = np.concatenate([np.arange(len(cuts), dtype=np.int64), numbers, numbers])
    signs = np.repeat([1, -1], [len(cuts) + len(numbers), len(numbers)])
    return owners, signs, np.concatenate([cuts[:, 0], a ^ 1, b]), np.concatenate([cuts[:, 1], c ^ 1, c ^ 1])


def entry_counts(program: QuadraticProgram, cuts: np.ndarray) -> np.ndarray:
    """Roughly how many moments each cut has."""
    lengths = np.count_nonzero(program.form_matrix, axis=1)
    return lengths[cuts[:, 0]] * lengths[cuts[:, 1]]


def restricted(cuts: np.ndarray, weights: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    """What is left of the cuts where this side is 1: a triangle on its variable becomes a product."""
    is_triangle = cuts[:, 2] != PRODUCT
    spelled = np.where((is_triangle & (cuts == side ^ 1).any(axis=1))[:, None], cuts ^ 1, cuts)
    shrinks = is_triangle & (spelled == side).any(axis=1)
    stays = (cuts >> 1 != side >> 1).all(axis=1)
    others = spelled[shrinks][spelled[shrinks] != side].reshape(-1, 2)
    return merged(np.vstack([cuts[stays], products(*others.T)]), np.concatenate([weights[stays], weights[shrinks]]))


def violated_products(program: QuadraticProgram, moments: np.ndarray, most: int, least_violation: float) -> np.ndarray:
    forms = program.form_matrix
    values = np.triu(forms @ moments @ forms.T, 1)
    return products(*np.unravel_index(_most_negative(values, most, least_violation), values.shape))


def violated_triangles(program: QuadraticProgram, moments: np.ndarray, most: int, least_violation: float) -> np.ndarray:
    """The worst triangle on each pair of variables, which spreads the cuts out.

    With m[i, j] for s_i s_j, it is (1 + t m[i, j] - |m[i, k] + t m[j, k]|) / 4 for some k and some sign t.
    """
    m = moments[1:, 1:].astype(np.float32)
    np.fill_diagonal(m, 1)  # so that k = i and k = j give 0
    signed = np.stack([m, -m])
    values = np.zeros_like(signed)
    for i in range(len(m) - 1):
        values[:, i, i + 1 :] = (1 + signed[:, i, i + 1 :] - np.abs(m[i] + signed[:, i + 1 :]).max(axis=2)) / 4
    flip, first, second = np.unravel_index(_most_negative(values, most, least_violation), values.shape)
    sums = m[first] + signed[flip, second]
    third = np.abs(sums).argmax(axis=1)
    is_positive = sums[np.arange(len(third), dtype=np.int64), third] > 0
    low = program.low_sides
    sides = np.column_stack([low[first], low[second] + flip, low[third] + is_positive])
    return triangles(sides[(third != first) & (third != second)])


def _most_negative(values: np.ndarray, most: int, least_violation: float) -> np.ndarray:
    places = np.flatnonzero(values < -least_violation)
    return places[np.argsort(values.ravel()[places], kind="stable")[:most]]
