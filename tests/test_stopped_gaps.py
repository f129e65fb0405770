"""A stopped search for densities names its reason or uses its time, and its gap rests on a real lower bound."""

import math
import pickle
from fractions import Fraction
from itertools import count

import pytest
from oracles import names

import exactbounds as eb
from exactbounds.core import deadline
from exactbounds.densities import gap, on_frame
from exactbounds.densities.engines.incumbent import TIME_LIMIT
from exactbounds.densities.on_box import OnBox

# The minimum is 0 on every domain below, and intervals give less than -1.
SQUARE = "(3x1 - 3x2)^2 + (x2 + x3 - 1/2)^2"
WALLS = ["x1 >= 0", "x2 >= 0", "x3 >= 0", "x1 + x2 <= 1", "x2 + 2x3 <= 2"]
DOMAINS = [eb.Simplex(names(3)), eb.Ball(names(3)), eb.Sphere(names(3)), eb.Polytope(names(3), WALLS)]
NEARLY_ZERO = Fraction(-1, 10**5)


@pytest.fixture
def clock(monkeypatch):
    """Each look takes a hundredth of a second, whatever the machine does. The function gives the time."""
    looks = count()
    monkeypatch.setattr(deadline, "monotonic", lambda: next(looks) / 100)
    return deadline.monotonic


def test_tables_that_cannot_fit_are_named():
    bound = eb.handelman_bound("(x1 - x2)^2 - x3", 40, eb.Simplex(names(10)), time_limit=600)
    assert bound.status == "too large" and -1 + NEARLY_ZERO <= bound.value - bound.gap <= -1


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_search_that_only_lacks_time_uses_it(monkeypatch, clock, domain):
    monkeypatch.setattr(on_frame.OnFrame, "_seconds", lambda *_: 1e6)
    bound = eb.handelman_bound(SQUARE, 3, domain, time_limit=20)
    assert bound.status == "time limit" and 18 <= clock() <= 22
    assert bound.value - bound.gap <= 0 < eb.handelman_bound(SQUARE, 3, domain, time_limit=2e6).value <= bound.value


def test_a_density_too_costly_to_integrate_is_no_time_limit(monkeypatch):
    monkeypatch.setattr(on_frame.OnFrame, "_seconds", lambda *_: math.inf)
    monkeypatch.setattr(on_frame.OnFrame, "_evaluated", lambda *_: None)
    bound = eb.handelman_bound("x1", 3, DOMAINS[0], time_limit=600)
    assert (bound.status, bound.value, bound.gap) == ("too large", Fraction(1, 4), Fraction(1, 4))


@pytest.mark.parametrize(
    "domain", [*DOMAINS, eb.Box.unit(names(3)), DOMAINS[1].transform([[1, 2, 0], [0, 1, 0], [1, 0, 1]])]
)
def test_the_gap_is_found_within_the_time_limit(monkeypatch, domain):
    monkeypatch.setattr(gap, "MOST_SECONDS", 60)
    monkeypatch.setattr(OnBox, "solve", stopped(OnBox.solve, "local search"))
    bound = eb.handelman_bound(SQUARE, 3, domain, method="local", time_limit=600)
    monkeypatch.setattr(gap, "Run", None)
    assert bound.status == "local search" and NEARLY_ZERO <= bound.value - bound.gap <= 0
    assert pickle.loads(pickle.dumps(bound)).gap == bound.gap


def test_without_a_time_limit_the_gap_is_found_on_request(monkeypatch):
    monkeypatch.setattr(deadline, "monotonic", lambda: 0.0)
    bound = eb.handelman_bound(SQUARE, 3, DOMAINS[0], method="local")
    assert NEARLY_ZERO <= bound.value - bound.gap <= 0


def stopped(solve, status):
    return lambda engine, k, *_: solve(engine, k, deadline.Deadline(0), None)._replace(status=status)


@pytest.mark.parametrize(
    "search",
    [
        lambda **limit: eb.handelman_bounds(SQUARE, [1, 2, 3], **limit),
        lambda **limit: [eb.best_power_bound(SQUARE, 1, max_power=3, **limit)],
    ],
)
def test_time_that_later_searches_leave_goes_to_an_earlier_one(monkeypatch, search):
    expected = search()
    solve = OnBox.solve

    def first_needs_300_seconds(engine, k, share, progress):
        is_short = (k, engine.power) == (1, 1) and share.remaining() < 300
        return (stopped(solve, TIME_LIMIT) if is_short else solve)(engine, k, share, progress)

    monkeypatch.setattr(OnBox, "solve", first_needs_300_seconds)
    assert search(time_limit=600) == expected


def test_the_least_over_powers_keeps_the_reason(monkeypatch):
    monkeypatch.setattr(on_frame.OnFrame, "_seconds", lambda engine, _: 0 if engine.power == 1 else math.inf)
    bound = eb.best_power_bound(SQUARE, 2, DOMAINS[0], max_power=2, time_limit=600)
    assert bound.status == "too large" and NEARLY_ZERO <= bound.value - bound.gap <= 0


def test_ctrl_c_in_the_search_for_the_gap_keeps_the_bound(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    expected = eb.handelman_bound(SQUARE, 3, DOMAINS[0], method="local")
    monkeypatch.setattr(gap.Run, "_advance", interrupt)
    monkeypatch.setattr("exactbounds.solver.driver._BRIEF_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt) as stop:
        eb.handelman_bound(SQUARE, 3, DOMAINS[0], method="local", time_limit=600)
    assert (stop.value.result.status, stop.value.result.value) == ("interrupted", expected.value)
