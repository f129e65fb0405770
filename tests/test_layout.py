"""Imports go one way, and the public names are the documented ones."""

import ast
import importlib
from pathlib import Path

import pytest

import exactbounds

ROOT = Path(exactbounds.__file__).parent
LAYERS = [
    "core",
    "pickling",
    "parsing",
    "domains",
    "certificates",
    "points",
    "search",
    "enclosure",
    "bounds",
    "formats",
    "lemmas",
    "paper",
    "plot",
    "cli",
]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_go_down(layer):
    for path in (ROOT / layer).rglob("*.py"):
        if path.name == "released.py":  # the migration builds results, and is imported only to open an old one
            continue
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == depth and node.module:
                assert LAYERS.index(node.module.split(".")[0]) < LAYERS.index(layer), path
        assert layer != "search" or "sympy" not in path.read_text(encoding="utf-8"), path


@pytest.mark.parametrize("name", ["exactbounds", "exactbounds.lemmas", "exactbounds.paper", "exactbounds.plot"])
def test_public_names_are_documented(name, pytestconfig):
    module = importlib.import_module(name)
    assert f".. automodule:: {name}\n" in (pytestconfig.rootpath / "docs" / "api.rst").read_text()
    visible = {key for key in dir(module) if not key.startswith("_") and type(getattr(module, key)) is not type(module)}
    assert visible == set(module.__all__)
    assert all(getattr(module, key).__doc__ for key in module.__all__)


def test_type_checkers_see_the_lazy_names():
    (block,) = (node for node in ast.parse((ROOT / "__init__.py").read_text()).body if isinstance(node, ast.If))
    imported = {(node.module, alias.name) for node in block.body for alias in node.names}
    assert imported == {(module, name) for module, names in exactbounds._NAMES_BY_MODULE.items() for name in names}
