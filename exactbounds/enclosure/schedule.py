"""The methods that a search uses. To add one, write its class in a file of its own and list it here."""

from .branching.bisection import Bisection
from .branching.quadratic import SemidefiniteBranching
from .finders import Multistart
from .presolve.summands import IndependentSummands
from .relaxations.barycentric import Barycentric
from .relaxations.bernstein import Bernstein
from .relaxations.convex import ConvexQuadratic
from .relaxations.elimination import Elimination
from .relaxations.factors import ConstraintMultiple, RepeatedFactors
from .relaxations.lagrangian import Lagrangian
from .relaxations.levels import AtCoarseLevel, AtSimpleLevel, AtTarget, Emptiness
from .relaxations.overlapping_parts import OverlappingParts
from .relaxations.quadratic.cycles import OddCycles
from .relaxations.written_squares import WrittenSquares
from .search import Schedule

SCHEDULE = Schedule(
    presolvers=[
        IndependentSummands,
    ],
    methods=[
        Multistart,
        Bernstein,
        Barycentric,
        WrittenSquares,
        ConvexQuadratic,
        Lagrangian,
        OverlappingParts,
        RepeatedFactors,
        ConstraintMultiple,
        AtSimpleLevel,
        AtTarget,
        AtCoarseLevel,
        Emptiness,
        Elimination,
        OddCycles,
        SemidefiniteBranching,
        Bisection,
    ],
    at_the_root=[],
)
