"""``exactbounds solve`` for an SMT-LIB script."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from ..core.deadline import Deadline
from ..core.errors import Interrupted
from ..formats import Problem, Satisfiability
from . import inputs, output


def read_problem_or_script(options: Namespace, deadline: Deadline) -> Problem | list[Problem]:
    problem = inputs.read_file(options)
    return problem if problem._boolean is None else [problem]


def answer(
    options: Namespace,
    checks: list[Problem],
    deadline: Deadline,
    executor: Executor | None,
    record_of: Callable[[Satisfiability], dict[str, Any]],
) -> int:
    """The answer stands alone on the first line, where scripts that call other solvers look for it."""
    (problem,) = checks
    inputs.refuse(options, ["plot"], "does not apply to an SMT-LIB script")
    try:
        found: Any = problem._solve(options.tol, options.rtol, deadline, executor)
    except Interrupted as stop:
        found = stop.result
    if options.json:
        output.report(options, {"answer": found.answer, "model": found.model} | record_of(found), [])
    else:
        print("\n".join([found.answer, *found._model_lines()]))
    if found.answer != "unknown":
        output.write_extras(options, found.certificate, print)
        return output.DONE
    print(f"exactbounds: the search ended without an answer: {found.status}", file=sys.stderr)
    if options.certificate:
        print("exactbounds: nothing was proved, so no certificate is written", file=sys.stderr)
    if found.status == "interrupted":
        raise KeyboardInterrupt
    return output.UNDECIDED
