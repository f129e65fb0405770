"""Integers and whole sequences that meet the hypotheses of a lemma, and that break its claim if any do.

``recurrences`` solves each hypothesis for its latest term. ``trials`` draws parameters, first terms and a recurrence
for each sequence, ``values`` follows those in ball arithmetic, and ``scans`` looks along them for a failing index.
``extension`` proves that the hypotheses hold at every index, and ``clashes`` that no sequence can meet them.
"""
