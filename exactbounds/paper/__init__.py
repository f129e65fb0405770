"""The test functions and the tables of the paper by de Klerk, Lasserre, Laurent and Sun.

Each function returns a SymPy expression in ``x1, x2, ...``, scaled as in the paper so that its domain is the unit cube.
"""

from .functions import booth, matyas, motzkin, rosenbrock, styblinski_tang, three_hump_camel
from .recompute import TABLES, Entry, recompute

__all__ = [
    "TABLES",
    "Entry",
    "booth",
    "matyas",
    "motzkin",
    "recompute",
    "rosenbrock",
    "styblinski_tang",
    "three_hump_camel",
]
