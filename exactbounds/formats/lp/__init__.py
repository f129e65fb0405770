"""The LP format of CPLEX, Gurobi, HiGHS, SCIP and Pyomo, and PIP, its extension to polynomials.

One reader serves both what solvers write and what people type, which may be any expression. ``source`` removes the
comments, ``sections`` finds the keywords, ``tokens`` knows the rules for names, and ``reader`` reads rows and bounds.
"""

from .reader import read
from .sections import looks_like

__all__ = ["looks_like", "read"]
