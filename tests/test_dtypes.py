"""No array's dtype depends on the platform. NumPy 1.26 on Windows makes Python's integers into 32-bit ones."""

import ast
from pathlib import Path

import numpy as np
import pytest

import exactbounds as eb

ROOT = Path(eb.__file__).parent
GUESSING = {"np.arange", "np.array", "np.asarray", "np.full"}  # these take their dtype from Python's numbers
PLATFORM_TYPES = {"int", "'int'", "np.int_", "np.uint", "np.long"}


def shows_a_float(node):
    if isinstance(node, (ast.List, ast.Tuple)):
        return any(map(shows_a_float, node.elts))
    if isinstance(node, ast.ListComp):
        return shows_a_float(node.elt)
    if isinstance(node, ast.UnaryOp):
        return shows_a_float(node.operand)
    if isinstance(node, ast.BinOp):
        return shows_a_float(node.left) or shows_a_float(node.right)
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("float", "to_float")
    return isinstance(getattr(node, "value", None), float) or ast.unparse(node) in ("np.inf", "math.inf")


def platform_dependent(source):
    """The calls that leave an integer dtype to the platform."""
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name = ast.unparse(call.func)
        dtypes = [keyword.value for keyword in call.keywords if keyword.arg == "dtype"]
        dtypes += call.args[:1] if name.endswith(".astype") else []
        guesses = name in GUESSING and not dtypes and not any(map(shows_a_float, call.args))
        if guesses or PLATFORM_TYPES.intersection(map(ast.unparse, dtypes)):
            yield f"line {call.lineno}: {ast.unparse(call)}"


@pytest.mark.parametrize("call", ["np.arange(n)", "np.array([a])", "np.full(3, -1)", "a.astype(int)", "f(dtype=int)"])
def test_the_scan_finds_each_kind(call):
    assert list(platform_dependent(call))


@pytest.mark.parametrize("package", ["core", "model", "points", "squares", "solver", "densities"])
def test_every_dtype_is_stated(package):
    sources = {path.name + " in " + path.parent.name: path for path in (ROOT / package).rglob("*.py")}
    found = [(name, call) for name, path in sources.items() for call in platform_dependent(path.read_text("utf-8"))]
    assert not found, "give these a dtype such as np.int64 or float"


@pytest.mark.parametrize("method", ["dense", "sparse", "branching"])
def test_a_default_integer_of_32_bits_changes_nothing(monkeypatch, method):
    f = "(3x - 1)^4 + (x - y)^2 * 7 + (y*z - 1/5)^2 - z*w + 9*(w - 2/3)^2"
    expected = [eb.handelman_bound(f, k, method="dense") for k in (9, 17, 23)]

    def narrowed(make):
        def made(*arguments, **options):
            array = make(*arguments, **options)
            is_default = options.get("dtype", int) is int and array.dtype == np.int64
            return array.astype(np.int32) if is_default else array

        return made

    for name in ("arange", "array", "full"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
    for bound in expected:
        found = eb.handelman_bound(f, bound.k, method=method)
        assert (found.value, found.eta, found.beta, found.optimal) == (bound.value, bound.eta, bound.beta, True)
