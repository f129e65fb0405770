"""Exact linear algebra on matrices."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .algebra import from_flint, to_flint
from .rationals import ONE, ZERO, Rational

SparseRow = dict[int, Rational]


def flint_matrix(rows: Sequence[Sequence[Rational]]) -> Any:
    import flint

    return flint.fmpq_mat([[to_flint(entry) for entry in row] for row in rows])


def reduced_rows(rows: Sequence[Sequence[Rational]]) -> list[list[Rational]]:
    """The rows of the reduced row echelon form that are not zero."""
    echelon, rank = flint_matrix(rows).rref()
    return [[from_flint(entry) for entry in row] for row in echelon.tolist()[:rank]]


def ldl(
    matrix: Mapping[int, SparseRow], tick: Callable[[], None] = lambda: None
) -> list[tuple[Rational, SparseRow]] | None:
    """Pairs (d, l) with d > 0 whose d l l' sum to a symmetric matrix. None exactly if it is not semidefinite.

    The matrix is given by its sparse rows. Short rows are eliminated first, which keeps a band a band.
    """
    rows = {index: dict(row) for index, row in matrix.items()}
    if any(any(row.values()) and row.get(index, ZERO) <= 0 for index, row in rows.items()):
        return None
    pairs = []
    for index in sorted(rows, key=lambda index: len(rows[index])):
        row = {other: value for other, value in rows.pop(index).items() if value and (other == index or other in rows)}
        if not row:
            continue
        pivot = row.pop(index, ZERO)
        if pivot <= 0:
            return None
        column = {other: value / pivot for other, value in row.items()}
        for first, value in row.items():
            tick()
            for second, ratio in column.items():
                rows[first][second] = rows[first].get(second, ZERO) - value * ratio
        pairs.append((pivot, column | {index: ONE}))
    return pairs
