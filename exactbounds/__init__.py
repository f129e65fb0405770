"""Certified bounds on the minimum of a polynomial, in exact rational arithmetic.

The public interface is what ``__all__`` lists here and in :mod:`exactbounds.lemmas`, :mod:`exactbounds.paper` and
:mod:`exactbounds.plot`. Every other module is private.
"""

from .bounds.beta import beta_bound
from .bounds.grid import GridBound, grid_bound
from .bounds.handelman import best_power_bound, handelman_bound, handelman_bounds, moment
from .bounds.results import BetaBound, HandelmanBound, SampleSummary
from .bounds.sos import SosBound, sos_bound
from .certificates.verify import Claim, verify
from .core.errors import ExactBoundsError, InexactFloatWarning, InputError, InvalidCertificate, TooLargeError
from .domains import Ball, Box, Domain, Simplex, Sphere
from .domains.task import Point
from .enclosure.optimize import maximize, minimize, prove
from .enclosure.results import Enclosure, Verdict
from .formats import Problem, read_problem

__version__ = "0.1.0"

__all__ = [
    "Ball",
    "BetaBound",
    "Box",
    "Claim",
    "Domain",
    "Enclosure",
    "ExactBoundsError",
    "GridBound",
    "HandelmanBound",
    "InexactFloatWarning",
    "InputError",
    "InvalidCertificate",
    "Point",
    "Problem",
    "SampleSummary",
    "Simplex",
    "SosBound",
    "Sphere",
    "TooLargeError",
    "Verdict",
    "best_power_bound",
    "beta_bound",
    "grid_bound",
    "handelman_bound",
    "handelman_bounds",
    "maximize",
    "minimize",
    "moment",
    "prove",
    "read_problem",
    "sos_bound",
    "verify",
]
