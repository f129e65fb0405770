"""Inequalities with functions, beside Coq Interval:  python benchmarks/functions.py FILE [--only PROVER ...]

FILE is a JSON list of objects with a "name", the true "status", and the arguments of ``prove``. Times are CPU seconds,
without the time to load a prover. Those of exactbounds include the check of its certificate. Coq Interval gives no
counterexamples, so it gets only the true claims. The exit status is 1 if exactbounds is wrong or misses a target.
"""

import math
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from claims import Outcome
from known_claims import Targets, compare

from exactbounds.expressions.fold import Operations, fold
from exactbounds.expressions.formula import comparisons_in
from exactbounds.expressions.formula_readers import read_formula

SECONDS = 10
TARGETS = Targets(SECONDS, least_share=44 / 47, most_median_seconds=1, refutes_all=True)
WARM_UP = {"claim": "exp(2*x) >= 1 + x", "given": ["x >= 0"]}

PREAMBLE = "From Coq Require Import Reals.\nFrom Interval Require Import Tactic.\nOpen Scope R_scope.\n"
#: The functions that the tactic knows by another name, or only through their definitions.
IN_COQ = {
    "/": "{0} / {1}",
    "pi": "PI",
    "log": "ln {0}",
    "log2": "ln {0} / ln 2",
    "log10": "ln {0} / ln 10",
    "abs": "Rabs {0}",
    "power": "exp ({1} * ln {0})",
    "cbrt": "exp (ln {0} / 3)",
    "sinh": "(exp {0} - exp (- {0})) / 2",
    "cosh": "(exp {0} + exp (- {0})) / 2",
    "tanh": "1 - 2 / (exp (2 * {0}) + 1)",
    "asin": "2 * atan ({0} / (1 + sqrt (1 - {0} ^ 2)))",
    "acos": "PI / 2 - 2 * atan ({0} / (1 + sqrt (1 - {0} ^ 2)))",
    "min": "({0} + {1} - Rabs ({0} - {1})) / 2",
    "max": "({0} + {1} + Rabs ({0} - {1})) / 2",
}


def coq_theorem(case):
    """The tactic is tried plainly, and then with bisection: alone, with derivatives, and with Taylor models."""
    variables = {}
    operations = Operations(
        number=lambda value: f"({value})",
        name=lambda name: variables.setdefault(name, f"x{len(variables)}"),
        sum=lambda parts: f"({' + '.join(parts) or 0})",
        product=lambda parts: f"({' * '.join(parts) or 1})",
        power=lambda base, exponent: f"({base} ^ {exponent})",
        call=lambda function, parts: f"({IN_COQ.get(function.name, function.name + ' {0}').format(*parts)})",
    )

    def comparisons(text):
        for comparison in comparisons_in(read_formula(text).formula):
            sides = [fold(comparison.left, operations), fold(comparison.right, operations)]
            low, high = reversed(sides) if ">" in comparison.relation else sides
            yield low, comparison.relation.replace(">", "<").replace("!=", "<>"), high

    goals = " /\\ ".join(f"0 {relation} {high} - {low}" for low, relation, high in comparisons(case["claim"]))
    hypotheses = [" ".join(parts) + " -> " for text in case.get("given", []) for parts in comparisons(text)]
    names = list(variables.values())
    bisect = "".join(f"i_bisect {name}, " for name in names)
    attempts = ["interval", "interval with (i_prec 100)"]
    for name in names:
        attempts.append(f"interval with ({bisect}i_autodiff {name}, i_depth 20)")
        attempts.append(f"interval with ({bisect}i_taylor {name}, i_degree 12, i_depth 20, i_prec 80)")
    attempts.append(f"interval with ({bisect}i_depth 25)")
    binders = "".join(f"forall {name} : R, " for name in names)
    proof = f"intros; repeat apply conj; first [{' | '.join(attempts)}]."
    return f"Goal {binders}{''.join(hypotheses)}{goals}.\n{proof}\nQed.\n"


def run_coq(theorem, seconds):
    """Whether it is proved, and in what time. An error that is not the tactic's is one of ours."""

    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(seconds),) * 2)

    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "claim.v").write_text(PREAMBLE + theorem)
        run = subprocess.run(["coqc", "claim.v"], cwd=folder, capture_output=True, text=True, preexec_fn=limit)
    if run.returncode > 0 and "No applicable tactic" not in run.stderr:
        raise RuntimeError(f"{theorem}{run.stderr}")
    return run.returncode == 0, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def interval_outcomes(cases):
    _, loading = run_coq("", 60)
    for case in cases:
        is_proved, seconds = run_coq(coq_theorem(case), SECONDS + loading) if case["status"] == "proved" else (False, 0)
        yield Outcome("proved" if is_proved else "undecided", max(seconds - loading, 0))


if __name__ == "__main__":
    sys.exit(compare(__doc__, TARGETS, WARM_UP, {"Interval": interval_outcomes}))
