"""The nodes of a proof. Their fields are those of certificate format 2, which docs/certificates.rst specifies.

A dual node shows that a polynomial, its goal, is nonnegative wherever the facts in force hold. The goal and the facts
come from the node's parent. ``None`` stands for a goal that is evident: it is a fact, or its interval bound is enough.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeAlias

from ..core.polynomial import Polynomial
from ..core.rationals import ONE, Rational

Side: TypeAlias = tuple[int, Rational, Rational]  # a variable, with the low and the high end of its interval


class Hypothesis(NamedTuple):
    """polynomial >= 0, or polynomial > 0."""

    polynomial: Polynomial
    strict: bool = False


@dataclass(frozen=True, eq=False)
class Lemma:
    """The polynomial is nonnegative wherever the hypotheses hold. It is checked once, however often it is used."""

    hypotheses: Sequence[Hypothesis]
    polynomial: Polynomial
    proof: Proof = None


@dataclass(frozen=True)
class Proved:
    """The fact that a polynomial is nonnegative, from the facts in force."""

    type: ClassVar[str] = "proved"
    polynomial: Polynomial
    proof: Proof = None


@dataclass(frozen=True)
class Instance:
    """The fact that a lemma gives at the point values / denominator, multiplied by denominator^degree."""

    type: ClassVar[str] = "instance"
    lemma: Lemma
    premises: Sequence[Proof]  # of each hypothesis at that point, multiplied likewise
    values: Sequence[Polynomial] | None = None  # by default the variables themselves
    denominator: Fact | None = None  # positive; by default 1


Fact: TypeAlias = Proved | Instance


@dataclass(frozen=True)
class Squares:
    """z' (V V' + D) z for the basis z. The rows of V are ``vectors``, in which missing entries count as 0.

    D is symmetric and diagonally dominant. ``dominant`` lists its entries (i, j, value) with j <= i.
    """

    basis: Sequence[Polynomial]
    vectors: Sequence[Sequence[int]]
    dominant: Sequence[tuple[int, int, Rational]] | None = None

    @classmethod
    def of(cls, root: Polynomial) -> Squares:
        """root^2."""
        return cls([root], [[1]])


@dataclass(frozen=True)
class Term:
    """A positive weight, times some of an identity's facts, times a sum of squares."""

    weight: Rational = ONE
    facts: Sequence[int] = ()
    squares: Squares | None = None


@dataclass(frozen=True)
class Multiple:
    """cofactor * equation, where both the equation and its negative are evident."""

    cofactor: Polynomial
    equation: Polynomial


@dataclass(frozen=True)
class Identity:
    """multiplier * goal = terms + equations + a rest, which is the goal of ``rest``."""

    type: ClassVar[str] = "identity"
    facts: Sequence[Fact]
    terms: Sequence[Term]
    equations: Sequence[Multiple] | None = None
    multiplier: Sequence[int] | None = None  # a product of facts, each of them positive
    rest: Proof = None


@dataclass(frozen=True)
class Split:
    """One proof where a polynomial is nonnegative, and one where it is negative."""

    type: ClassVar[str] = "split"
    polynomial: Polynomial
    nonnegative: Proof
    negative: Proof


@dataclass(frozen=True)
class Cases:
    """One proof for each part of a disjunction. Disjunctions are counted in the order in which they came into force."""

    type: ClassVar[str] = "cases"
    disjunction: int
    proofs: Sequence[Proof]


@dataclass(frozen=True)
class Contradiction:
    """Any goal is positive, since a negative constant is shown to be nonnegative, or zero to be positive."""

    type: ClassVar[str] = "contradiction"
    fact: Fact


@dataclass(frozen=True)
class Subdivision:
    """A binary tree of halved boxes, in preorder, with Bernstein coefficients at the leaves."""

    type: ClassVar[str] = "subdivision"
    box: Sequence[Side]
    constraints: Sequence[Fact]
    steps: Sequence[str]


@dataclass(frozen=True)
class Ends:
    """The goal is concave in one variable. Each proof has it with an end of the interval in place of that variable."""

    type: ClassVar[str] = "ends"
    side: Side
    low: Proof
    high: Proof


@dataclass(frozen=True)
class Rounding:
    """The goal is least at a corner of the box, where it differs from its constant term by a multiple of the unit.

    ``proof`` knows only the box. It shows that the goal + unit - (that constant modulo the unit) is positive.
    """

    type: ClassVar[str] = "rounding"
    box: Sequence[Side]
    unit: Rational
    proof: Proof


Proof: TypeAlias = Identity | Split | Cases | Contradiction | Subdivision | Ends | Rounding | None


@dataclass(frozen=True)
class AtPoint:
    """A feasible rational point."""

    type: ClassVar[str] = "point"
    parameters: Sequence[Rational]


@dataclass(frozen=True)
class AtRoot:
    """A feasible root of as many equations as there are unknowns, within a radius of the centre in each unknown."""

    type: ClassVar[str] = "root"
    center: Sequence[Rational]
    unknowns: Sequence[tuple[int, Rational]]  # each with its radius
    equations: Sequence[Polynomial]
    matrix: Sequence[Sequence[Rational]]  # nearly the inverse Jacobian, with the unknowns in units of their radii
    facts: Sequence[Fact]  # what must hold at the root and is not evident


@dataclass(frozen=True)
class OnRay:
    """The point where the ray through these parameters meets a sphere."""

    type: ClassVar[str] = "ray"
    parameters: Sequence[Rational]


@dataclass(frozen=True)
class AlongCurve:
    """The points values / denominator, for large values of variable 0, are feasible and have ever lower objectives."""

    type: ClassVar[str] = "curve"
    values: Sequence[Polynomial]
    denominator: Polynomial
