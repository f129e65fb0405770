"""Lasserre's bound with a density that is a square: an eigenvector in floats, then an exact Rayleigh quotient."""

from .bound import SosBound, sos_bound

__all__ = ["SosBound", "sos_bound"]
