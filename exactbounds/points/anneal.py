"""Simulated annealing over a few options for each variable."""

from __future__ import annotations

import numpy as np

from ..core.deadline import Deadline
from .landscape import Landscape

_HOT = 0.5  # the first temperature, relative to how much one variable typically matters
_COLD = 0.03  # the last
_GREEDY_SWEEPS = 3  # at temperature 0, to end in a local minimum
_SMALL_ARRAY = 100_000  # entries that NumPy handles in about the time of a sweep's calls
_MOST_REPLICAS = 32  # more runs gain less than longer ones
_ENTRY_SECONDS = 6e-9
_CALL_SECONDS = 6e-6
_TINY = 1e-30  # keeps a logarithm finite


def replica_count(landscape: Landscape, options: int) -> int:
    """As many runs side by side as fit in small arrays."""
    return int(np.clip(_SMALL_ARRAY // (landscape.size + landscape.count * options), 1, _MOST_REPLICAS))


def sweep_seconds(landscape: Landscape, options: int) -> float:
    """A rough cost of one sweep. It depends on sizes only, so that work planned with it is reproducible."""
    entries = replica_count(landscape, options) * (landscape.size + 3 * landscape.count * options)
    return entries * _ENTRY_SECONDS + len(landscape.colour_classes) * (3 + len(landscape.groups)) * _CALL_SECONDS


def anneal(
    landscape: Landscape, options: np.ndarray, sweeps: int, generator: np.random.Generator, deadline: Deadline
) -> np.ndarray:
    """choices[i, p] for several runs p, best first, where options[i, c] holds the moments of choice c of variable i."""
    count, choices_each, _ = options.shape
    choices = generator.integers(choices_each, size=(count, replica_count(landscape, choices_each)))
    moments = np.ascontiguousarray(options[np.arange(count, dtype=np.int64)[:, None], choices].transpose(0, 2, 1))
    spread = float(np.ptp(options @ landscape.field.at(moments), axis=1).mean())
    classes = [
        (field, options[field.variables], np.arange(len(field.variables), dtype=np.int64)[:, None])
        for field in landscape.colour_classes
    ]
    for temperature in [*np.geomspace(_HOT, _COLD, sweeps) * spread, *[0.0] * _GREEDY_SWEEPS]:
        for field, own, rows in classes:
            if deadline.passed():
                break
            energies = own @ field.at(moments)
            if temperature:  # the least energy after Gumbel noise is a draw from the Gibbs distribution
                noise = generator.standard_exponential(energies.shape, dtype=np.float32)
                energies += temperature * np.log(noise + _TINY)
            choices[field.variables] = chosen = energies.argmin(axis=1)
            moments[field.variables] = own[rows, chosen].transpose(0, 2, 1)
    return choices[:, np.argsort(landscape.values(moments), kind="stable")]
