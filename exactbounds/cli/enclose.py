"""``exactbounds minimize``, ``maximize``, ``solve`` and ``prove``."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from ..core.deadline import Deadline
from ..core.errors import InputError, TooLargeError
from ..core.printing import decimal_text, digits_to_separate, with_decimal
from ..core.progress import reporting
from ..domains.task import read_task
from ..enclosure.optimize import decide, enclose
from ..enclosure.results import Enclosure
from ..parsing.expression import Expression, read_expression, read_inequality
from . import inputs, output


def _begin(options: Namespace) -> Deadline:
    output.check_destinations(options, "certificate", "plot")
    return Deadline.after(options.time_limit)


def optimize(options: Namespace) -> int:
    deadline = _begin(options)
    expression, domain = inputs.read_input(options, read_expression)
    plot = inputs.plotting(options, domain)
    with reporting(None, "enclosing"):
        found = enclose(read_task(expression, domain), expression, options.command[:3], options.tol, deadline)
    return _finish(options, found, plot)


def solve(options: Namespace) -> int:
    deadline = _begin(options)
    problem = inputs.read_file(options)
    plot = inputs.plotting(options, problem.domain)
    with reporting(None, "enclosing"):
        found = problem.solve(tol=options.tol, time_limit=deadline.remaining())
    return _finish(options, found, plot)


def prove(options: Namespace) -> int:
    deadline, relations = _begin(options), []

    def read(text: str, declared: Sequence[str]) -> Expression:
        difference, relation = read_inequality(text, declared)
        relations.append(relation)
        return difference

    expression, domain = inputs.read_input(options, read)
    plot = inputs.plotting(options, domain)
    with reporting(None, "proving"):
        verdict = decide(expression, relations[0], domain, deadline)
    record, ends, _ = _described(verdict.enclosure)
    lines = [*output.domain_lines(domain), ("status", verdict.status)]
    if verdict.counterexample:
        lines += output.point_lines("counterexample", verdict.counterexample, domain, "left - right")
    else:
        lines += [("enclosure", f"of the {verdict.enclosure.sense}imum of left - right"), *ends]
    whole = {"status": verdict.status, "counterexample": verdict.counterexample, "relation": verdict.relation}
    output.report(options, whole | {"enclosure": record}, lines)
    output.write_extras(
        options, verdict.certificate, lambda path: plot._save(path, plot.subdivision, verdict.enclosure)
    )
    return {"proved": output.DONE, "refuted": output.REFUTED, "undecided": output.UNDECIDED}[verdict.status]


def _described(found: Enclosure) -> tuple[dict[str, Any], list[tuple[str, str]], list[tuple[str, str]]]:
    """The JSON record, the lines for the two ends, and those for the point."""
    record: dict[str, Any] = {name: getattr(found, name) for name in ("sense", "lower", "upper", "converged", "domain")}
    record["variables"] = found.domain.variables
    try:
        record["point"] = found.point()
        point = output.point_lines("point", record["point"], found.domain)
    except (InputError, TooLargeError) as error:  # a sphere may have no rational point
        record["point"], point = None, [("point", f"none: {error}")]
    digits = digits_to_separate(found.lower, found.upper)
    ends = [("lower", with_decimal(found.lower, "down", digits)), ("upper", with_decimal(found.upper, "up", digits))]
    return record, ends, point


def _finish(options: Namespace, found: Enclosure, plot: Any) -> int:
    record, ends, point = _described(found)
    width = decimal_text(found.upper - found.lower, "up", 2)
    state = "converged" if found.converged else "not converged; both ends are still true"
    lines = [
        *output.domain_lines(found.domain),
        ("sense", f"{found.sense}imum"),
        *ends,
        ("width", f"{width}, {state}"),
        *point,
    ]
    output.report(options, record, lines)
    output.write_extras(options, found.certificate, lambda path: plot._save(path, plot.subdivision, found))
    return output.DONE if found.converged else output.UNDECIDED
