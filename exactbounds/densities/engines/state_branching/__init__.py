"""The branching engine: branch and bound over sets of states, for polynomials in which everything interacts.

A subproblem allows each variable a set of states (``sets``). There E f is nearly a quadratic in a few coordinates for
each variable (``taylor``). A semidefinite program proposes squares that absorb its cross terms (``semidefinite``),
which leaves a sum with one term for each variable (``separable``), and under the budget that is a knapsack problem
(``knapsack``). Its bound drops states. If few assignments stay below the incumbent they are listed (``listing``), and
otherwise a set is split (``node``). ``best_first`` runs the subproblems.
docs/method_densities.rst derives the error bounds.
"""

from .best_first import StateTree

__all__ = ["StateTree"]
