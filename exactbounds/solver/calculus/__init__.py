"""Proofs of inequalities with exp, log and the like, by the steps of a calculus course.

``prover`` tries the tactics in turn, each of which turns a goal into simpler ones. Floats at sample points say which
steps can work. A ``Scope`` holds what is known, and records the laws that the checker will need.
"""
