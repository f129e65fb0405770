"""Letting the independent checker judge a result before the user sees it."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import TypeVar, cast

from ..certificates.verify import OWN_EFFORT, verify
from ..core.errors import Interrupted, InvalidCertificate, OutOfEffort, warn_at_caller
from .results import Enclosure, Evidence, Verdict

Result = TypeVar("Result", bound=Enclosure | Verdict)

REJECTED = "rejected"
NOT_CHECKED = "not checked"


class CertificateWarning(UserWarning):
    """The checker did not accept the certificate of a search, so its result is withdrawn. Please report this.

    >>> import exactbounds as eb
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", eb.CertificateWarning)
    ...     eb.prove("x^2 >= 0", eb.Reals(["x"])).checked
    True
    """


def checked(result: Result) -> Result:
    """The result with the very certificate that the checker has accepted, or else a result that claims nothing."""
    if not _claims_something(result):
        return result
    try:
        found = _enclosure_in(result)
        text = json.dumps(found._evidence.certificate())
        result = _with_enclosure(result, replace(found, _evidence=Evidence(text), checked=True))
        verify(result.certificate(), effort=OWN_EFFORT)
    except KeyboardInterrupt:
        raise Interrupted(withdrawn(result, "interrupted")) from None
    except InvalidCertificate as error:
        warn_at_caller(
            f"the checker did not accept the certificate ({error}), so the result is withdrawn; "
            "this is a fault in exactbounds, so please report it with your input",
            CertificateWarning,
        )
        return withdrawn(result, NOT_CHECKED if isinstance(error, OutOfEffort) else REJECTED)
    return result


def withdrawn(result: Result, status: str) -> Result:
    """The result without anything that the checker would have had to confirm."""
    if not _claims_something(result):
        return result
    nothing = replace(
        _enclosure_in(result),
        lower=None,
        upper=None,
        converged=False,
        status=status,
        irrational_point=None,
        _point=None,
        checked=False,
    )
    if isinstance(result, Verdict):
        result = replace(result, status="undecided", counterexample=None, _sequences=())
    return _with_enclosure(result, nothing)


def _claims_something(result: Enclosure | Verdict) -> bool:
    if isinstance(result, Verdict):
        return result.status != "undecided"
    return result._has_certificate


def _enclosure_in(result: Enclosure | Verdict) -> Enclosure:
    return result.enclosure if isinstance(result, Verdict) else result


def _with_enclosure(result: Result, found: Enclosure) -> Result:
    return cast(Result, replace(result, enclosure=found) if isinstance(result, Verdict) else found)
