"""Problem files: one reader for each format."""

from .problem import Problem, read_problem
from .satisfiability import Satisfiability

__all__ = ["Problem", "Satisfiability", "read_problem"]
