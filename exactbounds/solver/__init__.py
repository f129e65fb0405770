"""Enclosures of a minimum from both sides, and proofs of inequalities. Start with ``search`` and ``schedule``."""
