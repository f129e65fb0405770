"""What exactbounds is compared with: its own plain enumeration, toulbar2, SCIP and z3."""

import math
from fractions import Fraction
from time import perf_counter, process_time

import numpy as np

import exactbounds as eb
from exactbounds.densities.engines import enumeration
from exactbounds.model.task import read_task

Z3_SECONDS = 10


def enumeration_log_seconds(f, k):
    """log10 of the time that the definition needs, extrapolated from its rate over a second."""
    task = read_task(f, None)
    n = task.region.dimension
    done = 0
    began = perf_counter()
    total = math.comb(2 * n + k - 1, k)
    for eta, beta in enumeration.exponent_pairs(n, k):
        enumeration.expectation(task.f, eta, beta)
        done += 1
        if perf_counter() - began > 1:
            break
    return math.log10(perf_counter() - began) + math.log10(total) - math.log10(done)


def toulbar2(f, k, time_limit):
    """CPU seconds to solve f^H_k on the unit cube as a cost network, not counting building it; nodes; and the value.

    Terms may have one or two variables. The value is None if the time ran out.
    """
    import pytoulbar2

    task = read_task(f, None)
    states = [(eta, cost - eta) for cost in range(k + 1) for eta in range(cost + 1)]
    eta, beta = np.array(states, dtype=float).T
    tables = {}
    for monomial, coefficient in task.f.items():
        moments = [math.prod((eta + 1 + j) / (eta + beta + 2 + j) for j in range(e)) for _, e in monomial]
        scope = tuple(i for i, _ in monomial)
        tables[scope] = tables.get(scope, 0) + float(coefficient) * math.prod(np.ix_(*moments))
    constant = tables.pop((), 0)
    network = pytoulbar2.CFN(resolution=7)
    variables = range(task.region.dimension)
    for i in variables:
        network.AddVariable(f"x{i}", range(len(states)))
    for scope, table in tables.items():
        network.AddFunction(list(scope), table.ravel().tolist())
    costs = [(f"x{i}", s, sum(state)) for i in variables for s, state in enumerate(states)]
    network.AddGeneralizedLinearConstraint(costs, "==", k)
    began = process_time()
    solution = network.Solve(timeLimit=time_limit)
    seconds = process_time() - began
    finished = solution and not network.Limit and seconds < time_limit
    return seconds, network.GetNbNodes(), solution[1] + constant if finished else None


def _built(f, box, variables, number):
    task = read_task(f, eb.Box(box))
    terms = (math.prod((variables[i] for i, e in m for _ in range(e)), start=number(c)) for m, c in task.f.items())
    return sum(terms)


def scip(sense, f, box):
    """Seconds to solve to an absolute gap of 1e-6, not counting building the model, and the reported optimum."""
    from pyscipopt import Model

    model = Model()
    model.hideOutput()
    model.setParam("limits/absgap", 1e-6)
    model.setParam("limits/time", 60)
    objective = _built(f, box, [model.addVar(lb=low, ub=high) for low, high in box.values()], float)
    z = model.addVar(lb=None)
    model.addCons(objective <= z if sense == "min" else objective >= z)
    model.setObjective(z, "minimize" if sense == "min" else "maximize")
    began = perf_counter()
    model.optimize()
    return perf_counter() - began, model.getObjVal()


def z3(sense, f, box, inner):
    """Seconds to prove that nothing beats a given value by 1e-6, which is half the job. None if it gives up."""
    import z3

    solver = z3.SolverFor("QF_NRA")
    variables = z3.Reals(list(box))
    solver.set("timeout", 1000 * Z3_SECONDS)
    for variable, (low, high) in zip(variables, box.values()):
        solver.add(variable >= z3.RealVal(str(low)), variable <= z3.RealVal(str(high)))
    difference = _built(f, box, variables, lambda c: z3.RealVal(str(c))) - z3.RealVal(str(inner))
    solver.add((difference if sense == "min" else -difference) < z3.RealVal(str(Fraction(-1, 10**6))))
    began = perf_counter()
    return perf_counter() - began if solver.check() == z3.unsat else None
