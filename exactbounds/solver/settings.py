"""The thresholds that all methods share. Those of one method stand beside it. None bears on soundness.

Seconds here are estimates for one core of an ordinary machine. They order the work, and limit none of it.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Settings:
    #: A step that only starts another search, or looks at a few numbers.
    trivial_seconds: float = 1e-4
    #: One pass of exact arithmetic over a term of a polynomial.
    seconds_per_term: float = 2e-5
    #: Methods are charged their estimated cost, which makes short runs repeatable. Once a method's measured time
    #: exceeds its estimate by this much, the measurement counts instead.
    grace_seconds: float = 0.25
    #: For a search that only serves another, such as for the sign of a factor.
    auxiliary_seconds: float = 0.05
    #: Auxiliary searches start others. Past this many levels they rarely succeed, and their number grows exponentially.
    most_auxiliary_depth: int = 3
    #: Searches within searches. Each level takes several frames of Python's stack.
    most_depth: int = 100
    #: The search aims at this part of the tolerance, which leaves room to round the dual bound to a short number.
    aimed_part: Fraction = Fraction(7, 8)
    #: For the open cells of all subdivisions together.
    memory_bytes: int = 400_000_000
    #: Of that, for any one subdivision. Most of many parts end at once, so an equal share would starve the hard ones.
    least_memory_share: float = 0.05
    #: Where a bound must be met exactly, precision beyond this and twice that of the coefficients has nothing to offer.
    bits_for_touching: int = 240
    #: A value this many bits below the size of the terms counts as a zero, which subdivision alone will hardly pass.
    touching_bits: int = 40
    #: The most precision for any tolerance.
    most_bits: int = 100_000
