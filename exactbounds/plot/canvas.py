"""What all figures share: axes, colours, and the picture of f on its domain."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import gmpy2
import numpy as np

from ..core.errors import ExactBoundsError, InputError
from ..core.polynomial import Polynomial
from ..domains import Domain, Point
from ..domains.ball import BallRegion
from ..domains.box import BoxRegion
from ..domains.region import Region
from ..domains.task import Task

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
SIZE = (6.4, 4.6)

_STEPS = 90
_BITS = 256  # polynomials of high degree cancel far beyond what a double holds


class MissingMatplotlib(ExactBoundsError, ImportError):
    pass


def _require_matplotlib() -> None:
    try:
        found = find_spec("matplotlib") is not None
    except (ImportError, ValueError):
        found = False
    if not found:
        raise MissingMatplotlib('plots need Matplotlib; in the clone of exactbounds, run: pip install ".[plot]"')


def axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    _require_matplotlib()
    from matplotlib import pyplot

    return pyplot.subplots(figsize=SIZE, layout="constrained")[1]


def require_drawable(domain: Domain, path: str | None = None) -> None:
    _require_matplotlib()
    if len(domain.variables) not in (1, 2):
        raise InputError(f"a plot needs one or two variables, and the domain has {len(domain.variables)}")
    if any(max(map(abs, side)) > 10**150 for side in domain._bounding_box()):
        raise InputError("the domain is beyond the range of floats, so it cannot be drawn")
    if path is not None and Path(path).suffix.lower() not in (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps"):
        raise InputError(f"the name of the plot must end in .png, .pdf, .svg, .jpg or .eps, not {Path(path).suffix!r}")


def save(path: Path, draw: Callable[..., Any], result: Any, **options: Any) -> None:
    """Draw to a file with no window and no pyplot."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=SIZE, layout="constrained")
    draw(result, figure.add_subplot(), **options)
    figure.savefig(path, dpi=130)


def values(f: Polynomial, columns: Sequence[np.ndarray]) -> np.ndarray:
    """f at many points, with one array for each variable, in high precision."""
    with gmpy2.context(precision=_BITS):
        powers: dict[tuple[int, int], np.ndarray] = {}
        total = np.full(len(columns[0]), gmpy2.mpfr(0), dtype=object)
        for monomial, coefficient in f.items():
            term: Any = np.array(gmpy2.mpfr(coefficient), dtype=object)
            for index, exponent in monomial:
                if (index, exponent) not in powers:
                    powers[index, exponent] = columns[index] ** exponent
                term = term * powers[index, exponent]
            total = total + term
        return total


def floats(numbers: np.ndarray) -> np.ndarray:
    result = numbers.astype(float)
    if not np.isfinite(result).all() or np.abs(result).max() > 1e200:
        raise InputError("the values are beyond the range of floats, so they cannot be drawn")
    return result


def _spread(region: Region) -> np.ndarray:
    """Points of the region in scaled parameters. Those of a curve are in order."""
    line, angles = np.linspace(-1, 1, 4 * _STEPS + 1), np.linspace(0, 2 * np.pi, 4 * _STEPS + 1)
    moving = [j for j, (low, high) in enumerate(region.bounds) if low < high]
    if len(moving) > 2:
        return region.project(region.uniform(_STEPS**2, np.random.default_rng(0)) * 1.1)
    if isinstance(region, BallRegion) and len(moving) == 2:
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        rings = [circle[: -1 : 1 if j == 45 else 2 if j > 10 else 12] * j / 45 for j in range(1, 46)]
        return region.scaled_radius * (circle if region.is_surface else np.concatenate(rings))
    if region.is_surface:
        return region.project(np.array([[-1.0], [1.0]]))
    grid = np.linspace(-1, 1, _STEPS + 1)
    points = np.zeros((len(grid) ** 2 if len(moving) == 2 else len(line), region.dimension))
    points[:, moving] = np.stack(np.meshgrid(grid, grid), axis=-1).reshape(-1, 2) if len(moving) == 2 else line[:, None]
    if isinstance(region, (BoxRegion, BallRegion)):
        return region.project(points)
    return ((points + 1) / 2)[((points + 1) / 2).sum(axis=1) <= 1 + 1e-9]


class Picture:
    """A mesh on a domain with one or two variables, with f drawn on it."""

    def __init__(self, task: Task, ax: Any, name: str = "f") -> None:
        require_drawable(task.domain)
        self.task, self.ax, self.name = task, axes(ax), name
        self.scaled = _spread(task.region)
        with gmpy2.context(precision=_BITS):
            self.parameters = [
                np.array([centre + scale * gmpy2.mpfr(z) for z in column.tolist()], dtype=object)
                for column, (centre, scale) in zip(self.scaled.T, task.region.chart())
            ] or [np.zeros(len(self.scaled), dtype=object)]
        exact = [values(form, self.parameters) for form in task.domain._forms]
        self.x, self.f = [floats(column) for column in exact], floats(values(task.f, exact))
        self.triangles = None
        spread = np.array([(column - column.mean()) / (np.ptp(column) or 1) for column in self.x])
        is_curve = task.region.is_surface and task.region.dimension <= 2
        if len(self.x) == 2 and not is_curve and np.linalg.matrix_rank(spread, tol=1e-6) == 2:
            from matplotlib.tri import Triangulation

            self.triangles = Triangulation(self.x[0], self.x[1], Triangulation(*spread).triangles)
        self.is_two_points = task.region.is_surface and task.region.dimension == 1
        self.ax.set_xlabel(task.domain.variables[0], parse_math=False)
        self.ax.set_ylabel(task.domain.variables[1] if len(self.x) == 2 else name, parse_math=False)

    def draw_f(self) -> None:
        """A graph for one variable. For two, contours at levels that crowd towards the extremes of f."""
        ax = self.ax
        if len(self.x) == 1:
            order = np.argsort(self.x[0])
            ax.plot(self.x[0][order], self.f[order], "o" if self.is_two_points else "-", color="black", label=self.name)
            return
        if self.triangles is not None:
            x, y, heights, mesh = *self.x, self.f, self.triangles
            edges = np.argwhere(mesh.neighbors < 0)
            ends = [mesh.triangles[edges[:, 0], (edges[:, 1] + step) % 3] for step in (0, 1)]
            gaps = np.full(len(edges), np.nan)
            ax.plot(
                *(np.column_stack([c[ends[0]], c[ends[1]], gaps]).ravel() for c in (x, y)), color="black", linewidth=1
            )
        else:  # a curve: the contours of the surroundings show how f varies along it
            from matplotlib.tri import Triangulation

            reach = max(map(np.ptp, self.x)) or 1.0
            sides = [np.linspace(column.min() - reach / 10, column.max() + reach / 10, 60) for column in self.x]
            x, y = (column.ravel() for column in np.meshgrid(*sides))
            columns = [np.array([gmpy2.mpfr(v) for v in column.tolist()], dtype=object) for column in (x, y)]
            heights, mesh = floats(values(self.task.f, columns)), Triangulation(x, y)
            ax.plot(*self.x, "o" if self.is_two_points else "-", color="black", linewidth=0.6, zorder=3)
        if np.ptp(heights) > 0:
            quantiles = np.quantile(heights, [0.02, 0.08, 0.2, 0.35, 0.5, 0.65, 0.8, 0.92])
            digits = 3 + max(0, int(np.log10(np.abs(heights).max() / np.ptp(heights) + 1e-300)))
            levels = sorted({float(f"{level:.{digits - 1}g}") for level in quantiles})
            lines = ax.tricontour(mesh, heights, levels=levels, colors="0.35", linewidths=0.6, linestyles="solid")
            ax.clabel(lines, fontsize=7, fmt=lambda level: f"{level:g}")
            ax.plot([], [], color="0.35", linewidth=0.6, label=f"contours of {self.name}")
        ax.use_sticky_edges = False
        ax.margins(0.03)
        if 2 / 3 <= (np.ptp(x) or 1) / (np.ptp(y) or 1) <= 1.3:
            ax.set_aspect("equal")

    def mark(self, point: Point | None, label: str, marker: str, colour: str, size: float = 8) -> None:
        if point is not None:
            x, y = float(point.x[0]), float(point.x[1] if len(point.x) == 2 else point.value)
            style = {"markersize": size, "markerfacecolor": colour, "markeredgecolor": "black", "markeredgewidth": 0.7}
            self.ax.plot([x], [y], marker, label=label, zorder=5, clip_on=False, **style)

    def finish(self, title: str) -> Any:
        self.ax.set_title(title, fontsize=10, parse_math=False)
        self.ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.14),
            ncols=6,
            frameon=False,
            fontsize=9,
            columnspacing=0.8,
            handletextpad=0.4,
            handlelength=1.4,
        )
        return self.ax


def available(get: Callable[[], Point | None]) -> Point | None:
    """The point, unless the domain is a sphere that has no rational one."""
    try:
        return get()
    except ExactBoundsError:
        return None
