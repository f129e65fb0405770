"""Quadratic and binary problems beside SCIP:  python benchmarks/quadratic.py [CASE ...] [--problems FOLDER]

A case is a public file, such as spar050-050-1.in, or a random problem KIND-N-PARAMETER-SEED, such as boxqp-80-75-1.
Each run is in a fresh process on one core, and counts only if its certificate verifies in another. The output is a
table of docs/benchmarks.rst. The exit status is 1 if a target is missed or a known optimum is not reproduced.
"""

import argparse
import json
import math
import os
import sys
import tempfile
from fractions import Fraction
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path
from time import process_time
from typing import NamedTuple

import numpy as np
from run import header, measure, missed, row, seconds_text

import exactbounds as eb

LIMIT, TIGHT = 60, "1e-6"  # seconds for each run, and the relative gap of the second run
MOST_MEGABYTES = 2_000
MOST_CERTIFICATE_MEGABYTES = 50
MOST_CHECKER_MEGABYTES = 500

# The folder, the published optimum, and the target as a relative gap and seconds.
FILES = {
    "spar020-100-1.in": ("boxqp", 706.5, "1e-4", 10),
    "spar030-060-2.in": ("boxqp", 1377.17308, "1e-4", 10),
    "spar040-090-2.in": ("boxqp", 2113, "1e-4", 10),
    "spar050-050-1.in": ("boxqp", 1198.40909, "1e-4", 60),
    "spar070-025-1.in": ("boxqp", 2538.90909, "1e-3", 60),
    "spar070-050-2.in": ("boxqp", 3296, "1e-3", 60),
    "spar100-075-2.in": ("boxqp", 6755.5, "1e-3", 60),
    "spar125-050-1.in": ("boxqp", 9308.38194, "1e-2", 60),
    "g05_60.0": ("maxcut", 536, "0", 60),
    "G11.txt": ("maxcut", 564, "5e-2", 60),
    "bernasconi.20.3.pip": ("pip", -72, "0", 10),
    "bernasconi.20.5.pip": ("pip", -416, "0", 10),
    "bernasconi.25.6.pip": ("pip", -960, "0", 10),
}
RANDOM = ["boxqp-60-100-11", "boxqp-100-75-11", "maxcut-80-50-11", "simplex-50-0-11", "polytope-40-10-11"]


class Case(NamedTuple):
    """Minimise f on the unit cube, where no constraint is negative. A polynomial is {variables: coefficient}."""

    f: dict
    n: int
    constraints: tuple = ()
    optimum: float | None = None
    gap: str = "1e-3"
    seconds: int = LIMIT


def public_case(name, problems):
    folder, optimum, gap, seconds = FILES[name]
    problem = eb.read_problem(problems / folder / name)
    sign = 1 if problem.sense == "min" else -1
    task = problem._task
    f = {tuple(j for j, e in m for _ in range(e)): sign * Fraction(str(c)) for m, c in task.f.items()}
    return Case(f, len(problem.domain.variables), (), sign * optimum, gap, seconds)


def random_case(name):
    """The parameter is the percentage of products or edges, or for a polytope the number of constraints."""
    kind, n, parameter, seed = (int(part) if part.isdigit() else part for part in name.split("-"))
    generator = np.random.default_rng(seed)

    def draw(most):
        return int(generator.integers(-most, most + 1))

    density = parameter / 100 if kind in ("boxqp", "maxcut") else 1
    pairs = [pair for pair in combinations(range(n), 2) if generator.random() < density]
    if kind == "maxcut":
        degrees = np.bincount(np.ravel(pairs), minlength=n).tolist()
        return Case(dict.fromkeys(pairs, 2) | {(j,): -degrees[j] for j in range(n)}, n, gap="0")
    f = {pair: draw(50) for pair in pairs}
    if kind == "simplex":  # with a positive diagonal, so that no vertex is optimal
        return Case(f | {(j, j): 60 + draw(50) for j in range(n)}, n, ({(): 1} | {(j,): -1 for j in range(n)},))
    f |= {(j,): draw(100) for j in range(n)}
    f |= {(j, j): Fraction(draw(50), 2) for j in range(n) if generator.random() < density}
    if kind == "polytope":
        return Case(f, n, tuple({(j,): draw(20) for j in range(n)} | {(): 10} for _ in range(parameter)))
    if kind != "boxqp":
        sys.exit(f"{name} is no public file, and its kind is none of boxqp, maxcut, simplex and polytope")
    return Case(f, n, gap="1e-4", seconds=10) if n <= 60 else Case(f, n, gap="1e-3" if n <= 100 else "1e-2")


def _text(f):
    return " + ".join(f"({c})" + "".join(f"*x{j}" for j in variables) for variables, c in f.items())


def _solve(case, gap, time_limit, path):
    """The ends, and the CPU seconds from the text to the saved certificate."""
    f = _text(case.f)
    constraints = [f"{_text(g)} >= 0" for g in case.constraints]
    cube = eb.Box({f"x{j}": (0, 1) for j in range(case.n)})
    began = process_time()
    found = eb.minimize(f, cube, subject_to=constraints or None, tol=0, rtol=gap, time_limit=time_limit)
    path.write_text(json.dumps(found.certificate()))
    return (found.lower, found.upper), process_time() - began


def _verify(path):
    began = process_time()
    claim = eb.verify(json.loads(path.read_text()))
    return (claim.lower, claim.upper), process_time() - began


def _scip(case, seconds):
    """The relative gap, and the CPU seconds without building the model. It is told where variables can be binary."""
    from pyscipopt import Model, quickprod, quicksum

    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": float(TIGHT), "limits/time": seconds, "timing/clocktype": 1})
    is_binary = not case.constraints and all(len(set(variables)) == len(variables) for variables in case.f)
    x = [model.addVar(vtype="B" if is_binary else "C", ub=1) for _ in range(case.n)]
    z = model.addVar(lb=None)

    def built(f):
        return quicksum(float(c) * quickprod(x[j] for j in variables) for variables, c in f.items())

    for g in case.constraints:
        model.addCons(built(g) >= 0)
    model.addCons(built(case.f) <= z)
    model.setObjective(z)
    began = process_time()
    model.optimize()
    best = model.getPrimalbound() if case.optimum is None else min(case.optimum, model.getPrimalbound())
    return (best - model.getDualbound()) / abs(best or math.nan), process_time() - began


def certified(case, gap, time_limit):
    """The relative gap that was verified, its CPU seconds, whether all limits were kept, and the other figures."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        ((lower, upper), seconds), _, megabytes = measure(_solve, case, gap, time_limit, path)
        (claim, checking), _, checker_megabytes = measure(_verify, path)
        size = path.stat().st_size / 1e6
    ok = claim == (lower, upper) and (case.optimum is None or lower - 1e-5 <= case.optimum <= upper + 1e-5)
    ok &= megabytes < MOST_MEGABYTES and size < MOST_CERTIFICATE_MEGABYTES
    ok &= checking <= 3 * seconds + 1 and checker_megabytes < MOST_CHECKER_MEGABYTES
    ok &= gap != TIGHT or case.optimum is None or upper < case.optimum + 1e-5
    figures = [megabytes, f"{size:.2g}", seconds_text(checking), checker_megabytes]
    return (upper - lower) / abs(upper), seconds, ok, figures


def outcome_text(gap, seconds):
    if gap <= float(TIGHT):
        return seconds_text(seconds)
    gap_text = f"{100 * float(gap):.3g}%" if gap < 10 else "over 1000%"
    return f"gap {gap_text} after {seconds_text(seconds)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--problems", type=Path, help="the folder of the public files")
    parser.add_argument("--time-limit", type=float, default=LIMIT, help="on the clock; raise it on a busy machine")
    parser.add_argument("--scip-seconds", type=float, default=LIMIT, help="of CPU time; 0 leaves SCIP out")
    options = parser.parse_args()
    if options.problems is None and FILES.keys() & options.cases:
        parser.error("give the folder of the public files with --problems")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    sizes = "MB", "certificate (MB)", "verify (s)", "verify (MB)"
    header("case", "target", "to the target (s)", f"to {TIGHT} (s)", *sizes, f"SCIP to {TIGHT} (s)")
    for name in options.cases or [*(FILES if options.problems else ()), *RANDOM]:
        case = public_case(name, options.problems) if name in FILES else random_case(name)
        gap, seconds, ok, _ = first = certified(case, case.gap, options.time_limit)
        ok &= gap <= Fraction(case.gap) and seconds <= case.seconds
        last_gap, last_seconds, is_kept, figures = certified(case, TIGHT, options.time_limit) if gap else first
        ok &= is_kept and (case.n > 60 or (last_gap <= Fraction(TIGHT) and last_seconds <= LIMIT))
        has_scip = options.scip_seconds and find_spec("pyscipopt")
        scip = outcome_text(*measure(_scip, case, options.scip_seconds)[0]) if has_scip else ""
        target = f"{'exact' if case.gap == '0' else case.gap} in {case.seconds} s"
        row(name, target, seconds_text(seconds), outcome_text(last_gap, last_seconds), *figures, scip, ok=ok)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
