"""A term of a real sequence. Its arguments are the number of the sequence and the index."""

from __future__ import annotations

from .function import Discrete


class SequenceTerm(Discrete):
    name = "sequence"
    arity = 2


FUNCTION = SequenceTerm()
