"""Chains with a random quartic in each neighbouring pair, beside the solver without its method for small bags.

python benchmarks/chains.py [--variables 1000] [--seeds 3] [--time-limit 30] [--no-baseline]
"""

import argparse
from itertools import pairwise, product
from random import Random
from time import perf_counter

import exactbounds as eb
from exactbounds.solver import driver
from exactbounds.solver.relaxations.bags.method import SmallBags

CONSTRAINTS = {"box": None, "discs": "{}^2 + {}^2 <= 1", "products": "{}*{} >= -1/2"}
EXPONENTS = [(a, b) for a in range(5) for b in range(5 - a) if a + b]


def report(label, count, seed, constraint, time_limit):
    random = Random(seed)
    names = [f"x{i}" for i in range(count)]
    pairs = list(pairwise(names))
    f = " + ".join(f"({random.randint(-100, 100)}/100)*{x}^{a}*{y}^{b}" for x, y in pairs for a, b in EXPONENTS)
    given = constraint and [constraint.format(*pair) for pair in pairs]
    began = perf_counter()
    found = eb.minimize(f, eb.Box(dict.fromkeys(names, (-1, 1))), subject_to=given, rtol="1e-4", time_limit=time_limit)
    searched = perf_counter()
    eb.verify(found.certificate())
    gap = float((found.upper - found.lower) / abs(found.upper)) if found.upper else float("inf")
    times = f"search {searched - began:5.1f} s, check {perf_counter() - searched:5.1f} s"
    print(f"{label:30} {found.status:11} relative gap {gap:8.1e}, {times}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variables", type=int, default=1000)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--no-baseline", action="store_true")
    options = parser.parse_args()
    schedules = {"": driver.SCHEDULE}
    if not options.no_baseline:
        others = [method for method in driver.SCHEDULE.methods if method is not SmallBags]
        schedules[", baseline"] = driver.SCHEDULE._replace(methods=others)
    for seed, (kind, constraint) in product(range(options.seeds), CONSTRAINTS.items()):
        for suffix, schedule in schedules.items():
            driver.SCHEDULE = schedule
            report(f"{kind}, seed {seed}{suffix}", options.variables, seed, constraint, options.time_limit)


if __name__ == "__main__":
    main()
