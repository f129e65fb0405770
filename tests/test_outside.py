"""Outside libraries neither crash the process, nor hold it, nor print, nor change its global state."""

import inspect
import os
import signal
import subprocess
import sys
import time
from itertools import pairwise
from operator import methodcaller
from pathlib import Path

import flint
import numpy as np
import pytest
import sympy
from gmpy2 import mpq

import exactbounds as eb
from exactbounds.core import algebra, highs, matrices, outside, roots
from exactbounds.core.deadline import NEVER, Deadline, OutOfTime
from exactbounds.core.errors import TooLargeError
from exactbounds.points.sqp import SQP, distance_from_cone

x = sympy.Symbol("x")
LONG = 1e9  # an estimate of seconds that sends a call to a child


def output_of(program):
    environment = {**os.environ, "PYTHONPATH": str(Path(eb.__file__).parents[1]), "OPENBLAS_NUM_THREADS": "2"}
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=300, env=environment)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def ours(f):
    return {((0, e),) if e else (): mpq(int(c.p), int(c.q)) for (e,), c in sympy.Poly(f, x).terms()}


def test_a_long_call_ends_at_the_deadline_and_leaves_no_child():
    with outside.limited_by(Deadline.after(0.2)) as scope:
        with pytest.raises(OutOfTime):
            outside.call(LONG, time.sleep, 1000)
        assert scope.child is None


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_call():
    with outside.limited_by(NEVER) as scope:
        child = outside.call(LONG, os.getpid)
        assert child != os.getpid()
        interrupt = f"import os, time; os.kill({os.getpid()}, {int(signal.SIGINT)}); time.sleep(1000)"
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with pytest.raises(KeyboardInterrupt):
                outside.call(LONG, exec, interrupt)
        finally:
            signal.signal(signal.SIGINT, before)
        assert scope.child is None
        with pytest.raises(ProcessLookupError):
            os.kill(child, 0)


def test_a_child_prints_nothing_and_its_death_ends_one_call(capfd):
    with outside.limited_by(NEVER):
        assert outside.call(LONG, os.write, 1, b"noise") == 5
        with pytest.raises(TooLargeError, match="crashed"):
            outside.call(LONG, os._exit, 1)
        with pytest.raises(ZeroDivisionError):
            outside.call(LONG, methodcaller("inv"), flint.fmpq_mat(2, 2))
    assert tuple(capfd.readouterr()) == ("", "")


def test_a_call_runs_here_if_no_child_can_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert outside.call(LONG, os.getpid) == os.getpid()


def test_every_kind_of_call_gives_the_right_value_in_a_child(monkeypatch):
    monkeypatch.setattr(outside, "SHORT_SECONDS", -1)
    f = x**2 / 3 - 2
    g = x**3 + 5 * x + 1
    with outside.limited_by(NEVER):
        assert algebra.product(ours(f), ours(g)) == ours(f * g)
        assert algebra.power(ours(f), 5) == ours(f**5)
        assert algebra.composition(ours(f), [ours(g)]) == ours(f.subs(x, g))
        assert algebra.divide(ours(g), ours(f)) == tuple(map(ours, sympy.div(g, f)))
        assert algebra.factor(ours(f**2)) == (mpq(1, 9), [(ours(3 * f), 2)])
        inverse = algebra.inverse(algebra.univariate(ours(f)), algebra.univariate(ours(g)))
        assert algebra.from_univariate(inverse) == ours(sympy.invert(f, g))
        assert matrices.reduced_rows([[mpq(2), mpq(1)], [mpq(4), mpq(2)]]) == [[1, mpq(1, 2)]]
        reduced = matrices.reduced_lattice(flint.fmpz_mat([[1, 0], [1000, 1]]))
        assert sorted(map(abs, reduced.entries())) == [0, 0, 1, 1]
        found = highs.linear_program(np.array([-1.0, -2.0]), A_ub=np.ones((1, 2)), b_ub=[3.0], seconds=60)
        assert found.x.tolist() == [0, 3]


@pytest.mark.parametrize(
    "f, count",
    [
        (x**60 + (10**6 * x - 1) ** 2, 0),
        (x**60 - 2 * (10**6 * x - 1) ** 2, 4),  # Mignotte's: two roots near 1e-6, and one far out on each side
        (x**41 - 3 * (10**4 * x - 1) ** 3, 3),
        (x**40 - 3 * (10**4 * x - 1) ** 4, 4),
        (x**30 - 3 * (10**8 * x**2 - 2) ** 2, 6),
        (x**2 - 10**300 * x + 1, 2),
        (3 * (10**30 * x - 1) ** 2 / 7 - sympy.Rational(1, 10**60), 2),
        (sympy.chebyshevt(32, x), 32),
    ],
    ids=range(8),
)
def test_close_roots_are_isolated(f, count):
    found = roots.real_roots(ours(f))
    p = sympy.Poly(f, x)
    assert len(found) == count
    for root in found:
        low, high = (p.eval(sympy.Rational(int(end.numerator), int(end.denominator))) for end in (root.low, root.high))
        assert low * high < 0
        assert root.high - root.low < abs(root.low) / 2**53
    assert all(left.high < right.low for left, right in pairwise(found))


def test_random_polynomials_have_the_roots_that_sympy_counts():
    generator = np.random.default_rng(0)
    for degree in range(1, 17):
        p = sympy.Poly([1, *generator.integers(-9, 10, degree).tolist()], x)
        assert len(roots.real_roots(ours(p.as_expr()))) == p.count_roots()


@pytest.mark.parametrize(
    "claim, status",
    [
        ("x^100 + 2*(1000*x - 1)^2 > 0", "proved"),
        ("x^16 + (1000*x - 1)^4 > 0", "proved"),
        ("x^16 + (10^4*x^2 - 2)^2 > 0", "proved"),
        ("x^20 + 2*(1000*x - 1)^2 > 1/10^59", "refuted"),  # at 1/1000 the left side is 1e-60
    ],
)
def test_claims_with_close_roots(claim, status):
    assert eb.prove(claim, eb.Reals("x"), time_limit=120).status == status


def test_close_roots_at_the_highest_degree():
    assert eb.prove("x^200 + (10^6*x - 1)^2 > 0", eb.Reals("x"), time_limit=120, check=False).status == "proved"


def descend(f, constraints, is_equation, start):
    """Linear constraints are rows (offset, slopes), and f is the squared distance from a point."""
    rows = np.array(constraints, dtype=float)
    ends = np.full(len(start), 10.0)
    descent = SQP(
        lambda z: np.array([((z - f) ** 2).sum(), *(rows[:, 0] + rows[:, 1:] @ z)]),
        lambda z: np.vstack([2 * (z - f), rows[:, 1:]]),
        np.array(is_equation),
        -ends,
        ends,
        NEVER.check,
    )
    return descent.run(np.array(start, dtype=float), 80)


def test_the_local_solver_takes_more_equations_than_variables():
    equations = [[-k, k, k] for k in range(1, 30)]
    assert descend([3, 0], [*equations, [0, 0, 1]], [True] * 29 + [False], [5, 5]) == pytest.approx([1, 0], abs=1e-9)


def test_the_local_solver_stays_between_constraints_that_conflict():
    assert 1 <= descend([1.5], [[-2, 1], [1, -1]], [False, False], [9])[0] <= 2


def test_distances_from_a_cone():
    rows = np.array([[1.0, 0.0], [1.0, 1.0], [2.0, 2.0]])
    assert distance_from_cone(rows, np.array([3.0, 1.0])) < 1e-13
    assert distance_from_cone(rows, np.array([0.0, 2.0])) == pytest.approx(2**0.5)


def test_a_step_past_the_longest_is_refuted():
    """SciPy's SLSQP ends in a segmentation fault on some starts for these hypotheses."""
    given = ["0<mu<L", "0<=h<=2.01/(L+mu)", "X>=0", "G>=0", "I^2<=X*G", "I >= mu*L/(mu+L)*X+G/(mu+L)"]
    assert eb.prove("X-2*h*I+h^2*G <= (1-h*mu)^2*X", given=given, time_limit=120).status == "refuted"


def test_threads_change_no_global_state_and_print_nothing():
    program = """
import sys, warnings
from concurrent.futures import ThreadPoolExecutor
import flint, gmpy2, numpy, scipy.optimize, sympy, threadpoolctl
import exactbounds as eb

def state():
    blas = [library["num_threads"] for library in threadpoolctl.threadpool_info()]
    arithmetic = numpy.geterr(), repr(flint.ctx), gmpy2.get_context().precision
    return list(warnings.filters), sys.getrecursionlimit(), blas, arithmetic

def work(k):
    return eb.prove(f"x*y + y^3 <= {k}", given=f"x^2 + y^4 = {k}/5", time_limit=100 + 1 / 3).status

before = state()
sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(3) as pool:
    print(set(pool.map(work, range(3, 7))), state() == before)
"""
    assert output_of(program) == "{'proved'} True\n"


def test_a_blas_that_loads_late_is_held_and_released():
    program = """
import numpy, threadpoolctl
from exactbounds.core.workers import serial_blas

def counts():
    return {library["num_threads"] for library in threadpoolctl.threadpool_info() if library["user_api"] == "blas"}

before = counts()
with serial_blas():
    import scipy.linalg
    serial_blas.include_new_libraries()
    print(counts() <= {1})
print(counts() == before)
"""
    assert output_of(program) == "True\nTrue\n"


def test_a_deep_proof_needs_no_more_stack(monkeypatch):
    """Ten frames for each variable are what the default limit leaves to a chain of 95."""
    given = ["x0 >= 0", *(f"x{i + 1} = x{i}*y{i} and y{i} >= 0" for i in range(30))]
    limit = sys.getrecursionlimit()
    set_limit = sys.setrecursionlimit
    monkeypatch.setattr(sys, "setrecursionlimit", lambda limit: pytest.fail("the limit is shared by all threads"))
    set_limit(len(inspect.stack(0)) + 300)
    try:
        assert eb.prove("x30 + 1 > 0", given=given, time_limit=120).status == "proved"
    finally:
        set_limit(limit)
