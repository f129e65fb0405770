"""Bounding cells on an executor. The steps that a cell inherits stay here, and only their places travel."""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

from ...core import outside
from ...core.deadline import Deadline
from ...core.workers import run_jobs
from .bounding import CellJob, CellOutcome, bound_cell
from .cell import Inference


def bound_cells(jobs: Sequence[CellJob], executor: Executor | None, deadline: Deadline) -> list[CellOutcome]:
    """In the order of the jobs, so that the search is the same wherever they run."""
    if executor is None or len(jobs) == 1:
        return list(map(bound_cell, jobs))
    inherited: list[Inference] = []

    def place_of(step: Inference) -> int:
        inherited.append(step)
        return len(inherited) - 1

    arguments = [(number, _packed(job, place_of), deadline.remaining()) for number, job in enumerate(jobs)]
    results = {item[0]: data for item, data in run_jobs(_bound_packed, iter(arguments), executor, False, deadline)}
    return [_unpacked(results[number], inherited.__getitem__) for number in range(len(jobs))]


def _bound_packed(number: int, data: bytes, seconds_left: float) -> bytes:
    places: dict[Inference, int] = {}

    def stand_in(place: int) -> Inference:
        step = object.__new__(Inference)  # it is only referred to
        places[step] = place
        return step

    with outside.limited_by(Deadline.after(seconds_left)):
        return _packed(bound_cell(_unpacked(data, stand_in)), places.get)


def _packed(value: object, place_of: Callable[[Inference], int | None]) -> bytes:
    class Packer(pickle.Pickler):
        def persistent_id(self, item: object) -> int | None:
            return place_of(item) if isinstance(item, Inference) else None

    stream = io.BytesIO()
    Packer(stream).dump(value)
    return stream.getvalue()


def _unpacked(data: bytes, step_at: Callable[[int], Inference]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, place: int) -> Inference:
            return step_at(place)

    return Unpacker(io.BytesIO(data)).load()
