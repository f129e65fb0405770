"""The modules that pickles of earlier releases name, and that have since moved. ``pickles`` supplies their classes.

Every import of exactbounds runs this file, so it must stay light.
"""

import sys
from importlib import import_module
from types import ModuleType

_FORMER_MODULES = {
    "bounds": "densities grid results sos sos.bound sos.chart",
    "core": "expression tree",
    "domains": "ball box domain simplex task",
    "enclosure": "results statistics terms tree",
    "parsing": "expression formula tree",
}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> type:
        if not name.removeprefix("_")[:1].isupper():  # tools probe all modules for names such as __file__
            raise AttributeError(name)
        former_class: type = import_module(".pickles", __name__).former_class(name)
        return former_class


for _package, _modules in _FORMER_MODULES.items():
    for _name in [f"{_package}.{module}" for module in _modules.split()] + ([] if _package == "core" else [_package]):
        sys.modules[f"exactbounds.{_name}"] = _FormerModule(f"exactbounds.{_name}")
