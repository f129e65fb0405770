"""Running a set of claims whose truth is known, against targets and beside baselines.

The set is a JSON list of objects with a "name", the true "status", and the arguments of ``prove``.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

from claims import by_exactbounds, outcome_of, summary

SLOWEST_SHOWN = 3


class Targets(NamedTuple):
    seconds: float  # for each claim
    least_share: float  # of the claims, decided in time
    most_median_seconds: float
    refutes_all: bool = False

    def met(self, cases, outcomes):
        pairs = [(case["status"], outcome.status) for case, outcome in zip(cases, outcomes)]
        decided = sum(true == found for true, found in pairs)
        median = statistics.median(outcome.seconds for outcome in outcomes)
        share = f"{self.least_share:.1%} decided within {self.seconds} s each ({decided} of {len(cases)})"
        met = {
            "no wrong verdict and no failure": all(found in (true, "undecided") for true, found in pairs),
            share: decided / len(cases) >= self.least_share,
            f"a median under {self.most_median_seconds} s ({median:.2g} s)": median < self.most_median_seconds,
        }
        if self.refutes_all:
            met["every false claim refuted"] = all(found == true for true, found in pairs if true == "refuted")
        return met


def compare(description, targets, warm_up, baselines):
    """The exit status. A baseline takes the cases, and yields an outcome for each, or none if it cannot read them."""

    def ours(cases):
        by_exactbounds(warm_up)
        return (outcome_of(by_exactbounds, case, targets.seconds) for case in cases)

    provers = {"exactbounds": ours, **baselines}
    parser = argparse.ArgumentParser(description=description.split("\n")[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--only", nargs="+", choices=provers, default=list(provers))
    options = parser.parse_args()
    cases = json.loads(options.file.read_text())
    names = [case.get("name", number) for number, case in enumerate(cases)]
    results = {}
    for prover in options.only:
        for name, outcome in zip(names, provers[prover](cases)):
            results.setdefault(prover, []).append(outcome)
            print(f"{prover}, {name}: {outcome.status}, {outcome.seconds:.2f} s", file=sys.stderr)
    print("   :header: prover, proved, refuted, undecided, median seconds, most seconds\n")
    print("\n".join(summary(prover, outcomes) for prover, outcomes in results.items()))
    if "exactbounds" not in results:
        return 0
    slowest = sorted(zip(names, results["exactbounds"]), key=lambda pair: -pair[1].seconds)[:SLOWEST_SHOWN]
    print("slowest: " + "; ".join(f"{name} ({outcome.status}, {outcome.seconds:.2g} s)" for name, outcome in slowest))
    met = targets.met(cases, results["exactbounds"])
    for target, is_met in met.items():
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    return int(not all(met.values()))
