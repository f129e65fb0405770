"""Finding the small entries of rows @ columns.T, skipping blocks by a proved lower bound."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..state_problem import ROUNDOFF

_TILE = 60_000  # entries of one matrix product: it stays in the level 2 cache
_NARROWEST_TILE = 256  # BLAS slows down on fewer columns
_SMALL = 250_000  # a block that is not worth another bound
_THIN = 12  # nor is one with a side this short


class BlockSearch:
    """Reports every entry that may be the exact minimum, given that each float entry is within ``error`` of exact.

    ``ceiling`` is always at least the exact minimum. Each entry must be a sum of products whose absolute values sum to
    at most about 1, also with the factors taken from different rows or columns.
    """

    def __init__(
        self,
        ceiling: float,
        error: float,
        report: Callable[[np.ndarray, np.ndarray, np.ndarray], None],
        tick: Callable[[], None],
    ) -> None:
        self.ceiling = ceiling
        self.error = error
        self.report = report
        self.tick = tick

    def search(self, rows: np.ndarray, row_ids: np.ndarray, columns: np.ndarray, column_ids: np.ndarray) -> None:
        """Both arrays have one feature in each row, and one way in each column."""
        while min(len(row_ids), len(column_ids)) > _THIN and len(row_ids) * len(column_ids) > _SMALL:
            self.tick()
            before = len(row_ids) * len(column_ids)
            row_centre, row_radius = _extent(rows)
            column_centre, column_radius = _extent(columns)
            # a.b = a.b0 + a0.b - a0.b0 + (a - a0).(b - b0), and the last term is at least -|a - a0|.radius(b).
            along_rows = column_centre @ rows
            along_columns = row_centre @ columns
            # The four sums and the centres take under 16 (rank + 4) roundings of numbers that are at most 1.
            limit = self.ceiling + self.error + 16 * (len(rows) + 4) * ROUNDOFF + row_centre @ column_centre
            kept_rows = along_rows - column_radius @ _distances(rows, row_centre) + along_columns.min() <= limit
            if not kept_rows.any():
                return
            kept_columns = (
                along_columns - row_radius @ _distances(columns, column_centre) + along_rows[kept_rows].min() <= limit
            )
            rows, row_ids = _chosen(rows, row_ids, kept_rows)
            columns, column_ids = _chosen(columns, column_ids, kept_columns)
            if len(row_ids) * len(column_ids) > before / 2:
                feature = int(np.argmax(row_radius * column_radius))
                if len(row_ids) >= len(column_ids):
                    for half in _halves(rows[feature], along_rows[kept_rows]):
                        self.search(*_chosen(rows, row_ids, half), columns, column_ids)
                else:
                    for half in _halves(columns[feature], along_columns[kept_columns]):
                        self.search(rows, row_ids, *_chosen(columns, column_ids, half))
                return
        self._multiply(rows, row_ids, columns, column_ids)

    def _multiply(self, rows: np.ndarray, row_ids: np.ndarray, columns: np.ndarray, column_ids: np.ndarray) -> None:
        across = max(1, min(len(column_ids), max(_NARROWEST_TILE, _TILE // max(len(row_ids), 1))))
        down = max(1, _TILE // across)
        for left in range(0, len(column_ids), across):
            for top in range(0, len(row_ids), down):
                self.tick()
                tile = rows[:, top : top + down].T @ columns[:, left : left + across]
                lowest = float(tile.min())
                if lowest <= self.ceiling + self.error:
                    self.ceiling = min(self.ceiling, lowest + self.error)
                    i, j = np.nonzero(tile <= self.ceiling + self.error)
                    self.report(tile[i, j], row_ids[top + i], column_ids[left + j])


def _extent(features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    low, high = features.min(axis=1), features.max(axis=1)
    return (low + high) / 2, (high - low) / 2


def _distances(features: np.ndarray, centre: np.ndarray) -> np.ndarray:
    offsets = features - centre[:, None]
    return np.abs(offsets, out=offsets)


def _chosen(features: np.ndarray, ids: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (features, ids) if mask.all() else (np.compress(mask, features, axis=1), ids[mask])


def _halves(values: np.ndarray, promise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Masks of two halves of similar values, with the more promising first."""
    first = values < values.mean()
    if not len(values) // 8 < np.count_nonzero(first) < len(values) - len(values) // 8:
        first = np.zeros(len(values), dtype=bool)
        first[np.argpartition(values, len(values) // 2)[: len(values) // 2]] = True
    return (first, ~first) if first[np.argmin(promise)] else (~first, first)
