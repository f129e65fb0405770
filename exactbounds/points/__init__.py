"""Good feasible points: floats propose them, and exact values decide."""

from ..core.deadline import Deadline
from ..core.polynomial import Polynomial
from ..model.feasible import FeasibleSet
from .constrained import ConstrainedIncumbent
from .incumbent import Incumbent
from .on_shape import ShapeIncumbent


def incumbent_for(f: Polynomial, feasible: FeasibleSet, deadline: Deadline) -> Incumbent:
    return (ShapeIncumbent if feasible.shape else ConstrainedIncumbent)(f, feasible, deadline)
