"""SMT-LIB 2 in the logic QF_NRA: real variables, polynomial comparisons and Boolean connectives.

Reading goes from ``syntax`` through ``script`` (the commands) and ``terms`` to ``operators``, which build the
``values``, with ``auxiliary`` variables for what is no polynomial. Answers come from ``responses``, which evaluates
terms in a ``model`` whose numbers are ``algebraic``.
"""

from .script import Check, Script, looks_like, read

__all__ = ["Check", "Script", "looks_like", "read"]
