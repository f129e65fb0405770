"""The paper's statements as machine checks, and tools for lemmas of your own.

A statement is **proved** when a Coq theorem, a certificate or an identity covers all values in the stated range,
**checked** when it holds on listed exact cases, and **refuted** when an exact counterexample is in hand. Nothing here
runs Coq; ``exactbounds lemmas --coq`` does. Polynomials are on the unit cube, over their variables in natural order.
"""

from .approximation import ShapeParameters, dirichlet, shape_parameters
from .constants import BestConstant, best_constant
from .findings import Finding, Findings
from .grids import grid_constant
from .induction import prove_by_induction
from .integers import IntegerVerdict, prove_for_integers
from .moments import best_moment_constant, check_moment_inequality, moment_constant, moment_counterexample
from .rates import (
    RateConstants,
    RateRow,
    RateTable,
    check_rate,
    degree_for_error,
    mean_constant,
    rate_constant,
    rate_constants,
    rate_table,
)
from .report import check_all
from .sequences import ProductOf, Recurrence, SumOf
from .steps import check_proof_steps
from .stronger import guaranteed_error, stronger_constant

__all__ = [
    "BestConstant",
    "Finding",
    "Findings",
    "IntegerVerdict",
    "ProductOf",
    "RateConstants",
    "RateRow",
    "RateTable",
    "Recurrence",
    "ShapeParameters",
    "SumOf",
    "best_constant",
    "best_moment_constant",
    "check_all",
    "check_moment_inequality",
    "check_proof_steps",
    "check_rate",
    "degree_for_error",
    "dirichlet",
    "grid_constant",
    "guaranteed_error",
    "mean_constant",
    "moment_constant",
    "moment_counterexample",
    "prove_by_induction",
    "prove_for_integers",
    "rate_constant",
    "rate_constants",
    "rate_table",
    "shape_parameters",
    "stronger_constant",
]
