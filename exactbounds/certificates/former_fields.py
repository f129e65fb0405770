"""The fields ``inner`` and ``outer``, under which programs written for release 0.1 read a certificate's proof."""

from __future__ import annotations

import copy
from contextlib import suppress
from typing import Any, SupportsIndex

from ..pickling import VERSION, rebuild
from . import format_1

_PRESENT_NAMES = {"inner": "primal", "outer": "dual"}


def with_former_fields(certificate: dict[str, Any]) -> dict[str, Any]:
    """An equal certificate, with the same JSON, whose proof also answers to the names of format 1."""
    if "proof" not in certificate or certificate["version"] == 1:
        return certificate
    return certificate | {"proof": ProofFields(certificate)}


class ProofFields(dict[str, Any]):
    """A proof. The former fields are found when they are asked for, and are never among its keys."""

    def __init__(self, certificate: dict[str, Any]) -> None:
        super().__init__(certificate["proof"])
        self._statement = {key: value for key, value in certificate.items() if key != "proof"}
        # The proof stays that of the claim it was made for, even if the user then tries another.
        self._statement["claim"] = {key: certificate["claim"][key] for key in ("sense", "lower", "upper")}
        self._outer: tuple[dict[str, Any], Any] | None = None  # the fields that were last translated, and the result

    def __missing__(self, key: str) -> Any:
        if key not in _PRESENT_NAMES:
            raise KeyError(key)
        fields = dict(self.items())
        try:
            if key == "inner":
                return format_1.inner_proof(self._statement | {"proof": fields})
            if self._outer is None or self._outer[0] != fields:
                self._outer = fields, format_1.outer_proof(self._statement | {"proof": fields})
            return self._outer[1]
        except format_1.NoForm as cause:
            advice = f'read certificate["proof"]["{_PRESENT_NAMES[key]}"] instead'
            raise KeyError(f"{key} is a field of format 1, which cannot express {cause}; {advice}") from None

    def get(self, key: str, default: Any = None) -> Any:
        with suppress(KeyError):
            return self[key]
        return default

    def __contains__(self, key: object) -> bool:
        absent = object()
        return super().__contains__(key) or (isinstance(key, str) and self.get(key, absent) is not absent)

    def copy(self) -> ProofFields:
        return copy.copy(self)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        data = "ProofFields", ("object", {"_statement": self._statement, "_outer": None})
        return rebuild, (VERSION, data), None, None, iter(self.items())
