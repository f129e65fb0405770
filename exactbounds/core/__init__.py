"""Exact numbers, sparse polynomials, reading expressions, errors and limits."""
