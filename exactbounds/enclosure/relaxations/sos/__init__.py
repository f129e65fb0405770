"""Sums of squares: a semidefinite program proposes an identity, which is then rounded to an exact one.

In the order of the work:

- ``methods`` holds the two methods of the search, and ``attempt`` one try at one degree.
- ``cone`` makes the problem homogeneous, ``ideal`` reduces by its equations, and ``symmetry`` finds its group.
- ``blocks`` chooses the terms of an identity, and ``program`` turns them into linear equations on Gram matrices.
- ``zeros``, ``germs`` and ``faces`` confine those matrices to a face of the semidefinite cone that has an interior.
- ``operators``, ``interior`` and ``solvers`` solve the program in floats.
- ``rounding`` and ``shortening`` make the solution exact, and ``certificate`` confirms it and writes the proof.

docs/method_squares.rst has the mathematics.
"""
