"""The sparse engine: variable elimination with the budget as a state.

With a price on the budget, an assignment x has the priced value L(x) = E f + price * (total cost - budget). That is
E f itself if x meets the budget, and its least value, the floor, is a lower bound that needs no budget to compute. So
only assignments within the gap between the floor and the best known value matter. ``dominance`` and ``dual`` drop
states outside the gap, ``tables`` finds the combinations inside it, and ``recursion`` runs on those exactly.
"""

from .order import Plan, TooWide, plan
from .rounds import search

__all__ = ["Plan", "TooWide", "plan", "search"]
