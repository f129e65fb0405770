"""Sums of squares: a semidefinite program proposes an identity, which is then rounded to an exact one.

In the order of the work:

- ``deciding``, which uses ``attempt``, and ``bounding`` are the two ways in. Each takes a ``request``.
- ``cone`` makes the problem homogeneous, ``ideal`` reduces by its equations, and ``symmetry`` finds its group.
- ``blocks`` chooses the terms of an identity, and ``program`` turns them into linear equations on Gram matrices.
- ``zeros``, with ``triangular`` and ``germs``, and ``faces`` confine those matrices to a face that has an interior.
- ``operators``, ``interior`` and ``solvers`` solve the program in floats.
- ``rounding``, ``refining`` and ``shortening`` make the solution exact.
- ``certificate`` confirms the identity and writes the proof.

docs/method_squares.rst has the mathematics.
"""
