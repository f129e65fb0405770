"""Lagrange multipliers for the cells that meet a constraint's boundary. Floats choose them, and integers use them.

Arrays have an axis for the cells, then one for the constraints if they have one, and then one for the coefficients.
An excess is minus a constraint, so it is at most 0 at feasible points.
"""

from __future__ import annotations

import numpy as np

_HALF_WORD = 30  # bits of a multiplier and of an excess, whose product must fit a machine word
_FLOAT_GAIN = 90  # bits of a bound that a round in floats gains, as the error is quadratic
_FLOAT_RANGE = 100  # bits of a long integer that are kept as a float; the squares must not overflow
_MARGIN = 1 / 8  # of the range of multipliers that would do; rounding would miss its ends
_ACTIVE_SET_ROUNDS = 3  # of dropping multipliers with the wrong sign; the result is only a start
_RIDGE = 1e-9  # keeps the normal equations regular where two constraints are nearly parallel


def lagrangian_bounds(
    coefficients: np.ndarray, excesses: np.ndarray, errors: np.ndarray, target: int, bits: int, floors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Integers m, and the coefficients of f + sum(m * excess) / 2^bits rounded down.

    The excesses may be too low by the cell's error. ``floors`` is 0 for an inequality, -inf for an equation, and nan
    for a constraint that the cell is not to use. m lifts all coefficients to the target where floats see a way to.
    """
    if coefficients.dtype != object:
        return _in_words(coefficients, excesses, errors, target, bits, floors)
    multipliers = np.zeros(floors.shape, dtype=object)
    lifted = coefficients
    slopes, slope_shifts = _as_floats(excesses)
    for _ in range(bits // _FLOAT_GAIN + 1):
        gaps, shifts = _as_floats(lifted - target)
        exponents = (shifts[:, None] - slope_shifts + bits).astype(object)
        so_far = np.minimum(_shifted(multipliers, _HALF_WORD - exponents), 1 << 2 * _FLOAT_RANGE)
        room = np.maximum(so_far, 0).astype(float) / 2**_HALF_WORD
        fractions, more = np.frexp(_proposed(gaps, slopes, floors - room))
        mantissas = np.ldexp(fractions, 53).astype(np.int64).astype(object)
        multipliers = multipliers + _shifted(mantissas, more.astype(object) - 53 + exponents)
        multipliers = np.where(floors == 0, np.maximum(multipliers, 0), multipliers)
        allowance = np.minimum(multipliers, 0).sum(axis=1) * errors.astype(object)
        lifted = coefficients + (((multipliers[:, :, None] * excesses).sum(axis=1) + allowance[:, None]) >> bits)
    return multipliers, lifted


def _in_words(
    coefficients: np.ndarray, excesses: np.ndarray, errors: np.ndarray, target: int, bits: int, floors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The same in int64: the leading bits of each multiplier times the leading bits of its excess."""
    slopes = excesses.astype(float)
    errors = errors[:, None]
    wanted = _proposed((coefficients - target).astype(float), slopes, floors)
    sizes = np.frexp(np.abs(slopes).max(axis=2) + errors + 1)[1].astype(np.int64)  # an excess is at most 2^size
    dropped = np.maximum(sizes - _HALF_WORD, 0)
    largest = _HALF_WORD + 1 - sizes - (excesses.shape[1] - 1).bit_length()  # the products sum to at most 2^61
    exponents = np.clip(np.frexp(wanted)[1] - _HALF_WORD, -bits, largest)
    mantissas = np.clip(np.ldexp(wanted, -exponents), -(2**_HALF_WORD), 2**_HALF_WORD).astype(np.int64)
    # Round an excess so that the product can only be too low: down, or up past its error for a negative multiplier.
    down = excesses >> dropped[..., None]
    up = -(-(excesses + errors[..., None]) >> dropped[..., None])
    products = mantissas[..., None] * np.where(mantissas[..., None] < 0, up, down)
    lifted = coefficients + _shifted(products, (exponents + dropped)[..., None]).sum(axis=1)
    return mantissas.astype(object) << (exponents + bits).astype(object), lifted


def _shifted(values: np.ndarray, exponents: np.ndarray) -> np.ndarray:
    """values * 2^exponents, rounded down."""
    return values << np.maximum(exponents, 0) >> np.maximum(-exponents, 0)


def _as_floats(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Floats of moderate size, and for each tensor the power of two that they leave out."""
    lengths = np.frompyfunc(int.bit_length, 1, 1)(np.abs(values).max(axis=-1))
    shifts = np.maximum(lengths - _FLOAT_RANGE, 0)
    return (values >> shifts[..., None]).astype(float), shifts.astype(np.int64)


def _proposed(gaps: np.ndarray, slopes: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """Multipliers that raise the least of gaps + sum(m * slopes). Constraints are tried alone, then together."""
    is_used = ~np.isnan(floors)
    if slopes.shape[1] == 1:
        return np.where(is_used, _steered(gaps, slopes[:, 0], np.where(is_used, floors, 0.0)[:, 0])[:, None], 0.0)
    best = np.zeros(floors.shape)
    best_lows = gaps.min(axis=1)

    def improve(cells: np.ndarray, start: np.ndarray, constraints: list[int]) -> None:
        lifted = gaps[cells] + np.einsum("ck,ckn->cn", start, slopes[cells])
        for k in constraints:
            lifted -= start[:, k, None] * slopes[cells, k]
            start[:, k] = _proposed(lifted, slopes[cells, k, None], floors[cells, k, None])[:, 0]
            lifted += start[:, k, None] * slopes[cells, k]
            lows = lifted.min(axis=1)
            better = lows > best_lows[cells]
            best[cells[better]] = start[better]
            best_lows[cells[better]] = lows[better]

    for k in range(slopes.shape[1]):
        if len(cells := np.flatnonzero(is_used[:, k] & (best_lows < 0))):
            improve(cells, np.zeros((len(cells), slopes.shape[1])), [k])
    if len(cells := np.flatnonzero((is_used.sum(axis=1) > 1) & (best_lows < 0))):
        improve(cells, _flattening(gaps[cells], slopes[cells], floors[cells]), list(range(slopes.shape[1])))
    return best


def _flattening(gaps: np.ndarray, slopes: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """The multipliers that make the sum most nearly constant, by least squares. Those below their floor drop out."""
    centred = slopes - slopes.mean(axis=2, keepdims=True)
    norms = np.linalg.norm(centred, axis=2) + 1.0
    centred /= norms[..., None]
    gram = centred @ centred.transpose(0, 2, 1)
    pulls = -np.einsum("ckn,cn->ck", centred, gaps)
    is_free = ~np.isnan(floors)
    ridge = _RIDGE * np.eye(slopes.shape[1])
    for _ in range(_ACTIVE_SET_ROUNDS):
        system = gram * (is_free[:, :, None] & is_free[:, None, :]) + ridge
        multipliers = np.linalg.solve(system, (pulls * is_free)[..., None])[..., 0] / norms
        if not (is_low := is_free & (multipliers < floors)).any():
            break
        is_free &= ~is_low
    return multipliers * is_free


def _steered(gaps: np.ndarray, slopes: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """For each row an m >= floor with gaps + m slopes >= 0 if there is one, else the m that makes it flattest."""
    ratios = -gaps / np.where(slopes == 0, 1.0, slopes)
    low = np.maximum(np.where(slopes > 0, ratios, -np.inf).max(axis=1), floors)
    high = np.where(slopes < 0, ratios, np.inf).min(axis=1)
    centred = slopes - slopes.mean(axis=1, keepdims=True)
    flattest = -((gaps - gaps.mean(axis=1, keepdims=True)) * centred).sum(axis=1) / ((centred**2).sum(axis=1) + 1e-30)
    is_possible = low <= high
    finite_low = np.where(np.isfinite(low), low, np.minimum(high, 0) * 2 - 1)
    finite_high = np.where(np.isfinite(high), high, np.maximum(low, 0) * 2 + 1)
    margin = (finite_high - finite_low) * _MARGIN
    inside = np.minimum(np.maximum(flattest, finite_low + margin), finite_high - margin)
    return np.maximum(np.where(is_possible, inside, flattest), floors)
