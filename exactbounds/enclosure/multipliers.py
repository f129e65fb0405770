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
    if heights.dtype != object:
        return _in_words(heights, excess, errors, target, bits, signed)
    multipliers, result = np.zeros(len(heights), dtype=object), heights
    slopes, slope_shifts = _as_floats(excess, bits)
    for _ in range(bits // 90 + 1):  # each round adds the precision of a float
        gaps, shifts = _as_floats(result - target, bits)
        exponents = shifts - slope_shifts + bits
        floors = [
            -np.inf if signed else -min(m >> max(e - 60, 0), 1 << 200) / 2**60
            for m, e in zip(multipliers, exponents.tolist())
        ]
        fractions, more = np.frexp(_steer(gaps, slopes, np.array(floors)))
        steps = zip(np.ldexp(fractions, 53).tolist(), (more - 53 + exponents).tolist())
        multipliers += np.array([int(m) << e if e >= 0 else int(m) >> -e for m, e in steps], dtype=object)
        multipliers = multipliers if signed else np.maximum(multipliers, 0)
        allowance = np.minimum(multipliers, 0) * errors.astype(object)
        result = heights + ((multipliers[:, None] * excess + allowance[:, None]) >> bits)
    return multipliers, result


def _in_words(
    heights: np.ndarray, excess: np.ndarray, errors: np.ndarray, target: int, bits: int, signed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The same in int64: the leading 30 bits of the multiplier times the leading 30 bits of the excess."""
    slopes = excess.astype(float)
    wanted = _steer((heights - target).astype(float), slopes, np.full(len(heights), -np.inf if signed else 0.0))
    sizes = np.frexp(np.abs(slopes).max(axis=1) + errors + 1)[1].astype(np.int64)  # the excess is at most 2^size
    dropped = np.maximum(sizes - 30, 0)
    exponents = np.clip(np.frexp(wanted)[1] - 30, -bits, 31 - sizes)  # the product stays within 2^61
    mantissas = np.clip(np.ldexp(wanted, -exponents), -(2**30), 2**30).astype(np.int64)
    # Round the excess so that the product can only be too low: down, or up past its error for a negative multiplier.
    down, up = excess >> dropped[:, None], -(-(excess + errors[:, None]) >> dropped[:, None])
    products, shifts = mantissas[:, None] * np.where(mantissas[:, None] < 0, up, down), (exponents + dropped)[:, None]
    lifted = heights + (products << np.maximum(shifts, 0) >> np.maximum(-shifts, 0))
    return mantissas.astype(object) << (exponents + bits).astype(object), lifted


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
