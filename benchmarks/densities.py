"""Exact f^H_k where everything interacts:  python benchmarks/densities.py [CASE ...] [--seeds N]

Each run is in a fresh process, from text to result. The output is the tables of docs/benchmarks.rst. The exit status is
1 if a target is missed or two solvers disagree.
"""

import argparse
import math
import sys
from functools import partial
from importlib.util import find_spec
from statistics import median
from time import process_time

import baselines
import problems
from run import header, measure, missed, row, seconds_text

import exactbounds as eb
from exactbounds.densities.engines import differences
from exactbounds.densities.engines.state_branching import remainder

LIMIT = 60  # seconds for each run
MOST_MEGABYTES = 1_000
TOULBAR2_TOLERANCE = 1e-4  # it rounds each table to seven decimals

# Each case is a function of the seed that gives f, and k.
BESIDE_TOULBAR2 = {
    f"pairs-{n}-{k}": (partial(problems.all_pairs, n), k) for n, k in ((8, 30), (10, 20), (15, 15), (20, 20))
}
LARGER = {
    "pairs-20-40": (partial(problems.all_pairs, 20), 40),
    "pairs-30-30": (partial(problems.all_pairs, 30), 30),
    "grid-64-128": (partial(problems.grid, 8), 128),
    "quartic-8-30": (partial(problems.dense, 8, 4), 30),
    "centred-pairs-20-40": (partial(problems.all_pairs, 20, centred=True), 40),
    "centred-pairs-30-30": (partial(problems.all_pairs, 30, centred=True), 30),
    "centred-grid-64-128": (partial(problems.grid, 8, centred=True), 128),
}
# Every monomial, with coefficients from -9 to 9: the degree, n, k and the target in seconds.
DENSE = {"cubic-20-40": (3, 20, 40, 5), "quartic-14-28": (4, 14, 28, 60)}
# A dense quartic on each: the domain, n, k and the target in seconds.
OTHER_DOMAINS = {
    f"{shape.__name__.lower()}-{n}-{k}": (shape, n, k, target)
    for n, k, target in ((4, 20, 0.3), (6, 12, 0.5), (6, 18, 20))
    for shape in (eb.Simplex, eb.Ball, eb.Sphere)
}
# A dense quartic on random polytopes: n, the facets, k and the target in seconds.
POLYTOPES = {f"polytope-{case[0]}-{case[2]}": case for case in ((3, 12, 20, 5), (4, 10, 12, 20))}


def _bound(f, k, domain=None, in_integers=False, by_absolute_values=False):
    """The bound, and the CPU seconds of all threads."""
    if in_integers:
        differences._MOST_FLOAT_DEGREE = -1
    if by_absolute_values:
        remainder._MOST_TENSOR_MOMENTS = 0
    began = process_time()
    return eb.handelman_bound(f, k, domain, time_limit=LIMIT), process_time() - began


def _runs(make, k, seeds):
    """The bounds, their CPU seconds, and the most megabytes."""
    results, _, megabytes = zip(*(measure(_bound, make(seed), k) for seed in seeds))
    return *zip(*results), max(megabytes)


def beside_toulbar2(cases, seeds):
    header("case", "CPU seconds", "MB", "toulbar2 (CPU seconds)", "toulbar2 (most nodes)")
    ours = []
    theirs = []
    for name, (make, k) in cases.items():
        bounds, seconds, megabytes = _runs(make, k, seeds)
        ok = all(bound.optimal for bound in bounds) and megabytes < MOST_MEGABYTES
        rival = ["not installed", ""]
        if find_spec("pytoulbar2"):
            times, nodes, values = zip(*(measure(baselines.toulbar2, make(seed), k, LIMIT)[0] for seed in seeds))
            ok &= all(v is None or abs(bound.value - v) < TOULBAR2_TOLERANCE for bound, v in zip(bounds, values))
            rival = ["over " * (None in values) + seconds_text(sum(times)), max(nodes)]
            theirs.append(sum(times))
        ours.append(sum(seconds))
        row(name, seconds_text(sum(seconds)), megabytes, *rival, ok=ok)
    row("median", seconds_text(median(ours)), "", seconds_text(median(theirs or [0])), "")
    ok = not theirs or sum(ours) <= sum(theirs) / 2
    row("total", seconds_text(sum(ours)), "", seconds_text(sum(theirs)), "", ok=ok)


def larger(cases, seeds):
    header("case", "candidates", "method", "least CPU seconds", "most CPU seconds", "MB")
    for name, (make, k) in cases.items():
        bounds, seconds, megabytes = _runs(make, k, seeds)
        candidates = f"1e{math.log10(math.comb(2 * len(bounds[0].eta) + k - 1, k)):.0f}"
        methods = " or ".join(sorted({bound.method for bound in bounds}))
        ok = all(bound.optimal for bound in bounds) and megabytes < MOST_MEGABYTES
        row(name, candidates, methods, seconds_text(min(seconds)), seconds_text(max(seconds)), megabytes, ok=ok)


def dense_input(cases, seeds):
    header("case", "seed", "CPU seconds", "target", "MB", "without eigenvalues (CPU seconds)")
    for name, (degree, n, k, target) in cases.items():
        for seed in seeds:
            f = problems.dense(n, degree, seed, largest=9)
            (bound, seconds), _, megabytes = measure(_bound, f, k)
            plain, plain_seconds = measure(_bound, f, k, by_absolute_values=True)[0]
            ok = bound.optimal and seconds <= target and (bound == plain or not plain.optimal)
            baseline = "over " * (not plain.optimal) + seconds_text(plain_seconds)
            row(name, seed, seconds_text(seconds), target, megabytes, baseline, ok=ok)


def other_domains(cases, _):
    header("case", "CPU seconds", "target", "MB", "without floats (CPU seconds)")
    for name, (shape, n, k, target) in cases.items():
        arguments = problems.dense(n), k, shape([f"x{i}" for i in range(1, n + 1)])
        (bound, seconds), _, megabytes = measure(_bound, *arguments)
        exact, exact_seconds = measure(_bound, *arguments, in_integers=True)[0]
        ok = bound.optimal and seconds <= target and (bound == exact or not exact.optimal)
        baseline = "over " * (not exact.optimal) + seconds_text(exact_seconds)
        row(name, seconds_text(seconds), target, megabytes, baseline, ok=ok)


def _on_polytope(f, k, n, walls, in_integers=False):
    """The bound and its CPU seconds, from the inequalities on."""
    began = process_time()
    domain = eb.Polytope([f"x{i}" for i in range(1, n + 1)], walls)
    return _bound(f, k, domain, in_integers)[0], process_time() - began


def polytopes(cases, seeds):
    header("case", "facets", "most CPU seconds", "target", "MB", "without floats (most CPU seconds)")
    for name, (n, facets, k, target) in cases.items():
        inputs = [(problems.dense(n, seed=seed), k, n, problems.polytope_walls(n, facets, seed)) for seed in seeds]
        results, _, megabytes = zip(*(measure(_on_polytope, *arguments) for arguments in inputs))
        bounds, seconds = zip(*results)
        exact, baseline = zip(*(measure(_on_polytope, *arguments, in_integers=True)[0] for arguments in inputs))
        ok = max(seconds) <= target and all(bound.optimal for bound in bounds) and bounds == exact
        row(name, facets, seconds_text(max(seconds)), target, max(megabytes), seconds_text(max(baseline)), ok=ok)


if __name__ == "__main__":
    names = [*BESIDE_TOULBAR2, *LARGER, *DENSE, *OTHER_DOMAINS, *POLYTOPES]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(names)}; by default all")
    parser.add_argument(
        "--seeds", type=int, default=3, metavar="N", help="random problems for each case on a box or a polytope"
    )
    given = parser.parse_args()
    for unknown in set(given.cases) - set(names):
        parser.error(f"there is no case {unknown!r}")
    for table, listed in (
        (beside_toulbar2, BESIDE_TOULBAR2),
        (larger, LARGER),
        (dense_input, DENSE),
        (other_domains, OTHER_DOMAINS),
        (polytopes, POLYTOPES),
    ):
        if chosen := {name: case for name, case in listed.items() if name in (given.cases or names)}:
            table(chosen, range(given.seeds))
    print(f"\nMissed: {'; '.join(missed)}" if missed else "\nAll targets are met.")
    sys.exit(bool(missed))
