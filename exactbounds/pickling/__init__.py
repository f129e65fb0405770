"""Pickling results as plain data, so that private classes can move.

A pickle names only :func:`rebuild`, which therefore must stay here, and SymPy's classes if it holds SymPy objects.
The data are None, bool, int, float and str, and tuples that start with a tag. A class's tag is a key of ``_HOMES``.
To move a class, change its home. To change its attributes, give the new ones defaults, or raise ``VERSION`` and
convert the older data in ``rebuild``.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from importlib import import_module
from typing import Any, SupportsIndex, TypeVar

from gmpy2 import mpq, mpz

from ..core.errors import ExactBoundsError

VERSION = 1

_CLASSES_BY_MODULE = {
    "densities.density": "BetaDensity Density",
    "densities.grid": "GridBound",
    "densities.results": "BetaBound HandelmanBound SampleSummary",
    "densities.lasserre": "SosBound",
    "densities.lasserre.chart": "Chart",
    "certificates.verify": "Claim",
    "model.ball": "Ball BallRegion Sphere SphereRegion",
    "model.box": "Box BoxRegion Reals",
    "model.domain": "Image",
    "model.polytope": "Polytope",
    "model.polytope_region": "PolytopeRegion",
    "core.constraints": "Constraint",
    "model.simplex": "Simplex SimplexRegion _CornerVertices",
    "model.task": "Point Task",
    "certificates.explain.explanation": "Explanation",
    "solver.results": "Enclosure Evidence IrrationalPoint Verdict",
    "solver.sequence_terms": "SequenceTerms",
    "solver.statistics": "Statistics",
    "model.simplification": "Eliminated",
    "formats.problem": "Problem",
    "formats.satisfiability": "Satisfiability",
    "lemmas": "BestConstant Finding Findings IntegerVerdict RateConstants RateRow RateTable ShapeParameters",
    "paper": "Entry",
    "expressions.expression": "Expression",
    "expressions.formula": "And Comparison Or",
    "expressions.tree": "Call Name Number Power Product Quotient Sum",
    "certificates.former_fields": "ProofFields",
}
_HOMES = {name: f"exactbounds.{module}" for module, names in _CLASSES_BY_MODULE.items() for name in names.split()}
_KEPT_CACHES = ("_point", "_found_parameters")  # they take a search; every other cached value is made again
_NUMBERS = {"Fraction": Fraction, "mpq": mpq}

_Class = TypeVar("_Class", bound=type)


def plainly_pickled(cls: _Class) -> _Class:
    """Make a class, and those of its subclasses that have a home, pickle through :func:`rebuild`."""

    def reduce(self: Any, protocol: SupportsIndex) -> Any:
        if not _has_home(type(self)):  # a user's subclass
            return object.__reduce_ex__(self, protocol)
        return rebuild, (VERSION, _Flattening().data(self))

    setattr(cls, "__reduce_ex__", reduce)  # noqa: B010, since mypy forbids assigning a method
    return cls


def rebuild(version: int, data: Any) -> Any:
    if version > VERSION:
        raise ExactBoundsError("this result was pickled by a later release of exactbounds; upgrade to open it")
    return _Rebuilding().value(data)


def class_named(tag: str) -> Any:
    if tag not in _HOMES:
        raise ExactBoundsError(f"this release of exactbounds has no class {tag}; upgrade to open the result")
    return getattr(import_module(_HOMES[tag]), tag)


def _has_home(cls: type) -> bool:
    return cls.__name__ in _HOMES and cls.__module__.startswith("exactbounds.")


class _Flattening:
    def __init__(self) -> None:
        self.done: dict[int, tuple[Any, Any]] = {}  # shared parts stay shared; holding each keeps its id unique

    def data(self, value: Any) -> Any:
        if value is None or type(value) in (bool, int, float, str):
            return value
        if id(value) not in self.done:
            self.done[id(value)] = value, self._tagged(value)
        return self.done[id(value)][1]

    def _tagged(self, value: Any) -> tuple[Any, ...]:
        kind = type(value)
        if kind in (Fraction, mpq):
            return kind.__name__, int(value.numerator), int(value.denominator)
        if kind is mpz:
            return "mpz", int(value)
        if kind is dict:
            return "dict", *(self.data(part) for pair in value.items() for part in pair)
        if kind not in (tuple, list) and not _has_home(kind):
            return "object", value
        if isinstance(value, (tuple, list)):
            return kind.__name__, *map(self.data, value)
        return kind.__name__, self.data(_attributes(value))


def _attributes(value: Any) -> dict[str, Any]:
    if "__getstate__" in vars(type(value)):
        return value.__getstate__()
    return {
        name: part
        for name, part in vars(value).items()
        if name in _KEPT_CACHES or not isinstance(getattr(type(value), name, None), cached_property)
    }


class _Rebuilding:
    def __init__(self) -> None:
        self.done: dict[int, Any] = {}

    def value(self, data: Any) -> Any:
        if not isinstance(data, tuple):
            return data
        if id(data) not in self.done:
            self.done[id(data)] = data[1] if data[0] == "object" else _built(data[0], list(map(self.value, data[1:])))
        return self.done[id(data)]


def _built(tag: str, parts: list[Any]) -> Any:
    if tag in _NUMBERS:
        return _NUMBERS[tag](*parts)
    if tag == "mpz":
        return mpz(*parts)
    if tag == "dict":
        return dict(zip(parts[::2], parts[1::2]))
    cls = {"tuple": tuple, "list": list}.get(tag) or class_named(tag)
    if issubclass(cls, (tuple, list)):
        return cls(*parts) if hasattr(cls, "_fields") else cls(parts)
    value = dict.__new__(cls) if issubclass(cls, dict) else object.__new__(cls)
    vars(value).update(parts[0])
    return value
