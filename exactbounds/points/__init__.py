"""Good feasible points: floats propose them, and exact values decide."""

from ..core.deadline import Deadline
from ..core.polynomial import Polynomial
from ..model.feasible import FeasibleSet
from ..model.terms import Terms
from .constrained import ConstrainedIncumbent
from .incumbent import Incumbent
from .on_shape import ShapeIncumbent
from .with_functions import FunctionIncumbent


def incumbent_for(f: Polynomial, feasible: FeasibleSet, deadline: Deadline, terms: Terms | None = None) -> Incumbent:
    """``terms`` is the table of the question, to which the proof of a point may add."""
    if not feasible.is_algebraic:
        return FunctionIncumbent(f, feasible, deadline, terms or Terms(feasible.dimension, feasible.definitions))
    return (ShapeIncumbent if feasible.shape else ConstrainedIncumbent)(f, feasible, deadline)
