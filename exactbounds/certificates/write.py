"""Certificates of format version 1, as docs/certificates.rst specifies them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core.polynomial import Polynomial
from ..core.printing import exact_text
from ..core.rationals import Rational
from ..domains.domain import texts
from ..domains.task import Task

FORMAT, VERSION = "exactbounds certificate", 1

Json = dict[str, Any]


def polynomial_entry(f: Polynomial) -> list[Any]:
    return [[exact_text(value), [list(pair) for pair in monomial]] for monomial, value in sorted(f.items())]


def point_proof(parameters: Sequence[Rational], on_ray: bool = False) -> Json:
    return {"type": "ray" if on_ray else "point", "parameters": texts(parameters)}


def certificate(
    task: Task, sense: str, inner: tuple[Rational, Json], outer: tuple[Rational, Json] | None = None
) -> Json:
    """``inner`` is a value that the optimum is at least as good as, with its proof; ``outer`` is one it cannot beat."""
    ends = [exact_text(outer[0]) if outer else None, exact_text(inner[0])]
    lower, upper = ends if sense == "min" else ends[::-1]
    return {
        "format": FORMAT,
        "version": VERSION,
        "problem": {
            "variables": list(task.domain.variables),
            "objective": polynomial_entry(task.f),
            "domain": task.domain._specification(),
        },
        "claim": {"sense": sense, "lower": lower, "upper": upper},
        "proof": {"inner": inner[1], "outer": outer[1] if outer else None},
    }
