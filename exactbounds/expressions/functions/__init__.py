"""The functions that an expression may hold. Each file here defines one, as ``FUNCTION``, and is found by itself."""

from __future__ import annotations

import pkgutil
from collections.abc import Iterable
from importlib import import_module

from ...core.errors import InputError
from .function import Function


def _discovered() -> dict[str, Function]:
    files = [module.name for module in pkgutil.iter_modules(__path__) if module.name != "function"]
    found = [import_module(f"{__name__}.{file}").FUNCTION for file in files]
    return {function.name: function for function in found}


FUNCTIONS = _discovered()
BY_WORD = {word: function for function in FUNCTIONS.values() for word in function.words}
BY_COMMAND = {command: function for function in FUNCTIONS.values() for command in function.commands}
BY_SIGN = {function.signs[0]: function for function in FUNCTIONS.values() if function.signs}
BY_SYMPY_CLASS = {function.sympy_class: function for function in FUNCTIONS.values() if function.sympy_class}


def in_words(names: Iterable[str]) -> str:
    """Such as "a, b and c", for a message that says what is supported."""
    *others, last = names
    return f"{', '.join(others)} and {last}"


def function_named(name: str) -> Function:
    """By its name in trees and certificates."""
    if name not in FUNCTIONS:
        raise InputError(f"the function {name} is unknown")
    return FUNCTIONS[name]
