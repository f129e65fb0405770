"""SMT-LIB 2 in the logic QF_NRA: real variables, polynomial comparisons and Boolean connectives.

``syntax`` reads the S-expressions, ``values`` holds the operators, and ``script`` runs the commands.
"""

from .script import Assertions, looks_like, read

__all__ = ["Assertions", "looks_like", "read"]
