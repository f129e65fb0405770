"""Calls into FLINT, HiGHS and Clarabel, which heed neither a deadline nor Ctrl-C.

Each call comes with an estimate of its time. A short one runs here. A long one runs in a child process, which is ended
when the deadline passes or the caller leaves. The child prints nothing, and its crash is an error of that one call.
"""

from __future__ import annotations

import io
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

from .deadline import NEVER, Deadline
from .errors import TooLargeError

Result = TypeVar("Result")

SHORT_SECONDS = 0.25  # half of what a time limit may be overrun by, and about what a child takes to start
_POLL_SECONDS = 0.05  # waits are short, since Ctrl-C cannot end one on every platform
_SERIAL_BLAS = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_CHILD_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_READY = b"\0ready\n"  # whatever comes before this was printed as Python started


class _Child:
    """A process that answers one call after another."""

    def __init__(self) -> None:
        import subprocess

        self.process: Any = subprocess.Popen(
            [sys.executable, "-c", _CHILD_PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_SERIAL_BLAS},
        )
        self.is_ready = False

    def answer(self, request: bytes, deadline: Deadline) -> bytes | None:
        """None if the process has died."""
        replies: list[bytes] = []
        finished = threading.Event()
        threading.Thread(target=self._exchange, args=(request, replies, finished), daemon=True).start()
        while not finished.wait(min(deadline.remaining(), _POLL_SECONDS)):
            deadline.check()
        return replies[0] if replies else None

    def _exchange(self, request: bytes, replies: list[bytes], finished: threading.Event) -> None:
        try:
            with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):  # it died, or it was ended
                self.is_ready = self.is_ready or any(line.endswith(_READY) for line in self.process.stdout)
                pickle.dump(request, self.process.stdin)
                self.process.stdin.flush()
                replies.append(pickle.load(self.process.stdout))
        finally:
            finished.set()

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()


class _Allowance:
    """A deadline, and the child that serves the long calls made under it."""

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self.child: _Child | None = None
        self.can_start_child = bool(sys.executable) and not getattr(sys, "frozen", False)

    def call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        if self.child is None and self.can_start_child:
            with suppress(OSError):
                self.child = _Child()
        if self.child is None:  # a late answer is better than none
            return function(*arguments)
        child = self.child
        reply = None
        try:
            reply = child.answer(_packed((function, arguments)), self.deadline)
        finally:
            if reply is None:
                self.end_child()
        if reply is None and not child.is_ready:
            self.can_start_child = False
            return function(*arguments)
        if reply is None:
            raise TooLargeError("a long computation in an outside library crashed, or ran out of memory")
        result, error = pickle.loads(reply)
        if error is not None:
            raise error
        return result

    def end_child(self) -> None:
        if self.child:
            self.child.end()
        self.child = None


_SCOPE: ContextVar[_Allowance | None] = ContextVar("scope of outside calls", default=None)


@contextmanager
def limited_by(deadline: Deadline) -> Iterator[_Allowance]:
    """Within this, and on this thread, ``call`` raises OutOfTime at the deadline. No child outlives it."""
    scope = _Allowance(deadline)
    token = _SCOPE.set(scope)
    try:
        yield scope
    finally:
        _SCOPE.reset(token)
        scope.end_child()


def check_deadline() -> None:
    """Raise OutOfTime if the deadline in force has passed."""
    if scope := _SCOPE.get():
        scope.deadline.check()


def call(seconds: float, function: Callable[..., Result], *arguments: Any) -> Result:
    """function(*arguments), which takes at most about these seconds. All of them must be fit to pickle."""
    check_deadline()
    if seconds <= SHORT_SECONDS:
        return function(*arguments)
    result: Result
    if scope := _SCOPE.get():
        result = scope.call(function, arguments)
    else:
        with limited_by(NEVER) as scope:
            result = scope.call(function, arguments)
    return result


class _Pickler(pickle.Pickler):
    """It knows FLINT's polynomials and matrices, which do not pickle by themselves."""

    def reducer_override(self, item: Any) -> Any:
        kind = type(item)
        if kind.__name__ in ("fmpz_poly", "fmpq_poly"):
            return kind, (item.coeffs(),)
        if kind.__name__ in ("fmpz_mat", "fmpq_mat"):
            return kind, (item.nrows(), item.ncols(), item.entries())
        if kind.__name__ == "fmpq_mpoly":
            exponents = [tuple(map(int, monomial)) for monomial in item.monoms()]
            return _element_of, (item.context(), dict(zip(exponents, item.coeffs())))
        if kind.__name__ == "fmpq_mpoly_ctx":
            return _context_of, (item.names(), item.ordering().value)
        if kind.__name__ == "fmpz":
            return kind, (int(item),)
        if kind.__name__ == "fmpq":
            return kind, (int(item.numerator), int(item.denominator))
        return NotImplemented


def _element_of(context: Any, terms: dict[tuple[int, ...], Any]) -> Any:
    return context.from_dict(terms)


def _context_of(names: tuple[str, ...], ordering: str) -> Any:
    import flint

    return flint.fmpq_mpoly_ctx.get(names, ordering)


def _packed(item: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer, pickle.HIGHEST_PROTOCOL).dump(item)
    return buffer.getvalue()


def serve() -> None:
    """The child's side. It ends when its input does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    _end_with_parent()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    replies.write(_READY)
    while True:
        replies.flush()
        request = pickle.load(sys.stdin.buffer)
        reply: tuple[Any, Exception | None]
        try:
            function, arguments = pickle.loads(request)
            reply = function(*arguments), None
        except Exception as error:
            reply = None, error
        pickle.dump(_packed(reply), replies)


def _end_with_parent() -> None:
    """Linux can end a child in the middle of a call if its parent is killed. Elsewhere it ends after the call."""
    if sys.platform == "linux":
        import ctypes

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal.SIGKILL))
