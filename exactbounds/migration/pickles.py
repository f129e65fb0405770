"""Opening what release 0.1.0 pickled, which names private classes directly."""

from __future__ import annotations

import json
from typing import Any

from ..certificates import write
from ..core.polynomial import Polynomial
from ..core.printing import exact_text
from ..model.ball import BallRegion
from ..pickling import class_named
from ..solver.results import Enclosure, Evidence
from ..solver.statistics import Statistics

_RULES = ("bound", "split", "rises", "falls", "outside")


def former_class(name: str) -> type:
    replaced = {"Enclosure": FormerEnclosure, "Term": FormerTerm, "FinishedTree": FinishedTree}
    return replaced[name] if name in replaced else class_named(name)


class FormerEnclosure:
    """It turns into today's Enclosure as it is opened."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_enclosure_attributes(state))
        self.__class__ = Enclosure  # type: ignore[assignment]


class FormerTerm:
    """root^2 * factor, perhaps times the constraint, with the reason why the factor is not negative."""


class FinishedTree:
    """A subdivision, as an array of nodes."""


def _enclosure_attributes(old: dict[str, Any]) -> dict[str, Any]:
    """Those of today's Enclosure. The release kept no statistics, nor why a search ended early."""
    task = old["_task"]
    return {name: old[name] for name in ("lower", "upper", "converged", "sense")} | {
        "domain": task.domain,
        "status": "converged" if old["converged"] else "time limit",
        "statistics": Statistics(),
        "hypotheses": (),
        "conditions": (),
        "irrational_point": None,
        "_point": None if old["_on_ray"] else task.point_at(old["_parameters"]),
        "_evidence": Evidence(json.dumps(_certificate(old))),
        "_symbols": task.known_symbols,
    }


def _certificate(old: dict[str, Any]) -> write.Json:
    """In format 1, exactly as the release wrote it."""
    task = old["_task"]
    inner = write.point_proof(old["_parameters"]) | ({"type": "ray"} if old["_on_ray"] else {})
    outer: write.Json = {"terms": list(map(_term_entry, old["_terms"]))}
    if isinstance(task.region, BallRegion):
        outer["reach"] = exact_text(task.region.bounds[0][1])
    problem = write.problem_entry(task.domain, _polynomial_entry(task.f))
    claim = write.claim_entry(old["sense"], old["lower"], old["upper"])
    return write.certificate(problem, claim, {"inner": inner, "outer": outer}) | {"version": 1}


def _polynomial_entry(f: Polynomial) -> list[Any]:
    return [[exact_text(value), [list(pair) for pair in monomial]] for monomial, value in sorted(f.items())]


def _term_entry(term: Any) -> write.Json:
    return {
        "root": _polynomial_entry(term.root),
        "factor": _polynomial_entry(term.factor),
        "times_constraint": term.times_constraint,
        "reason": {"type": term.reason} if isinstance(term.reason, str) else _subdivision_entry(term.reason),
    }


def _subdivision_entry(tree: Any) -> write.Json:
    nodes = tree.nodes.tolist()
    steps = []
    stack = [0]
    while stack:
        node = stack.pop()
        number, axis, first_child, _ = nodes[node]
        rule = _RULES[number]
        if rule in ("split", "rises", "falls"):
            steps.append(f"{rule} {tree.variables[axis]}")
        elif rule == "bound" and tree.multipliers.get(node):
            steps.append(f"bound {exact_text(tree.multipliers[node] * tree.multiplier_unit)}")
        else:
            steps.append(rule)
        if rule == "split":
            stack += [first_child + 1, first_child]
    variables = list(tree.variables)
    return {"type": "subdivision", "variables": variables, "use_constraint": tree.use_constraint, "steps": steps}
