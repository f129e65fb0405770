"""Proofs for people. All is read from the certificate, so a result that was saved explains itself as well as a new one.

``explanation`` puts the pieces together: ``identity`` gives a short identity, ``outline`` the shape of
any other proof, and ``notation`` writes both as text, LaTeX and SymPy.
"""
