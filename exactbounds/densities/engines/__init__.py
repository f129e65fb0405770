"""Minimising a polynomial's expectation over one state for each variable, within a shared budget. No SymPy here.

On a box, start at ``state_problem``. ``portfolio`` gives turns to ``sparse``, ``state_branching`` and ``dense``, which
begin from ``local`` and leave their ``ties`` to exact arithmetic. ``enumeration`` is their reference.
On any other domain the one engine is ``differences``.
"""
