"""Convergence on logarithmic axes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import cycle
from typing import Any

from gmpy2 import mpq

from ..core.errors import InputError
from ..core.rationals import Rational, to_float, to_rational
from .canvas import BLUE, GREEN, ORANGE, PURPLE, RED, SKY, axes
from .key import TEXT_SIZE


def convergence(
    series: Mapping[str, Iterable[Any]], minimum: Any = 0, ax: Any = None, *, slopes: Sequence[Any] = (1, 2)
) -> Any:
    """The gap to the minimum against k, for several methods.

    :param series: For each label, bounds or pairs ``(k, value)``. Those with k = 0 or with no gap are left out.
    :param number | ~exactbounds.Enclosure minimum: The minimum, or an enclosure, whose lower bound is then used.
    :param matplotlib.axes.Axes ax: Where to draw.
    :param list[number] slopes: A dotted line of order 1/k^s is drawn for each s.

    >>> import exactbounds as eb
    >>> from exactbounds import plot
    >>> axes = plot.convergence({"Handelman": eb.handelman_bounds("x", [1, 2, 4, 8])}, minimum=0)
    """
    least = to_rational(getattr(minimum, "lower", minimum), "the minimum")
    try:
        curves = {str(label): _gaps(items, least) for label, items in series.items()}
    except (TypeError, AttributeError):
        raise InputError("series must map each label to a list of bounds, or of pairs (k, value)") from None
    if not any(curves.values()):
        raise InputError("there is nothing to draw: no bound has k > 0 and lies above the minimum")
    ax = axes(ax)
    lines = []
    for points, colour, marker in zip(curves.values(), cycle((BLUE, ORANGE, GREEN, RED, PURPLE, SKY)), cycle("os^DvP")):
        lines += ax.loglog(
            [k for k, _ in points], [gap for _, gap in points], marker=marker, markersize=5, color=colour
        )
    # The reference lines start together, a little below the first curve.
    first = next(filter(None, curves.values()))
    start, height = first[len(first) // 4]
    end = max(points[-1][0] for points in curves.values() if points)
    for slope in map(Fraction, slopes):
        last = height / 2 * (start / end) ** float(slope)
        ax.loglog([start, end], [height / 2, last], color="0.4", linestyle=":", linewidth=1.2)
        text = {Fraction(1): "1/k", Fraction(2): "1/k²", Fraction(1, 2): "1/√k"}.get(slope, f"1/k^{slope}")
        ax.annotate(text, (end, last), (4, 0), textcoords="offset points", va="center", color="0.2", fontsize=TEXT_SIZE)
    ax.margins(x=0.1)
    ax.set_xscale("log", base=2 if end < 300 else 10)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.set_xlabel("k")
    ax.set_ylabel("bound − minimum")
    ax.grid(alpha=0.25)
    labels = [f" {label}" if label.startswith("_") else label for label in curves]  # Matplotlib hides a leading _
    for text in ax.legend(lines, labels, fontsize=TEXT_SIZE).get_texts():
        text.set_parse_math(False)
    return ax


def _gaps(items: Iterable[Any], least: Rational) -> list[tuple[float, float]]:
    pairs = [(item.k, item.value) if hasattr(item, "value") else (item[0], item[1]) for item in items]
    gaps = [(float(k), to_float((mpq(v) if isinstance(v, float) else to_rational(v)) - least)) for k, v in pairs]
    return sorted((k, gap) for k, gap in gaps if k > 0 and 0 < gap < math.inf)
