"""Closing in on a minimum from both sides, as a sum of pieces that are bounded separately."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count

from ..core import polynomial
from ..core.deadline import Deadline, OutOfTime
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO, Rational, bit_size
from ..domains.box import BoxRegion
from ..domains.region import Region
from .piece import BITS_FOR_TOUCHING, Piece
from .squares import Square
from .terms import Lower

_MEMORY_BYTES = 400_000_000  # for the open cells of all pieces together


class Search:
    """lower <= min f <= upper. ``hints`` are squares that f was written with."""

    def __init__(
        self,
        f: Polynomial,
        region: Region,
        deadline: Deadline,
        hints: Sequence[Square] = (),
        parts: Sequence[Polynomial] | None = None,
        depth: int = 0,
    ) -> None:
        """With ``parts``, which sum to f and may share variables, only the lower side has a meaning."""
        self.region, self.deadline, self.constant = region, deadline, f.get((), ZERO)
        is_box = isinstance(region, BoxRegion)
        groups = [
            g
            for part in parts or [f]
            for g in (polynomial.independent_groups(part) if is_box else [polynomial.without_constant(part)])
        ]
        self.places = [list(polynomial.degrees(group) if is_box else range(region.dimension)) for group in groups]
        owners = {index: number for number, indices in enumerate(self.places) for index in indices}
        own_hints: list[list[Square]] = [[] for _ in groups]
        for hint in hints:
            numbers = {owners.get(index) for part in hint for index in polynomial.degrees(part)}
            if len(numbers) == 1 and (number := numbers.pop()) is not None:
                own_hints[number].append(hint)
        self.pieces: list[Piece] = []
        known: dict[object, Piece] = {}  # equal pieces are solved once
        for group, indices, listed in zip(groups, self.places, own_hints):
            local = {index: place for place, index in enumerate(indices)}
            own = polynomial.rename(group, local)
            own_region = BoxRegion(tuple(region.bounds[index] for index in indices)) if is_box else region
            key = frozenset(own.items()), own_region, len(listed)
            if key not in known:
                renamed = [Square(*(polynomial.rename(part, local) for part in hint)) for hint in listed]
                most_bytes = _MEMORY_BYTES // len(groups) // 2**depth
                known[key] = Piece(own, own_region, deadline, renamed, most_bytes, depth, Search)
            self.pieces.append(known[key])
        self.distinct = list(known.values())

    @property
    def lower(self) -> Rational:
        return self.constant + sum(piece.lower for piece in self.pieces)

    @property
    def upper(self) -> Rational:
        return self.constant + sum(piece.points.value for piece in self.pieces)

    @property
    def on_ray(self) -> bool:
        return any(piece.points.on_ray for piece in self.distinct)

    def point(self) -> list[Rational]:
        result = [low for low, _ in self.region.bounds]
        for piece, indices in zip(self.pieces, self.places):
            for index, value in zip(indices, piece.points.point):
                result[index] = value
        return result

    def proof(self) -> Lower:
        proofs = {piece: piece.proof() for piece in self.distinct}
        terms = [
            term.renamed(indices) for piece, indices in zip(self.pieces, self.places) for term in proofs[piece].terms
        ]
        return Lower(self.constant + sum(proofs[piece].bound for piece in self.pieces), tuple(terms))

    def steps(self, slack: Callable[[], Rational]) -> Iterator[None]:
        """Work until upper - lower <= slack() or nothing more can be done. It pauses after each turn of all pieces."""
        while True:
            share = slack() / max(len(self.pieces), 1)
            for piece in self.distinct:
                piece.slack = slack if len(self.pieces) == 1 else lambda share=share: share  # type: ignore[misc]
            if not [piece for piece in self.distinct if piece.advance()]:
                return
            yield

    def run(self, slack: Callable[[], Rational], done: Callable[[], bool], most_steps: int | None = None) -> None:
        with suppress(OutOfTime):
            steps = self.steps(slack)
            for _ in count() if most_steps is None else range(most_steps):
                if done() or next(steps, True):
                    return

    def decide_sign(self, strict: bool, most_steps: int | None = None) -> bool | None:
        """Whether f >= 0, or f > 0, holds on the region. None if that stays open."""

        def answer() -> bool | None:
            if self.upper < 0 or (strict and self.upper == 0):
                return False
            return True if self.lower > 0 or (not strict and self.lower == 0) else None

        for (
            piece
        ) in self.distinct:  # the slack shrinks with the best value, and must not drag the precision along for ever
            piece.most_bits = BITS_FOR_TOUCHING + 2 * max(map(bit_size, [self.constant, *piece.f.values()]))
        self.run(lambda: max(self.upper, ZERO) / (2 if strict else 1), lambda: answer() is not None, most_steps)
        return answer()
