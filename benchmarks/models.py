"""Models of GLOBALLib and MINLPLib, beside SCIP:  python benchmarks/models.py FILE [--kind KIND] [--name NAME ...]

FILE is a JSON list of objects with a "name", "kind", "sense", "objective", "subject_to", "bounds" and "integers".
Times are CPU seconds. SCIP runs if PySCIPOpt is installed. The exit status is 1 if a certificate is rejected or slow to
check, if a bound contradicts SCIP's point, or if a whole kind, run with the full limit, misses its target.
"""

import argparse
import importlib.util
import json
import math
import sys
from fractions import Fraction
from pathlib import Path
from time import process_time
from typing import NamedTuple

import exactbounds as eb
from exactbounds.expressions.fold import Operations, fold
from exactbounds.expressions.formula import comparisons_in
from exactbounds.expressions.formula_readers import read_formula

SECONDS = 10
RELATIVE_GAP = 1e-4
ABSOLUTE_GAP = 1e-6  # for an optimum of 0
LEAST_CLOSED = {"polynomial": 38 / 40, "functions": 20 / 36, "integer": 32 / 40}
MOST_TIMES_SCIP = {"polynomial": 5}  # in total, on the models that both close
SCIP_ERROR = 1e-3  # relative. Its point may be slightly infeasible


class Run(NamedTuple):
    is_closed: bool
    seconds: float
    dual: float = math.nan
    primal: float = math.nan
    check_seconds: float = 0.0
    note: str = ""


def ends_of(model):
    return {name: [None if "inf" in end else end for end in ends] for name, ends in model["bounds"].items()}


def by_exactbounds(model, seconds, checks):
    sides = [
        f"{name} {relation} {end}"
        for name, ends in ends_of(model).items()
        for relation, end in zip((">=", "<="), ends)
        if end is not None
    ]
    solve = eb.minimize if model["sense"] == "min" else eb.maximize
    began = process_time()
    result = solve(
        model["objective"],
        subject_to=model["subject_to"] + sides,
        integers=model["integers"] or None,
        tol=str(ABSOLUTE_GAP),
        rtol=str(RELATIVE_GAP),
        time_limit=seconds,
    )
    searched = process_time()
    ends = [-math.inf if result.lower is None else float(result.lower)]
    ends.append(math.inf if result.upper is None else float(result.upper))
    is_closed = result.status in ("converged", "infeasible")
    if checks and (is_closed or any(map(math.isfinite, ends))):
        eb.verify(result.certificate())
    busiest = [f"{name} {spent:.2f}" for name, spent in list(result.statistics.seconds.items())[:3]]
    note = f"{result.statistics.nodes} nodes; {', '.join(busiest)}"
    dual, primal = ends if model["sense"] == "min" else reversed(ends)
    return Run(is_closed, searched - began, dual, primal, process_time() - searched, note)


def by_scip(model, seconds):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams({"limits/gap": RELATIVE_GAP, "limits/absgap": ABSOLUTE_GAP, "limits/time": seconds})
    variables = {}
    for name, ends in ends_of(model).items():
        low, high = (end and float(Fraction(end)) for end in ends)
        variables[name] = scip.addVar(lb=low, ub=high, vtype="I" if name in model["integers"] else "C")

    def call(function, parts):
        if function.name == "/":
            return parts[0] / parts[1]
        if function.name == "power":
            is_constant = isinstance(parts[1], float)
            return parts[0] ** parts[1] if is_constant else pyscipopt.exp(parts[1] * call_by_name("log", parts[0]))
        return call_by_name(function.name, *parts)

    def call_by_name(name, argument):
        return (
            abs(argument)
            if name == "abs"
            else getattr(math if isinstance(argument, float) else pyscipopt, name)(argument)
        )

    operations = Operations(number=float, name=variables.get, sum=sum, product=math.prod, power=pow, call=call)
    for text in model["subject_to"]:
        for comparison in comparisons_in(read_formula(text).formula):
            gap = fold(comparison.left, operations) - fold(comparison.right, operations)
            scip.addCons(
                gap <= 0 if "<" in comparison.relation else gap >= 0 if ">" in comparison.relation else gap == 0
            )
    scip.setObjective(variables[model["objective"]], "minimize" if model["sense"] == "min" else "maximize")
    began = process_time()
    scip.optimize()
    is_closed = scip.getStatus() in ("optimal", "gaplimit", "infeasible")
    primal = scip.getObjVal() if scip.getNSols() else math.nan
    return Run(is_closed, process_time() - began, scip.getDualbound(), primal)


def faults_of(model, own, scip):
    if own.check_seconds > 3 * own.seconds + 1:
        yield "SLOW CHECK"
    excess = (own.dual - scip.primal) * (1 if model["sense"] == "min" else -1)
    if excess > SCIP_ERROR * max(abs(scip.primal), 1):
        yield "BEYOND SCIP'S POINT"


def meets_targets(kind, runs):
    closed = sum(own.is_closed for own, _ in runs)
    both = [(own.seconds, scip.seconds) for own, scip in runs if own.is_closed and scip.is_closed]
    own_total = sum(seconds for seconds, _ in both)
    scip_total = sum(seconds for _, seconds in both)
    print(f"{kind}: closed {closed} of {len(runs)}, and SCIP {sum(scip.is_closed for _, scip in runs)}.", end=" ")
    print(f"On the {len(both)} that both close, {own_total:.2f} s against {scip_total:.2f} s.")
    is_quick = kind not in MOST_TIMES_SCIP or own_total <= MOST_TIMES_SCIP[kind] * scip_total
    return is_quick and closed / len(runs) >= LEAST_CLOSED[kind]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--kind", nargs="+", choices=LEAST_CLOSED, default=list(LEAST_CLOSED))
    parser.add_argument("--name", nargs="+")
    parser.add_argument("--limit", type=float, default=SECONDS, help="seconds for each model")
    parser.add_argument("--no-scip", action="store_true", help="take SCIP's results from the file")
    parser.add_argument("--no-check", action="store_true", help="do not verify the certificates")
    options = parser.parse_args()
    runs_scip = not options.no_scip and importlib.util.find_spec("pyscipopt")
    models = [model for model in json.loads(options.file.read_text()) if model["kind"] in options.kind]
    # Libraries are loaded before the clock starts.
    eb.minimize("x*y + exp(x)", subject_to=["x^2 + y^2 <= 1"], tol="1e-2")
    eb.minimize("x*y*z + x^4", subject_to=["x^2 + y^2 + z^4 <= 1"], tol="1e-2")
    runs = {}
    is_good = True
    for model in models:
        if options.name and model["name"] not in options.name:
            continue
        try:
            own = by_exactbounds(model, options.limit, not options.no_check)
        except eb.InputError as error:
            own = Run(False, 0.0, note=f"refused: {error}")
        stored = model["scip"]
        primal = math.nan if stored["primal"] is None else stored["primal"]
        scip = by_scip(model, options.limit) if runs_scip else Run(stored["closed"], stored["seconds"], primal=primal)
        faults = list(faults_of(model, own, scip))
        is_good &= not faults
        runs.setdefault(model["kind"], []).append((own, scip))
        print(
            f"{model['name']:12} {'closed' if own.is_closed else 'OPEN':6} {own.seconds:5.2f} s, check"
            f" {own.check_seconds:4.2f} [{own.dual:.7g}, {own.primal:.7g}]"
            f" SCIP {'closed' if scip.is_closed else 'open'}"
            f" {scip.seconds:.2f} s {scip.primal:.7g} | {own.note}",
            *faults,
            flush=True,
        )
    for kind, own_runs in runs.items():
        is_good &= meets_targets(kind, own_runs) or bool(options.name) or options.limit < SECONDS
    return 0 if is_good else 1


if __name__ == "__main__":
    sys.exit(main())
