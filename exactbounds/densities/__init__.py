"""Upper bounds on the minimum: the mean of f against a density. Start at ``handelman``, the paper's bound f^H_k.

- The bounds: ``handelman``; ``beta`` for real exponents; ``grid`` for grid points; ``lasserre`` for squares.
- The best exponents: ``on_box`` and ``on_frame`` state the problem for their domains, and ``engines`` solves it.
- The answer: ``results``, with its ``density``, its ``point_below_mean`` and its ``guarantee``.

The moments of a domain are in ``model.measures``, and docs/method_densities.rst derives the methods.
"""
