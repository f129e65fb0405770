"""Errors of approximations beside Sollya, and cells against tolerance:  python benchmarks/approximation.py [PART]

PART is "errors" or "cells". Sollya finds each polynomial, and both then enclose its greatest error to ten digits.
Times are CPU seconds. Sollya's is that of ``supnorm`` alone, by its own clock. The exit status is 1 if an enclosure
stays open, or if the two do not meet.
"""

import argparse
import subprocess
import sys
from fractions import Fraction
from time import process_time

import exactbounds as eb

RELATIVE_GAP = "1e-10"
SOLLYA_SECONDS = 60
APPROXIMATIONS = [  # a function, its interval, the degree, and the kind of error
    ("exp(x)", "-1", "1", 3, "absolute"),
    ("exp(x)", "-0.375", "0.375", 6, "relative"),
    ("exp(x)", "-0.375", "0.375", 11, "absolute"),
    ("exp(x)", "-0.375", "0.375", 11, "relative"),
    ("log(1 + x)", "0", "1", 5, "absolute"),
    ("log(x)", "1.5", "2", 8, "relative"),
    ("log(1 + x)", "-0.25", "0.25", 12, "absolute"),
    ("sin(x)", "0", "1.5", 7, "absolute"),
    ("sin(x)", "0.25", "1", 10, "relative"),
    ("cos(x)", "0", "0.75", 12, "absolute"),
    ("atan(x)", "0", "1", 9, "absolute"),
    ("atan(x)", "0.5", "1", 12, "relative"),
]
TEST_FUNCTIONS = {
    "two sines": ("sin(x) + sin(10x/3)", {"x": ("2.7", "7.5")}),
    "McCormick": ("sin(x + y) + (x - y)^2 - 1.5x + 2.5y + 1", {"x": ("-1.5", 4), "y": (-3, 3)}),
    "Branin": ("(y - 5.1x^2/(4pi^2) + 5x/pi - 6)^2 + 10(1 - 1/(8pi))*cos(x) + 10", {"x": (-5, 10), "y": (0, 15)}),
    "Adjiman": ("cos(x)*sin(y) - x/(y^2 + 1)", {"x": (-1, 2), "y": (-1, 1)}),
    "three variables": ("exp(x*y) + cos(3x + z) + z^2 + y^2 - y*z + x/3", dict.fromkeys("xyz", (-1, 1))),
}
TOLERANCES = ["1e-3", "1e-6", "1e-9", "1e-12"]


def by_sollya(f, low, high, degree, kind):
    """The coefficients of a nearly best polynomial, the enclosure of its error, and the seconds for that."""
    weighted = f"1, {degree}, d, 1/f" if kind == "relative" else f"f, {degree}, d"
    script = f"""
        prec = 300!; verbosity = 0!; f = {f}; d = [{low}; {high}];
        p = roundcoefficients(remez({weighted}), [|80...|]);
        seconds = time(error_range = supnorm(p, f, d, {kind}, {RELATIVE_GAP}));
        for k from 0 to {degree} do print(coeff(p, k));
        print(inf(error_range)); print(sup(error_range)); print(seconds); quit;
    """
    run = subprocess.run(["sollya"], input=script, capture_output=True, text=True, timeout=SOLLYA_SECONDS, check=True)
    *coefficients, lower, upper, seconds = map(Fraction, run.stdout.split())
    return coefficients, lower, upper, float(seconds)


def timed(function, *arguments, **options):
    began = process_time()
    result = function(*arguments, **options)
    return result, process_time() - began


def errors(limit):
    print(f"{'function':12}{'degree':>7}{'kind':>10}{'error':>18}{'search':>8}{'check':>8}{'Sollya':>8}")
    for f, low, high, degree, kind in APPROXIMATIONS:
        coefficients, lower, upper, baseline = by_sollya(f, low, high, degree, kind)
        p = " + ".join(f"({value})*x^{k}" for k, value in enumerate(coefficients))
        error = f"abs(({p})/{f} - 1)" if kind == "relative" else f"abs({p} - {f})"
        box = eb.Box({"x": (low, high)})
        result, seconds = timed(eb.maximize, error, box, tol=0, rtol=RELATIVE_GAP, time_limit=limit)
        _, check = timed(eb.verify, result.certificate())
        is_good = result.status == "converged" and result.lower <= upper and lower <= result.upper
        remark = "" if is_good else f"  FAILED: {result.status}"
        figures = f"{float(result.upper):18.9e}{seconds:8.2f}{check:8.2f}{baseline:8.2f}"
        print(f"{f:12}{degree:7}{kind:>10}{figures}{remark}", flush=True)
        yield is_good


def cells(limit):
    print(f"{'cells (search, check)':22}" + "".join(f"{tolerance:>20}" for tolerance in TOLERANCES))
    for name, (f, sides) in TEST_FUNCTIONS.items():
        entries = []
        for tolerance in TOLERANCES:
            result, seconds = timed(eb.minimize, f, eb.Box(sides), tol=tolerance, time_limit=limit)
            _, check = timed(eb.verify, result.certificate())
            is_good = result.status == "converged"
            count = result.statistics.calls.get("linear relaxations", 0)
            entries.append(f"{count} ({seconds:.2f}, {check:.2f})" if is_good else result.status)
            yield is_good
        print(f"{name:22}" + "".join(f"{entry:>20}" for entry in entries), flush=True)


def main():
    parts = {"errors": errors, "cells": cells}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts)
    parser.add_argument("--limit", type=float, default=20, help="seconds for each enclosure")
    options = parser.parse_args()
    eb.minimize("sin(x) + x^2", eb.Box({"x": (-1, 1)}))  # loading libraries is not timed
    chosen = [parts[options.part]] if options.part else parts.values()
    outcomes = [outcome for part in chosen for outcome in part(options.limit)]
    sys.exit(0 if all(outcomes) else 1)


if __name__ == "__main__":
    main()
