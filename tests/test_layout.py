"""Imports go one way, and the public names are the documented ones."""

import ast
import importlib
import re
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


def names_in_reference(docs, module):
    """The names of the module that have an entry in the API reference, as often as they have one."""
    names = []
    for page in (docs / "api").glob("*.rst"):
        text = page.read_text(encoding="utf-8")
        if re.search(rf"^\.\. (current|auto)module:: {module}$", text, re.MULTILINE):
            names += re.findall(r"^\.\. (?:autofunction|autoclass|autoexception|data):: (\w+)$", text, re.MULTILINE)
    return names


@pytest.mark.parametrize("name", ["exactbounds", "exactbounds.lemmas", "exactbounds.paper", "exactbounds.plot"])
def test_public_names_are_documented(name, pytestconfig):
    module = importlib.import_module(name)
    assert sorted(names_in_reference(pytestconfig.rootpath / "docs", name)) == sorted(module.__all__)
    visible = {key for key in dir(module) if not key.startswith("_") and type(getattr(module, key)) is not type(module)}
    assert visible == set(module.__all__)
    for key in module.__all__:
        documented = getattr(module, key)
        assert not callable(documented) or ">>>" in (documented.__doc__ or ""), f"{key} has no example"


@pytest.mark.parametrize("path", ["CITATION.cff", "docs/install.rst", "docs/references.rst", "docs/tutorial.rst"])
def test_citations_give_the_present_version(path, pytestconfig):
    assert exactbounds.__version__ in (pytestconfig.rootpath / path).read_text(encoding="utf-8")


def test_type_checkers_see_the_lazy_names():
    (block,) = (node for node in ast.parse((ROOT / "__init__.py").read_text()).body if isinstance(node, ast.If))
    imported = {(node.module, alias.name) for node in block.body for alias in node.names}
    assert imported == {(module, name) for module, names in exactbounds._NAMES_BY_MODULE.items() for name in names}
