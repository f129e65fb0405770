"""The ``exactbounds`` command. This file imports next to nothing, so that Ctrl-C is handled from the start."""

import _signal  # type: ignore[import-not-found]  # always loaded, while signal takes milliseconds to import
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def main(argv: "Sequence[str] | None" = None) -> int:
    """Run a command and return its exit status. With no ``argv``, the command is taken to own the process."""
    handles_interrupts = argv is None and _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler
    if not handles_interrupts:
        from .run import run

        return run(sys.argv[1:] if argv is None else argv)

    # An exception inside an import can be swallowed or reworded, and there is no result to save yet.
    _signal.signal(_signal.SIGINT, _exit_interrupted)
    from .run import run

    try:
        _signal.signal(_signal.SIGINT, _signal.default_int_handler)
        status = run(sys.argv[1:])
        _signal.signal(_signal.SIGINT, _signal.SIG_DFL)  # all is written, so Python's own shutdown may die quietly
    except KeyboardInterrupt:  # one that came before or after the command's own handling
        _exit_interrupted()
    return status


def _exit_interrupted(*_: object) -> None:
    os.write(2, b"exactbounds: interrupted\n")
    os._exit(130)
