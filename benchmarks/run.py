"""Run the benchmarks:  python benchmarks/run.py [SUITE ...] [--problems FOLDER]

Each case runs once in a fresh process, from text to result, so no cache is warm and its peak memory is its own.
The output is the tables of docs/benchmarks.rst. The exit status is 1 if a target is missed or a check fails.
"""

import argparse
import json
import math
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter

import baselines
import problems

import exactbounds as eb
from exactbounds import lemmas, paper
from exactbounds.paper.recompute import printed_rows

missed = []


def _timed(function, arguments, options):
    for name in eb.__all__:  # they are imported on first use, which is not timed
        getattr(eb, name)
    began = perf_counter()
    try:
        result = function(*arguments, **options)
    except eb.ExactBoundsError as error:
        result = error
    seconds = perf_counter() - began
    status = Path("/proc/self/status")  # on Linux ru_maxrss would include the parent's peak
    if status.exists():
        return result, seconds, int(status.read_text().split("VmHWM:")[1].split()[0]) // 1024
    return result, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 2**20


def measure(function, *arguments, **options):
    """The result or the library's error, the seconds, and the peak megabytes."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_timed, function, arguments, options).result()


def row(*cells, ok=True):
    if not ok:
        missed.append(cells[0])
    print(
        "   " + ", ".join(f'"{cell}"' if "," in str(cell) else str(cell) for cell in cells) + " MISSED" * (not ok),
        flush=True,
    )


def header(*cells):
    print(f"\n.. csv-table::\n   :header: {', '.join(cells)}\n")


def seconds_text(seconds):
    return f"{seconds:.2g}" if seconds < 10 else f"{seconds:.0f}"


def power_text(logarithm):
    return f"{10 ** (logarithm % 1):.1f}e{math.floor(logarithm)}"


def handelman(cases, most_megabytes, least_speed_up=None):
    """Enumeration runs as a baseline only where a speed-up is asked for."""
    header("problem", "k", "method", "seconds", "target", "MB", *["enumeration (s)"] * bool(least_speed_up))
    for name, f, k, target, *expected in cases:
        bound, seconds, megabytes = measure(eb.handelman_bound, f, k)
        ok = bound.optimal and seconds <= (target or math.inf) and megabytes < most_megabytes
        ok &= all(bound.value == Fraction(value) for value in expected)
        figures = [seconds_text(seconds), target or "", megabytes]
        if least_speed_up:
            baseline = baselines.enumeration_log_seconds(f, k)
            ok &= baseline >= math.log10(least_speed_up * seconds)
            figures.append(power_text(baseline))
        row(name, k, bound.method, *figures, ok=ok)


def dense(_):
    symmetric = "(" + " + ".join(f"x{i}" for i in range(1, 21)) + ")^2"
    cases = [
        ("dense quartic, n=4", problems.dense(4), 50, 0.5),
        ("the same with an interior minimum", problems.bowl(4), 50, 0.5),
        ("the same times 1e400, plus 1e900", f"1e400*({problems.dense(4)}) + 1e900", 50, None),
        ("dense quartic, n=6", problems.dense(6), 24, 1.5),
        ("the same with an interior minimum", problems.bowl(6), 24, 1.5),
        ("dense quartic, n=6", problems.dense(6), 50, 60),
        ("the same with an interior minimum", problems.bowl(6), 50, 60),
        ("symmetric, n=20: 125970 ties", symmetric, 8, None),
        ("the same plus 1e-30 times noise", f"{symmetric} + 1e-30*({problems.dense(20, 2)})", 8, None),
    ]
    handelman(cases, 500, least_speed_up=5_000)


def sparse(_):
    cases = [
        ("Rosenbrock, n=4", problems.rosenbrock(4), 50, 0.1, "229024129361609/1845263671875"),
        ("Rosenbrock, n=20", problems.rosenbrock(20), 50, 0.3, "3748101920371/1025390625"),
        ("Rosenbrock, n=100", problems.rosenbrock(100), 100, 5, "13100977942319/439453125"),
        ("Styblinski-Tang, n=100", problems.styblinski_tang(100), 130, 0.3, "-21100/21"),
        ("Styblinski-Tang, n=1000", problems.styblinski_tang(1000), 2000, 10),
        ("random tree, n=100", problems.tree(100), 200, None),
        ("random cycle, n=100", problems.cycle(100), 200, None),
        ("random band of width 3, n=100", problems.band(100, 3), 200, None),
    ]
    handelman(cases, 2_000)


def scaling(_):
    header("problem", "n=100 k=100", "n=1000 k=100", "n=100 k=1000", "n=1000 k=1000")
    for name, make in (
        ("Rosenbrock", problems.rosenbrock),
        ("Styblinski-Tang", problems.styblinski_tang),
        ("random cycle", problems.cycle),
    ):
        runs = [measure(eb.handelman_bound, make(n), k) for k in (100, 1000) for n in (100, 1000)]
        row(
            name,
            *(f"{seconds_text(s)} s / {megabytes} MB" for _, s, megabytes in runs),
            ok=all(bound.optimal for bound, _, _ in runs),
        )


def _handelman_table(method):
    degrees = {}
    for cells in printed_rows("handelman"):
        degrees.setdefault((cells["function"], int(cells["n"])), []).append(int(cells["k"]))
    functions = {
        key: getattr(paper, key[0])(*key[1:] * (key[0] in ("rosenbrock", "styblinski_tang"))) for key in degrees
    }
    return sum(len(eb.handelman_bounds(functions[key], ks, method=method)) for key, ks in degrees.items())


def others(_):
    header("task", "seconds", "target", "MB", "result")
    ball = eb.Ball("x1 x2 x3")
    for name, target, function, *arguments in (
        ("the 208 rows of the paper's main table", 2, _handelman_table, "auto"),
        ("dense quartic on a ball, n=3, k=20", 2, eb.handelman_bound, problems.dense(3), 20, ball),
        ("sos_bound, Rosenbrock, n=4, k=9", 1, eb.sos_bound, problems.rosenbrock(4), 9),
        ("sos_bound, Rosenbrock, n=2, k=40", None, eb.sos_bound, problems.rosenbrock(2), 40),
        ("grid_bound, Rosenbrock, n=50, k=100", 2, eb.grid_bound, problems.rosenbrock(50), 100),
        ("minimize, Styblinski-Tang, n=100", 1, eb.minimize, problems.styblinski_tang(100)),
        ("the same with 100 different summands", None, eb.minimize, problems.styblinski_tang(100, True)),
        ("minimize, dense quartic on a ball, n=3", None, eb.minimize, problems.dense(3), ball),
        ("lemmas.check_all", 10, lemmas.check_all),
        ("paper.recompute", 30, paper.recompute),
    ):
        result, seconds, megabytes = measure(function, *arguments)
        number = getattr(result, "value", getattr(result, "upper", None))
        shown = (
            f"{float(number):.8g}"
            if number is not None
            else f"{result if isinstance(result, int) else len(result)} rows"
        )
        ok = seconds <= (target or math.inf) and megabytes < 500 and getattr(result, "converged", True)
        row(name, seconds_text(seconds), target or "", megabytes, shown, ok=ok)


def _enclose(sense, f, box, tol):
    found = (eb.minimize if sense == "min" else eb.maximize)(f, eb.Box(box), tol=tol)
    return found, json.dumps(found.certificate())


def classic(_):
    has_scip = find_spec("pyscipopt")
    has_z3 = find_spec("z3")
    header(
        "problem", "tol 1e-6 (s)", "verify (s)", "tol 1e-30 (s)", "SCIP (s)", "SCIP beats the true optimum by", "z3 (s)"
    )
    ours = []
    theirs = []
    for name, (sense, f, box, optimum) in problems.CLASSIC.items():
        (found, certificate), seconds, _ = measure(_enclose, sense, f, box, "1e-6")
        (fine, _), fine_seconds, _ = measure(_enclose, sense, f, box, "1e-30")
        claim, checking, _ = measure(eb.verify, json.loads(certificate))
        ok = (
            seconds < 0.3 and found.converged and fine.converged and claim.lower - 1e-9 <= optimum <= claim.upper + 1e-9
        )
        scip_cells = ["not installed", ""]
        z3_cell = "not installed"
        if has_scip:
            scip_seconds, reported = measure(baselines.scip, sense, f, box)[0]
            beyond = fine.lower - Fraction(reported) if sense == "min" else Fraction(reported) - fine.upper
            scip_cells = [seconds_text(scip_seconds), f"{float(beyond):.1e}"]
            theirs.append(scip_seconds)
        if has_z3:
            z3_seconds = measure(baselines.z3, sense, f, box, Fraction(f"{optimum:.9f}"))[0]
            z3_cell = f"over {baselines.Z3_SECONDS}" if z3_seconds is None else seconds_text(z3_seconds)
        ours.append(seconds)
        row(name, *map(seconds_text, (seconds, checking, fine_seconds)), *scip_cells, z3_cell, ok=ok)
    for name, statistic in (("median", median), ("total", sum)):
        ok = not has_scip or statistic is median or sum(ours) <= sum(theirs) / 2
        row(name, seconds_text(statistic(ours)), "", "", seconds_text(statistic(theirs or [0])), "", "", ok=ok)


def _read_pip(text):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "problem").write_text(text)
        return len(eb.read_problem(Path(folder) / "problem")._task.f)


def reading(_):
    header("input", "seconds", "MB", "outcome")
    bounds = "\n".join(f"x{i} <= 1" for i in range(1, 1001))
    for terms in (10_000, 100_000):
        count, seconds, megabytes = measure(_read_pip, f"Minimize\n{problems.long_sum(terms)}\nBounds\n{bounds}\nEnd")
        row(f"a PIP file with {terms} terms", seconds_text(seconds), megabytes, f"{count} distinct terms")
    for name, function, *arguments in (
        *((f"``{f}``", eb.minimize, f) for f in ("9^9^9^9", "1e999999999", "(x+y+z+w)^10000")),
        ("100000 opening parentheses", eb.minimize, "(" * 100_000),
        ("k = 10^12", eb.handelman_bound, "x", 10**12),
        ("a header with 10^9 variables", _read_pip, "1000000000\n1 2 3\n"),
    ):
        error, seconds, megabytes = measure(function, *arguments)
        ok = isinstance(error, eb.TooLargeError) and seconds < 1 and megabytes < 200
        row(name, seconds_text(seconds), megabytes, type(error).__name__, ok=ok)


def _solve(path):
    return eb.read_problem(path).solve(time_limit=10)


def _best_point(path):
    problem = eb.read_problem(path)
    f = -problem.objective
    began = perf_counter()
    bound = eb.handelman_bound(f, 10 * len(problem.domain.variables), problem.domain, time_limit=5)
    return perf_counter() - began, -bound.value, -bound.point().value


def files(options):
    if options.problems is None:
        print("\nThe public problem files are skipped; give their folder with --problems.")
        return
    header("file", "published", "lower", "upper", "seconds", "verify (s)")
    for name, published in problems.FILES.items():
        found, seconds, _ = measure(_solve, options.problems / name)
        claim, checking, _ = measure(eb.verify, found.certificate())
        figures = (f"{float(number):.6g}" for number in (published, claim.lower, claim.upper))
        ok = found.converged and claim.lower <= published <= claim.upper
        row(Path(name).name, *figures, seconds_text(seconds), seconds_text(checking), ok=ok)
    header("file", "seconds (limit 5)", "bound for k = 10n", "point", "published")
    for name, optimum in problems.BOXQP.items():
        seconds, value, point = measure(_best_point, options.problems / name)[0]
        ok = seconds < 5.5 and abs(point - optimum) < 1e-5
        row(Path(name).name, seconds_text(seconds), f"{float(value):.6g}", f"{float(point):.9g}", optimum, ok=ok)


SUITES = {suite.__name__: suite for suite in (dense, sparse, scaling, others, classic, reading, files)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default all")
    parser.add_argument("--problems", type=Path, metavar="FOLDER", help="where the public problem files are")
    given = parser.parse_args()
    for unknown in set(given.suites) - set(SUITES):
        parser.error(f"there is no suite {unknown!r}")
    for suite in given.suites or SUITES:
        print(f"\n.. {suite}")
        SUITES[suite](given)
    print(f"\nMissed: {'; '.join(missed)}" if missed else "\nAll targets are met.")
    sys.exit(bool(missed))
