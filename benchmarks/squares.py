"""Sums of squares:  python benchmarks/squares.py {touching,solvers,quartics} [--limit SECONDS]

touching   15 claims that touch zero, beside z3 and Triples
solvers    the interior-point method beside Clarabel, SCS and QICS, on Gram matrices of order 100 to 200
quartics   dense quartics in 10 variables

Each attempt runs in a forked process, which a timer ends at the limit. Times are CPU seconds, without loading.
"""

import argparse
import multiprocessing
import signal
import sys
from itertools import combinations_with_replacement
from pathlib import Path
from random import Random
from time import process_time

import claims
import numpy as np
import scipy.sparse

import exactbounds as eb
from exactbounds.core.deadline import NEVER
from exactbounds.squares import interior, solvers
from exactbounds.squares.operators import Layout, MomentMap, MomentOperator
from exactbounds.squares.program import products_of

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from touching import TOUCHING

TOLERANCE = 1e-9


def hypotheses_of(domain):
    """For the provers that know no domains."""
    shape = domain._specification()
    names = domain.variables
    if shape["type"] == "box":
        return [f"{low} <= {x} <= {high}" for x, (low, high) in zip(names, shape["bounds"])]
    if shape["type"] in ("ball", "sphere"):
        relation = "<=" if shape["type"] == "ball" else "="
        return [f"{' + '.join(f'{x}^2' for x in names)} {relation} {shape['radius_squared']}"]
    total = "<= 1" if shape["type"] == "standard simplex" else f"= {shape['vertices'][0][0]}"
    return [*(f"{x} >= 0" for x in names), f"{' + '.join(names)} {total}"]


def on_domain(case):
    verdict = eb.prove(case["claim"], case["domain"], time_limit=None)
    return verdict.status, verdict


def touching(limit):
    print("   Prover, Proved, Refuted, Undecided, Median seconds, Most seconds")
    for name, prover in (claims.PROVERS | {"exactbounds": on_domain}).items():
        claims.PROVERS[name](claims.WARM_UP)
        outcomes = []
        for claim, domain, status in TOUCHING.values():
            case = {"claim": claim, "domain": domain, "given": hypotheses_of(domain)}
            outcome = claims.outcome_of(prover, case, limit)
            is_closure = name == "Triples" and "=" not in claim  # it is given the claim with >= for >
            assert outcome.status in (status, "undecided") or is_closure, (name, claim)
            outcomes.append(claims.Outcome("undecided") if is_closure else outcome)
        print(claims.summary(name, outcomes), flush=True)


def within(limit, function, *arguments):
    """The result and its seconds, or None."""

    def run(pipe):
        signal.setitimer(signal.ITIMER_PROF, limit)
        began = process_time()
        pipe.send((function(*arguments), process_time() - began))

    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=run, args=(theirs,))
    process.start()
    process.join()
    return ours.recv() if ours.poll() else None


def planted_program(variables, degree, squares=1_000):
    """Maximise t such that a polynomial minus t is a sum of squares. It is built to have the optimum 0.

    With few squares the program is degenerate, as those of sharp inequalities are.
    """
    random = np.random.default_rng(0)
    choices = combinations_with_replacement(range(variables + 1), degree)
    monomials = [tuple((j, own.count(j)) for j in sorted(set(own)) if j) for own in choices]
    products = products_of(monomials)
    point = random.uniform(-0.7, 0.7, variables + 1)
    part = MomentMap(products.table, scipy.sparse.identity(len(products.monomials), format="csr"), None)
    operator = MomentOperator(Layout([len(monomials)]), [part], NEVER)
    values = np.array([np.prod([point[j] ** e for j, e in monomial]) for monomial in monomials])
    root = random.standard_normal((len(values), squares)) / np.sqrt(squares)
    root -= np.outer(values, values @ root) / (values @ values)
    return interior.Sdp(operator, np.eye(1, operator.rows)[0], operator.apply((root @ root.T).ravel()))


def by_interior(sdp):
    for iterate in interior.iterates(sdp):
        if max(iterate.gap, iterate.residual) < TOLERANCE:
            break
    return iterate.t


def by_clarabel(sdp):
    return next(solvers.clarabel_iterates(sdp, NEVER)).t


def by_scs(sdp):
    import scs

    order = sdp.operator.layout.orders[0]
    rows, columns = np.triu_indices(order)  # its lower triangle by columns
    weights = np.where(rows == columns, 1, np.sqrt(2))
    adjoint = scipy.sparse.diags(weights) @ sdp.operator.sparse().T.tocsr()[rows * order + columns]
    data = {"A": scipy.sparse.vstack([sdp.e[None], -adjoint], format="csc"), "b": np.eye(1, len(rows) + 1)[0]}
    cones = {"z": 1, "s": [order]}
    return -scs.solve(data | {"c": sdp.b}, cones, eps_abs=TOLERANCE, eps_rel=TOLERANCE, verbose=False)["y"][0]


def by_qics(sdp):
    """The first equation gives t, so it becomes the objective."""
    import qics

    matrix = sdp.operator.sparse()
    cone = qics.cones.PosSemidefinite(sdp.operator.layout.orders[0])
    model = qics.Model(c=matrix[0].toarray().T, A=matrix[1:], b=sdp.b[1:, None], cones=[cone])
    return sdp.b[0] - qics.Solver(model, tol_gap=TOLERANCE, tol_feas=TOLERANCE, verbose=0).solve()["p_obj"]


def compare_solvers(limit):
    rivals = {"exactbounds": by_interior, "Clarabel": by_clarabel, "SCS": by_scs, "QICS": by_qics}
    for solver in rivals.values():
        solver(planted_program(2, 6))  # QICS compiles itself
    print(f"   Order, Equations, Squares, {', '.join(rivals)}")
    for variables, degree, squares in ((2, 13, 1_000), (3, 8, 1_000), (2, 13, 2)):
        sdp = planted_program(variables, degree, squares)
        results = [within(limit, solver, sdp) for solver in rivals.values()]
        cells = [f"{own[1]:.2g} s; {abs(own[0]):.0e}" if own else f"over {limit:g} s" for own in results]
        print(f"   {sdp.operator.layout.orders[0]}, {sdp.operator.rows}, {squares}, {', '.join(cells)}", flush=True)


def enclosed(f, domain):
    found = eb.minimize(f, domain, time_limit=None)
    began = process_time()
    eb.verify(found.certificate())
    return found.status, process_time() - began


def quartics(limit):
    random = Random(1)
    names = [f"x{j}" for j in range(10)]
    monomials = [m for degree in range(1, 5) for m in combinations_with_replacement(names, degree)]
    f = " + ".join(f"({random.randint(-9, 9)})*{'*'.join(monomial)}" for monomial in monomials)
    coercive = f"{f} + 20*({' + '.join(f'{x}^2' for x in names)})^2"
    cases = {
        "cube": (f, eb.Box(dict.fromkeys(names, (-1, 1)))),
        "ball": (f, eb.Ball(names)),
        "all reals": (coercive, eb.Reals(names)),
    }
    claims.by_exactbounds(claims.WARM_UP)
    print("   Domain, Status, Seconds, Seconds to check")
    for name, case in cases.items():
        (status, checking), seconds = within(limit, enclosed, *case) or (("time limit", 0), limit)
        print(f"   {name}, {status}, {seconds - checking:.2g}, {checking:.2g}", flush=True)


if __name__ == "__main__":
    runs = {"touching": touching, "solvers": compare_solvers, "quartics": quartics}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("run", choices=runs)
    parser.add_argument("--limit", type=float, default=10)
    options = parser.parse_args()
    runs[options.run](options.limit)
