"""The sparse engine: variable elimination with the budget as a state.

With a Lagrange multiplier on the budget, an assignment x has the Lagrangian L(x) = E f + multiplier * (cost - budget).
That is E f itself if x meets the budget. The least L is a dual bound that needs no budget to compute. So only
assignments within the gap between the dual bound and the incumbent matter. ``dominance`` and ``message_passing`` drop
states outside the gap, ``tables`` finds the combinations inside it, and ``recursion`` runs on those exactly.
"""

from .buckets import BucketTree, plan
from .rounds import search

__all__ = ["BucketTree", "plan", "search"]
