"""Break the checker in one place at a time, and see that the samples notice:  python tests/mutate_checker.py

A mutant that removes a guard must accept one of the false certificates. Any other mutant must do that, or fail one of
the trials in certificate_cases.py. Those that do not are the survivors, and they must be just the ones that
harmless_mutants.txt explains. Each false certificate must also get past some mutant, or it tests nothing.
"""

import __future__

import ast
import importlib.util
import signal
import sys
from collections import Counter
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from certificate_cases import FALSE_SAMPLES, TRIALS, accepts, false_samples

HERE = Path(__file__).parent
CHECKER = HERE.parent / "exactbounds" / "certificates" / "check.py"
MOST_SECONDS = 2  # of CPU for one trial, since a mutant may loop for ever

# Metering can only stop a check, and never lets one pass. The command is tested by running it. The translation from
# format 1 is not trusted: whatever proof it makes, the rules then check.
SKIPPED = {
    "bits",
    "longest",
    "Arithmetic.__init__",
    "Arithmetic.pay",
    "Arithmetic.hold",
    "load",
    "main",
    "from_format_1",
}
SKIPPED_CALLS = {"pay", "hold"}
SKIPPED_TARGETS = {"work", "cell_bytes", "term_bytes", "held", "each", "is_dense"}
OPERATORS = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Add,
    ast.Div: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
NAMES = {"min": "max", "max": "min", "all": "any", "any": "all", "ZERO": "ONE", "ONE": "ZERO"}
NAMES |= {"UNKNOWN": "NONNEGATIVE", "NONNEGATIVE": "POSITIVE", "POSITIVE": "NONNEGATIVE"}


def called(node):
    return getattr(node.func, "id", getattr(node.func, "attr", None)) if isinstance(node, ast.Call) else None


def guards(node):
    """Changes that remove a guard, as (the node that holds it, the field, the new value, a description)."""
    if called(node) == "require":
        condition, complaint = node.args
        yield node, "args", [ast.Constant(True), complaint], ast.unparse(condition)
        if isinstance(condition, ast.BoolOp) and isinstance(condition.op, ast.And):
            for part in condition.values:
                others = [ast.Constant(True) if other is part else other for other in condition.values]
                yield condition, "values", others, ast.unparse(part)
    elif called(node) == "items" and len(node.args) == 3 and ast.unparse(node.args[1]) != "None":
        yield node, "args", [node.args[0], ast.Constant(None), node.args[2]], ast.unparse(node)
    elif called(node) == "whole":
        yield (
            node,
            "args",
            [node.args[0], ast.Constant(-(10**12)), ast.Constant(10**12), node.args[3]],
            ast.unparse(node),
        )


def slips(node):
    """Other changes, as (the field, the new value)."""
    if isinstance(node, ast.Compare):
        for place, operator in enumerate(node.ops):
            if type(operator) in OPERATORS:
                yield "ops", [*node.ops[:place], OPERATORS[type(operator)](), *node.ops[place + 1 :]]
    elif isinstance(node, (ast.BinOp, ast.BoolOp, ast.AugAssign)) and type(node.op) in OPERATORS:
        yield "op", OPERATORS[type(node.op)]()
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield "op", ast.UAdd()
    elif isinstance(node, ast.Name) and node.id in NAMES:
        yield "id", NAMES[node.id]
    elif isinstance(node, ast.Constant) and type(node.value) in (bool, int) and node.value in (0, 1):
        yield "value", type(node.value)(1 - node.value)
    elif called(node) in ("negative", "abs"):
        yield "func", ast.parse("lambda value: value", mode="eval").body


def nodes(node, context=None):
    """Each node that may be changed, with a slightly larger piece of code by which to know it."""
    targets = [node.target] if isinstance(node, ast.AugAssign) else getattr(node, "targets", [])
    if called(node) not in SKIPPED_CALLS and not SKIPPED_TARGETS & set(map(ast.unparse, targets)):
        is_telling = isinstance(
            node, (ast.Call, ast.Compare, ast.BinOp, ast.BoolOp, ast.Assign, ast.AugAssign, ast.Return)
        )
        yield node, node if is_telling or context is None else context
        for child in ast.iter_child_nodes(node):
            yield from nodes(child, node if is_telling else context)


@contextmanager
def changed(node, field, value):
    before = getattr(node, field)
    setattr(node, field, value)
    try:
        yield
    finally:
        setattr(node, field, before)


def mutants(checker):
    """Puts each mutant in place in turn, and yields its function, its description and whether it removes a guard."""
    for top in ast.parse(CHECKER.read_text(encoding="utf-8")).body:
        is_class = isinstance(top, ast.ClassDef)
        for function in top.body if is_class else [top]:
            if not isinstance(function, ast.FunctionDef):
                continue
            owner, name = (
                (getattr(checker, top.name), f"{top.name}.{function.name}") if is_class else (checker, top.name)
            )
            for node, context in list(nodes(function)) if name not in SKIPPED else []:
                for *change, guard in guards(node):
                    with changed(*change), installed(checker, owner, function):
                        yield function.name, f"{name}: without {guard}", True
                for change in slips(node):
                    before = ast.unparse(context).partition("\n")[0]
                    with changed(node, *change), installed(checker, owner, function):
                        after = ast.unparse(context).partition("\n")[0]
                        yield function.name, f"{name}: {before}  ->  {after}", False


def installed(checker, owner, function):
    module, defined = ast.fix_missing_locations(ast.Module([function], [])), {}
    exec(compile(module, CHECKER, "exec", __future__.annotations.compiler_flag), vars(checker), defined)
    return changed(owner, function.name, defined[function.name])


def try_false_sample(name, checker):
    if accepts(checker, FALSE_SAMPLES / f"{name}.json"):
        raise Accepted


def functions_used(trial, checker):
    """Only a trial that calls a function can notice a change in it. This also shows that the trial passes."""
    trial(checker)  # to fill the caches, which is slow under the profiler
    names = set()
    sys.setprofile(lambda frame, *_: names.add(frame.f_code.co_name))
    try:
        trial(checker)
    finally:
        sys.setprofile(None)
    return names


def failure(trial, checker):
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_SECONDS)
    try:
        trial(checker)
    except (Exception, TooSlow) as error:
        return type(error)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return None


class Accepted(Exception):
    pass


class TooSlow(BaseException):
    pass


def give_up(*_):
    raise TooSlow


def main():
    specification = importlib.util.spec_from_file_location("check", CHECKER)
    checker = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(checker)
    signal.signal(signal.SIGVTALRM, give_up)
    false_ones = {name: partial(try_false_sample, name) for name, *_ in false_samples()}
    trials = [*TRIALS.values(), *false_ones.values()]
    used = {trial: functions_used(trial, checker) for trial in trials}
    count, survivors, untested = 0, [], set(false_ones)
    for function, description, is_guard in mutants(checker):
        count += 1
        if is_guard:
            reaching = (name for name, trial in false_ones.items() if function in used[trial])
            accepted = {name for name in reaching if failure(false_ones[name], checker) is Accepted}
            untested -= accepted
            is_caught = bool(accepted)
        else:
            is_caught = any(failure(trial, checker) for trial in trials if function in used[trial])
        if not is_caught:
            survivors.append(description)
    lines = (HERE / "harmless_mutants.txt").read_text(encoding="utf-8").splitlines()
    harmless = Counter(line for line in lines if line and not line.startswith("#"))
    complaints = [f"survives: {description}" for description in Counter(survivors) - harmless]
    complaints += [f"listed, but no survivor: {description}" for description in harmless - Counter(survivors)]
    complaints += [f"stopped by more than one guard: {name}" for name in sorted(untested)]
    print(*complaints, f"{count} mutants, {len(survivors)} survivors, {len(complaints)} complaints", sep="\n")
    return bool(complaints)


if __name__ == "__main__":
    sys.exit(main())
