"""Densities with real exponents."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..core.deadline import Deadline
from ..core.errors import InputError
from ..core.rationals import ONE, apportion, to_count, to_fraction, to_fractions
from ..domains.box import Box
from ..domains.domain import Domain
from ..domains.simplex import simplex_threshold
from ..domains.task import read_task
from ..points.descent import projected_gradient
from ..search.axes import BetaAxis
from ..search.local import LocalSearch
from ..search.model import Model
from .densities import BetaDensity
from .handelman import bounds_for
from .on_box import box_model
from .results import BetaBound

_DENOMINATORS = (10, 1_000, 100_000)
_STEP = 1e-5  # of the central differences; these floats only steer


def beta_bound(
    f: Any, k: Any, domain: Domain | None = None, *, time_limit: Any = None, progress: Any = None
) -> BetaBound:
    """The exact mean of f against a density on a box with rational exponents that sum to k.

    It descends from the optimum of f^H_k, so it is never above that. The descent is local: the value is an upper bound
    on the paper's f^beta_k, and so on the minimum, but need not equal f^beta_k. With a ``time_limit`` it starts from
    the best whole exponents found in time.

    >>> beta_bound("(x - 1/3)^2", 2).value < beta_bound("(x - 1/3)^2", 0).value
    True
    """
    deadline, degree, task = Deadline.after(time_limit), to_count(k, "k"), read_task(f, domain)
    if not isinstance(task.domain, Box):
        raise InputError("real exponents need a Box: on other domains their moments are not rational")
    (start,) = bounds_for(task, [degree], ONE, None, deadline.share(0.7), progress=progress)
    frame = task.region.bounds
    best = start.value, BetaDensity(task, frame, start.eta, start.beta, ONE)
    deadline = deadline.early(2e-5 * len(task.f))
    if degree and not deadline.passed():
        model, free = box_model(task.on_region, frame, partial(BetaAxis, power=ONE), deadline)
        if model.f:
            whole = np.array([[side[index] for index in free] for side in (start.eta, start.beta)], dtype=float)
            shares = [mpq(share) for share in _descend(model, whole, degree, deadline).tolist()]
            total = sum(shares)
            for denominator in _DENOMINATORS:
                amounts = apportion([share * degree * denominator / total for share in shares])
                sides = dict(zip(free, amounts)), dict(zip(free, amounts[len(free) :]))
                eta, beta = (tuple(mpq(side.get(i, 0), denominator) for i in range(len(frame))) for side in sides)
                density = BetaDensity(task, frame, eta, beta, ONE)
                if (value := to_fraction(density.means([task.f])[0])) < best[0]:
                    best = value, density
    value, density = best
    finished = start.optimal and not deadline.passed()
    return BetaBound(value, degree, task, to_fractions(density.eta), to_fractions(density.beta), density, finished)


def _descend(model: Model, start: np.ndarray, k: int, deadline: Deadline) -> np.ndarray:
    """Shares of k, all eta and then all beta, after descent from the start and from a few points near it."""
    search = LocalSearch(model)

    def moments(exponents: np.ndarray) -> np.ndarray:
        eta, beta = exponents
        return search.moments(eta + beta, eta).transpose(0, 2, 1)

    def mean_and_gradient(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        exponents = k * shares.T.reshape(*start.shape, -1)
        here = np.ascontiguousarray(moments(exponents))
        field = search.landscape.field.at(here)
        slopes = [
            (field * (moments(exponents + step) - moments(exponents - step))).sum(axis=1)
            for step in _STEP * np.eye(2)[:, :, None, None]
        ]
        return search.landscape.values(here), np.concatenate(slopes).T * k / (2 * _STEP)

    # The whole-number optimum may be a saddle, as at a centre of symmetry, so the other starts are shaken.
    noise = np.random.default_rng(0).random((4, start.size)) * np.array([[0.0], [0.1], [0.5], [2.0]])
    starts = start.ravel() + noise
    shares, values = projected_gradient(
        mean_and_gradient,
        lambda points: np.maximum(points - simplex_threshold(points), 0.0),
        starts / starts.sum(axis=1, keepdims=True),
        300,
        deadline,
    )
    return shares[np.argmin(values)]
