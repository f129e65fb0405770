"""Proofs for people. All is read from the certificate, so a result that was saved explains itself as well as a new one.

``explanation`` puts the pieces together: ``identity`` gives a short identity, ``outline`` the shape of
any other proof, and ``notation`` writes both as text, LaTeX and SymPy. Where a claim has functions such as exp,
``calculus`` gives the argument and ``evaluation`` the counterexample, both in the notation of ``formulas``.
Where it has integers, ``induction`` adds their laws, and ``sides`` arranges each inequality.
"""
