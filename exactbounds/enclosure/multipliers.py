"""A multiplier of the constraint for each cell that meets the region's boundary. Floats choose it, integers use it."""

from __future__ import annotations

import numpy as np


def lagrangian_bounds(
    heights: np.ndarray, excess: np.ndarray, errors: np.ndarray, target: int, bits: int, signed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Integers m and the coefficients of h + m excess / 2^bits, rounded down. Each row is a cell.

    ``excess`` is minus the constraint, so it is at most 0 on the region. Its entries may be too low by ``errors``.
    m is negative only if ``signed``. It lifts all coefficients to the target where floats see a way to.
    """
    heights, excess = heights.astype(object), excess.astype(object)
    multipliers, result = np.zeros(len(heights), dtype=object), heights
    slopes, slope_shifts = _as_floats(excess, bits)
    for _ in range(max(1, bits // 90 + (bits > 60))):  # each round adds the precision of a float
        gaps, shifts = _as_floats(result - target, bits)
        exponents = (shifts - slope_shifts + bits).tolist()
        floors = [
            -np.inf if signed else -min(m, 1 << (e + 200)) / (1 << e) if e >= 0 else -1e60 * bool(m)
            for m, e in zip(multipliers, exponents)
        ]
        fractions, more = np.frexp(_steer(gaps, slopes, np.array(floors)))
        for row, (mantissa, exponent) in enumerate(
            zip(np.ldexp(fractions, 53).tolist(), (more - 53 + exponents).tolist())
        ):
            multipliers[row] += int(mantissa) << exponent if exponent >= 0 else int(mantissa) >> -exponent
        multipliers = multipliers if signed else np.maximum(multipliers, 0)
        allowance = np.minimum(multipliers, 0) * errors.astype(object)
        result = heights + ((multipliers[:, None] * excess + allowance[:, None]) >> bits)
    return multipliers, result


def _as_floats(values: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Floats of moderate size, and for each row the power of two that they leave out."""
    if bits <= 200:
        return values.astype(float), np.zeros(len(values), dtype=int)
    shifts = np.array([max(0, size.bit_length() - 100) for size in np.abs(values).max(axis=1)])
    return (values >> shifts.astype(object)[:, None]).astype(float), shifts


def _steer(gaps: np.ndarray, slopes: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """For each row an m >= floor with gaps + m slopes >= 0 if there is one, else the m that makes it flattest."""
    ratios = -gaps / np.where(slopes == 0, 1.0, slopes)
    low = np.maximum(np.where(slopes > 0, ratios, -np.inf).max(axis=1), floors)
    high = np.where(slopes < 0, ratios, np.inf).min(axis=1)
    centred = slopes - slopes.mean(axis=1, keepdims=True)
    flattest = -((gaps - gaps.mean(axis=1, keepdims=True)) * centred).sum(axis=1) / ((centred**2).sum(axis=1) + 1e-30)
    feasible = low <= high
    low, high = (
        np.where(np.isfinite(low), low, np.minimum(high, 0) * 2 - 1),
        np.where(np.isfinite(high), high, np.maximum(low, 0) * 2 + 1),
    )
    margin = (high - low) / 8
    return np.maximum(
        np.where(feasible, np.minimum(np.maximum(flattest, low + margin), high - margin), flattest), floors
    )
