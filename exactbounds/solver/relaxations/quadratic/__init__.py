"""Relaxations of a quadratic on a polytope, in which each product of two variables becomes a variable of its own."""
