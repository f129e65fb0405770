"""Exact numbers, sparse polynomials, exact linear algebra, errors, limits and deadlines."""
