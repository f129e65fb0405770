"""Exact linear algebra on matrices."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from operator import methodcaller
from typing import Any

from . import outside
from .algebra import from_flint, product_seconds, to_flint
from .rationals import ONE, ZERO, Rational

SparseRow = dict[int, Rational]

_WORD_BITS = 64
_SECONDS_PER_WORD = 2e-9  # for one product modulo a prime, of which exact elimination consists


def flint_matrix(rows: Sequence[Sequence[Rational]]) -> Any:
    import flint

    return flint.fmpq_mat([[to_flint(entry) for entry in row] for row in rows])


def _height(matrix: Any) -> int:
    """The length of the longest entry, over a common denominator."""
    whole = matrix.numer_denom()[0] if hasattr(matrix, "numer_denom") else matrix
    return int(max(map(abs, whole.entries()), default=0).bit_length())


def matrix_product(first: Any, second: Any) -> Any:
    """Of two of FLINT's matrices."""
    words = 1 + (_height(first) + _height(second)) // _WORD_BITS
    seconds = _SECONDS_PER_WORD * first.nrows() * first.ncols() * second.ncols() * words**1.5
    return outside.call(seconds, operator.mul, first, second)


def _elimination_seconds(matrix: Any, sides: int, side_bits: int = 0) -> float:
    """The solution for each right side has numbers as long as a determinant, which are found a word at a time."""
    rank = min(matrix.nrows(), matrix.ncols())
    bits = _height(matrix) + rank.bit_length()
    words = 1 + (rank * bits + side_bits) / _WORD_BITS
    lifting = matrix.nrows() * rank * (rank + sides * words * (1 + bits / _WORD_BITS))
    return float(_SECONDS_PER_WORD * lifting + product_seconds(rank * sides, words * _WORD_BITS))


def solution(matrix: Any, right: Any) -> Any:
    """Of a square system of FLINT's matrices. Raises ZeroDivisionError if it is singular."""
    seconds = _elimination_seconds(matrix, right.ncols(), _height(right))
    return outside.call(seconds, methodcaller("solve", right), matrix)


def reduced_lattice(basis: Any) -> Any:
    """A basis of short vectors for the rows of an fmpz_mat, by the LLL algorithm."""
    bits = _height(basis)
    seconds = product_seconds(basis.nrows() ** 2 * basis.ncols() * bits, bits)
    return outside.call(seconds, methodcaller("lll"), basis)


def reduced_rows(rows: Sequence[Sequence[Rational]]) -> list[list[Rational]]:
    """The rows of the reduced row echelon form that are not zero."""
    matrix = flint_matrix(rows)
    echelon, rank = outside.call(_elimination_seconds(matrix, matrix.ncols()), methodcaller("rref"), matrix)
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
