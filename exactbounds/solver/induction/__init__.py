"""Lemmas about integers, sums and sequences, proved as a reader would.

``situations`` gathers the instances of hypotheses and the unfoldings that a goal needs, and the calculus prover does
the rest. ``steps`` proves invariants by induction, ``invariants`` proposes them, and ``prover`` chooses among those.
"""
