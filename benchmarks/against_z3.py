"""Counts the seeded random claims, with "or", abs, min and max, that z3 settles at once and we do not.

python benchmarks/against_z3.py [--count 200] [--seconds 1] [--first 0]
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from random_claims import ours, random_claim, z3_verdict

AT_ONCE = 0.1  # seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--seconds", type=float, default=1.0, help="our time limit")
    options = parser.parse_args()
    settled = Counter()
    missed = Counter()
    wrong = 0
    began = time.process_time()
    for seed in range(options.first, options.first + options.count):
        claim = random_claim(seed)
        expected = z3_verdict(claim, AT_ONCE)
        if expected == "undecided":
            continue
        found = ours(claim, options.seconds).status
        settled[claim.kind] += 1
        missed[claim.kind] += found == "undecided"
        wrong += found not in (expected, "undecided")
        if found != expected:
            print(f"{seed}: {found}, z3 {expected}: {claim.text} given {claim.given}, integers {claim.integers}")
    for kind in sorted(settled):
        print(f"{kind}: z3 settles {settled[kind]} at once, of which {missed[kind]} stay open")
    print(f"{wrong} contradictions; {time.process_time() - began:.1f} s")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
