"""The ``exactbounds`` command."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Sequence

from ..core.errors import ExactBoundsError, InvalidCertificate
from .arguments import parse
from .output import BAD_INPUT, INTERRUPTED, REFUTED


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Errors are one line on standard error."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):  # a Greek name must not fail on a console that lacks it
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        options = parse(sys.argv[1:] if argv is None else argv)
        status: int = options.run(options)
        print(end="", flush=True)
    except SystemExit as stop:  # from argparse
        return int(stop.code or 0)
    except InvalidCertificate as error:
        return _complain(f"invalid certificate: {error}", REFUTED)
    except ExactBoundsError as error:
        return _complain(f"error: {error}", BAD_INPUT)
    except MemoryError:
        return _complain("error: out of memory", BAD_INPUT)
    except KeyboardInterrupt:
        return _complain("interrupted", INTERRUPTED)
    except OSError as error:  # Python would complain again when it flushes at exit
        with contextlib.suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141 if isinstance(error, BrokenPipeError) else _complain(f"error: {error.strerror or error}", BAD_INPUT)
    return status


def _complain(message: str, status: int) -> int:
    print(f"exactbounds: {message}", file=sys.stderr)
    return status
