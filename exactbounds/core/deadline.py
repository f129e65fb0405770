"""Time limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from time import monotonic
from typing import Any

from .errors import InputError
from .printing import brief
from .rationals import is_float, to_float, to_rational


class OutOfTime(Exception):
    """Unwinds a search at its deadline. It never reaches users."""


@dataclass(frozen=True)
class Deadline:
    """A moment on the monotonic clock. The default never comes."""

    end: float = math.inf

    @classmethod
    def after(cls, time_limit: Any) -> Deadline:
        """The deadline for a user's ``time_limit`` in seconds, which may be None."""
        if time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf):
            return cls()
        is_computed = is_float(time_limit) and math.isfinite(time_limit)  # it needs no warning about its digits
        seconds = to_rational(Fraction(float(time_limit)) if is_computed else time_limit, "time_limit")
        if seconds < 0:
            raise InputError(f"time_limit must not be negative, and is {brief(seconds)}")
        return cls(monotonic() + to_float(seconds))

    @property
    def finite(self) -> bool:
        return self.end < math.inf

    def remaining(self) -> float:
        return max(0.0, self.end - monotonic())

    def passed(self) -> bool:
        return monotonic() >= self.end

    def check(self) -> None:
        if self.passed():
            raise OutOfTime

    def share(self, fraction: float) -> Deadline:
        """An earlier deadline that uses this fraction of the time that is left."""
        return Deadline(min(self.end, monotonic() + fraction * self.remaining()))

    def early(self, seconds: float) -> Deadline:
        """An earlier deadline that keeps some seconds for finishing."""
        return Deadline(self.end - seconds)


NEVER = Deadline()
