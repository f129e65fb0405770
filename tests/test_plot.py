"""Figures."""

import sys

import numpy as np
import pytest

import exactbounds as eb
from exactbounds import plot
from exactbounds.cli import main

Figure = pytest.importorskip("matplotlib.figure").Figure

F = "x^4 - x*y + y^3 - y/2"
DOMAINS = [
    eb.Box({"x": (-1, 2), "y": (0, 1)}),
    eb.Box({"x": (-1, 2), "y": (1, 1)}),
    eb.Simplex("x y"),
    eb.Simplex("x y", [(1, 0), (0, 1)]),
    eb.Simplex("x y", [(1, 1)]),
    eb.Ball("x y").transform([[1, 1], [0, 1]]),
    eb.Sphere("x y", radius_squared=3),
    eb.Box.unit("a b c").transform([[1, 1, 0], [0, 1, 1]], variables="x y"),
]


@pytest.fixture
def ax():
    return Figure().add_subplot()


def marked(ax):
    ax.figure.draw_without_rendering()
    return {line.get_label(): tuple(line.get_xydata()[0]) for line in ax.lines if len(line.get_xydata()) == 1}


@pytest.mark.parametrize("domain", DOMAINS, ids=range(len(DOMAINS)))
def test_densities_on_any_domain(ax, domain):
    bound = eb.handelman_bound(F, 4, domain)
    assert plot.density(bound, ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "y")
    assert marked(ax)["mean"] == pytest.approx(tuple(map(float, bound.mean().x)))


@pytest.mark.parametrize("method", [eb.handelman_bound, eb.sos_bound, eb.beta_bound, eb.grid_bound])
def test_one_variable(ax, method):
    plot.density(method("(x - 1/2)^2 + 1", 4), ax)
    assert marked(ax)["point"] == (0.5, 1)
    for shading in ax.collections:
        outline = shading.get_paths()[0].vertices
        assert outline[np.argmax(outline[:, 1]), 0] == pytest.approx(0.5, abs=0.02)


def test_the_cells_tile_the_box(ax):
    assert plot.subdivision(eb.minimize(F, DOMAINS[0]), ax) is ax
    cells = [
        path.vertices for item in ax.collections if type(item).__name__ == "PolyCollection" for path in item.get_paths()
    ]
    assert len(cells) > 5 and sum(np.ptp(cell, axis=0).prod() for cell in cells) == pytest.approx(3)


def test_convergence(ax):
    series = {"a": eb.handelman_bounds("x", range(5)), "_$b": [(1, 2), (2, 0.5), (3, 0)]}
    assert plot.convergence(series, eb.minimize("x"), ax, slopes=[1]) is ax
    ax.figure.draw_without_rendering()
    assert (ax.get_xscale(), ax.get_yscale(), len(ax.get_legend().get_texts())) == ("log", "log", 2)
    assert ax.lines[0].get_ydata() == pytest.approx([1 / 3, 1 / 4, 1 / 5, 1 / 6])
    assert np.ptp(ax.lines[2].get_xydata().prod(axis=1)) == pytest.approx(0)


def test_names_stay_text(ax):
    plot.density(eb.handelman_bound(0, 1, eb.Box.unit([r"$\bad_#<$"])), ax)
    ax.figure.draw_without_rendering()
    assert ax.get_xlabel() == r"$\bad_#<$"


@pytest.mark.parametrize("command", [["bound", F, "-k", "3"], ["maximize", "x^3 - x^4"], ["prove", f"{F} > -1"]])
def test_the_commands_write_figures(tmp_path, command):
    assert main([*command, "--plot", str(tmp_path / "p.png")]) == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_errors_say_what_to_do(monkeypatch):
    with pytest.raises(eb.InputError, match="one or two variables"):
        plot.density(eb.handelman_bound("x + y + z", 1))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"pip install"):
        plot.density(eb.handelman_bound("x", 1))
