"""Minimising a polynomial's expectation over one state for each variable, within a shared budget. No SymPy here."""
