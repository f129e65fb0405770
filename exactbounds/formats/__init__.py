"""Problem files: one reader for each format."""

from .problem import Problem, read_problem

__all__ = ["Problem", "read_problem"]
