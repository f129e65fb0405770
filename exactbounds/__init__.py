"""Certified bounds on the minimum of a polynomial, in exact rational arithmetic.

The public interface is what ``__all__`` lists here and in :mod:`exactbounds.lemmas`, :mod:`exactbounds.paper` and
:mod:`exactbounds.plot`. Every other module is private.
"""

__version__ = "0.2.0"

__all__ = [
    "AmbiguousInputWarning",
    "Ball",
    "BetaBound",
    "Box",
    "CertificateWarning",
    "Claim",
    "DefaultDomainWarning",
    "Domain",
    "Enclosure",
    "ExactBoundsError",
    "Explanation",
    "GridBound",
    "HandelmanBound",
    "InexactFloatWarning",
    "InputError",
    "InvalidCertificate",
    "IrrationalPoint",
    "OutOfEffort",
    "Point",
    "Problem",
    "Reals",
    "SampleSummary",
    "Satisfiability",
    "Simplex",
    "SosBound",
    "Sphere",
    "Statistics",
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
    "to_coq",
    "verify",
]

# Each name is imported when it is first used, so that the command can handle Ctrl-C before NumPy starts to load.
# A new name goes into __all__, into this table, and into the imports for type checkers below.
_NAMES_BY_MODULE = {
    "bounds.beta": ["beta_bound"],
    "bounds.grid": ["GridBound", "grid_bound"],
    "bounds.handelman": ["best_power_bound", "handelman_bound", "handelman_bounds", "moment"],
    "bounds.results": ["BetaBound", "HandelmanBound", "SampleSummary"],
    "bounds.sos": ["SosBound", "sos_bound"],
    "certificates.coq": ["to_coq"],
    "certificates.verify": ["Claim", "verify"],
    "core.errors": [
        "AmbiguousInputWarning",
        "DefaultDomainWarning",
        "ExactBoundsError",
        "InexactFloatWarning",
        "InputError",
        "InvalidCertificate",
        "OutOfEffort",
        "TooLargeError",
    ],
    "domains": ["Ball", "Box", "Domain", "Reals", "Simplex", "Sphere"],
    "domains.task": ["Point"],
    "enclosure.api": ["maximize", "minimize", "prove"],
    "enclosure.checking": ["CertificateWarning"],
    "enclosure.explain.explanation": ["Explanation"],
    "enclosure.results": ["Enclosure", "IrrationalPoint", "Verdict"],
    "enclosure.statistics": ["Statistics"],
    "formats": ["Problem", "Satisfiability", "read_problem"],
}

TYPE_CHECKING = False  # even typing takes a moment to import
if TYPE_CHECKING:
    from .bounds.beta import beta_bound
    from .bounds.grid import GridBound, grid_bound
    from .bounds.handelman import best_power_bound, handelman_bound, handelman_bounds, moment
    from .bounds.results import BetaBound, HandelmanBound, SampleSummary
    from .bounds.sos import SosBound, sos_bound
    from .certificates.coq import to_coq
    from .certificates.verify import Claim, verify
    from .core.errors import (
        AmbiguousInputWarning,
        DefaultDomainWarning,
        ExactBoundsError,
        InexactFloatWarning,
        InputError,
        InvalidCertificate,
        OutOfEffort,
        TooLargeError,
    )
    from .domains import Ball, Box, Domain, Reals, Simplex, Sphere
    from .domains.task import Point
    from .enclosure.api import maximize, minimize, prove
    from .enclosure.checking import CertificateWarning
    from .enclosure.explain.explanation import Explanation
    from .enclosure.results import Enclosure, IrrationalPoint, Verdict
    from .enclosure.statistics import Statistics
    from .formats import Problem, Satisfiability, read_problem
else:

    def __getattr__(name):
        from importlib import import_module

        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                globals()[name] = getattr(import_module(f".{module}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})


del TYPE_CHECKING
