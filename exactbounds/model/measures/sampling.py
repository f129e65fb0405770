"""Random points from a product density on a region, in floats."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..region import Region

_BATCH_ENTRIES = 2_000_000
_LEAST_ACCEPTANCE = 2e-3
_PARTICLES = 2_000
_MOVES = 25


def draw(
    region: Region, log_density: Callable[[np.ndarray], np.ndarray], size: int, generator: np.random.Generator
) -> np.ndarray:
    """``size`` points in scaled parameters. ``log_density`` must be at most 0 everywhere.

    Rejection from the uniform measure gives independent draws of the density. Where it would take too long, a tempered
    population of Metropolis chains gives draws that follow the density approximately.
    """
    batch = max(100, min(50_000, _BATCH_ENTRIES // (region.dimension + 1)))
    accepted = np.empty((0, region.dimension))
    while len(accepted) < size:
        points = region.uniform(batch, generator)
        chances = np.exp(log_density(points))
        if not len(accepted) and chances.mean() < _LEAST_ACCEPTANCE:
            return _tempered(region, log_density, size, generator)
        accepted = np.concatenate([accepted, points[generator.random(batch) < chances]])
    return accepted[:size]


def _tempered(
    region: Region, log_density: Callable[[np.ndarray], np.ndarray], size: int, generator: np.random.Generator
) -> np.ndarray:
    """Raise the density from the power 0 to 1, resampling and moving the normal numbers behind each point."""
    count = max(size, min(_PARTICLES, _BATCH_ENTRIES // (50 * region.dimension)), 100)
    normals = generator.standard_normal((count, 2 * region.dimension + 2))
    logs = log_density(region.from_normals(normals))
    power = 0.0
    stride = 0.5
    while power < 1:
        rise = 1 - power
        while (weights := np.exp(rise * (logs - logs.max()))).sum() ** 2 < count / 2 * (weights**2).sum():
            rise /= 2
        power = 1.0 if rise == 1 - power else power + rise
        chosen = generator.choice(count, count, p=weights / weights.sum())
        normals = normals[chosen]
        logs = logs[chosen]
        for _ in range(_MOVES * (4 if power == 1 else 1)):
            # This step leaves the normal distribution unchanged, so only the density enters the test.
            proposed = np.sqrt(1 - stride**2) * normals + stride * generator.standard_normal(normals.shape)
            proposed_logs = log_density(region.from_normals(proposed))
            moved = power * (logs - proposed_logs) < generator.standard_exponential(count)
            normals[moved] = proposed[moved]
            logs[moved] = proposed_logs[moved]
            stride = min(1.0, stride * float(np.exp(moved.mean() - 0.3)))
    return region.from_normals(normals[:size])
