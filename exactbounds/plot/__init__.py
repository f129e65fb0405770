"""Figures, with Matplotlib. Each function draws on the ``Axes`` that it is given, or on a new one, and returns it.

Densities and cells that are drawn in the panels of one figure share one legend and one colour bar. Make that figure
with ``layout="constrained"``, which leaves room for them.

The colours follow Okabe and Ito, and markers differ too, so the figures suit colour-blind readers.
"""

from .canvas import require_drawable as _require_drawable  # noqa: F401
from .canvas import save as _save  # noqa: F401
from .cells import subdivision
from .densities import density
from .rates import convergence

__all__ = ["convergence", "density", "subdivision"]
