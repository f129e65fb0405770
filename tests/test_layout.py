"""Imports go one way, and the public names are the documented ones."""

import ast
import importlib
import re
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import exactbounds

ROOT = Path(exactbounds.__file__).parent
LAYERS = [
    "core",
    "pickling",
    "expressions",
    "model",
    "certificates",
    "points",
    "squares",
    "solver",
    "densities",
    "formats",
    "lemmas",
    "paper",
    "plot",
    "cli",
    "migration",
]


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@cache
def syntax_trees():
    return {path: ast.parse(path.read_text(encoding="utf-8")) for path in ROOT.glob("*/**/*.py")}


@cache
def imports():
    """For each module, those that it imports anywhere: at its top, in a function, or for type checkers."""
    modules = set(map(module_name, syntax_trees()))
    found = {module: set() for module in modules}
    for path, tree in syntax_trees().items():
        folder = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = [*folder[: len(folder) + 1 - node.level], *filter(None, [node.module])]
                for alias in node.names:
                    whole = ".".join([*base, alias.name])
                    found[module_name(path)] |= {whole if whole in modules else ".".join(base)} & modules
    return found


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_go_down(layer):
    for module, imported in imports().items():
        if module.split(".")[0] == layer:
            assert [name for name in imported if LAYERS.index(name.split(".")[0]) > LAYERS.index(layer)] == [], module


def test_there_is_no_import_cycle():
    assert len(list(TopologicalSorter(imports()).static_order())) == len(imports())


def test_no_two_classes_share_a_name():
    """But for the checker, which shares no code with the rest."""
    trees = [tree for path, tree in syntax_trees().items() if path.name != "check.py"]
    names = Counter(node.name.lstrip("_") for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_search_for_densities_needs_no_sympy():
    for path in (ROOT / "densities" / "engines").rglob("*.py"):
        assert "sympy" not in path.read_text(encoding="utf-8"), path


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
