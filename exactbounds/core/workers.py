"""Running independent jobs on this machine's cores or on a user's executor."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from .deadline import Deadline
from .errors import ExactBoundsError, InputError, quoted

Progress: TypeAlias = Callable[[float], None]  # told the fraction of the work that is done

_MOST_THREADS = 8  # each holds blocks in memory, and the interpreter lock limits the gain
_REMOTE_WINDOW = 256  # jobs handed to a user's executor ahead of their results
_MOST_ATTEMPTS = 3  # a job that is lost this often is probably what kills the workers
_POLL_SECONDS = 0.2  # waits are short, since Ctrl-C cannot end one on every platform


class ExecutorFailed(ExactBoundsError):
    """A user's executor takes no more jobs, or loses one again and again. Results that it gave before still hold."""


class ExecutorWarning(RuntimeWarning):
    """A result is weaker than it should be, because the executor failed."""


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_THREADS)


class _SerialBlas:
    """Holds BLAS to one thread while any search runs: its own threads only slow down products as small as ours."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.users = 0
        self.limiters: dict[bool, Any] = {}  # by whether SciPy's BLAS was loaded when the limit was set

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self.lock:
            self.users += 1
        try:
            self.include_new_libraries()
            yield
        finally:
            with self.lock:
                self.users -= 1
                while self.limiters and not self.users:
                    has_scipy, limiter = self.limiters.popitem()  # the last first
                    limiter.restore_original_limits()
                    _give_up_control(has_scipy)

    def include_new_libraries(self) -> None:
        """SciPy brings a BLAS of its own, and may be loaded in the middle of a search."""
        has_scipy = "scipy.linalg._fblas" in sys.modules
        with self.lock:
            if self.users and has_scipy not in self.limiters:
                self.limiters[has_scipy] = _controller(has_scipy).limit(limits=1, user_api="blas")
                _give_up_control(has_scipy)


def _give_up_control(has_scipy: bool) -> None:
    """threadpoolctl 3.8 lets only the thread that set a limit change it, until that thread ends a ``with`` block."""
    with _controller(has_scipy).limit():
        pass


@cache
def _controller(has_scipy: bool) -> Any:
    """It knows only the libraries that are loaded when it is made, and takes long to make."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


serial_blas = _SerialBlas()


class _Raised(NamedTuple):
    """An exception of a job itself. It travels as a value, so that it is not taken for a failure of the executor."""

    error: Exception


def _run_job(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        with serial_blas():
            return function(*arguments)
    except Exception as error:
        return _Raised(error)


def run_jobs(
    function: Callable[..., Any],
    arguments: Iterator[tuple[Any, ...]],
    executor: Executor | None,
    use_threads: bool,
    deadline: Deadline,
) -> Generator[tuple[tuple[Any, ...], Any], None, None]:
    """Each tuple of arguments with its result, in any order. Raises OutOfTime at the deadline.

    Arguments are drawn only as room appears, so they can depend on earlier results. The iterator is asked again after
    every result, so it may be a queue that runs empty and is refilled. On local threads the function also gets
    ``stopped``, which turns true when the caller leaves, as on Ctrl-C.

    A job that a worker loses is run again, so it must depend on its arguments alone. If that does not help, this raises
    ExecutorFailed, or InputError where the workers lack this package.
    """
    if executor is None and not use_threads:
        for item in arguments:
            deadline.check()
            yield item, function(*item)
        return
    running: dict[Future[Any], tuple[tuple[Any, ...], int]] = {}  # the arguments, and which attempt this is
    with ExitStack() as stack:
        window = _REMOTE_WINDOW
        if executor is None:
            window = thread_count() + 1
            stop = threading.Event()
            function = partial(function, stopped=stop.is_set)
            stack.enter_context(serial_blas())
            executor = stack.enter_context(ThreadPoolExecutor(thread_count()))
            stack.callback(stop.set)
        stack.callback(lambda: [future.cancel() for future in running])
        while True:
            for item in islice(arguments, window - len(running)):
                running[_submit(executor, function, item)] = item, 1
                deadline.check()
            if not running:
                return
            wait(running, min(deadline.remaining(), _POLL_SECONDS), FIRST_COMPLETED)
            for future in [future for future in running if future.done()]:  # `wait` can miss a cancelled one
                item, attempt = running.pop(future)
                if future.cancelled() or future.exception() is not None:
                    if attempt == _MOST_ATTEMPTS:
                        raise _failure(None if future.cancelled() else future.exception())
                    running[_submit(executor, function, item)] = item, attempt + 1
                elif isinstance(future.result(), _Raised):
                    raise future.result().error
                else:
                    yield item, future.result()
            if running:
                deadline.check()


def _submit(executor: Executor, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Future[Any]:
    try:
        return executor.submit(_run_job, function, *arguments)
    except Exception as error:  # each kind of executor has its own exceptions for being closed
        raise _failure(error) from error


def _failure(error: BaseException | None) -> ExactBoundsError:
    cause = error
    while cause is not None:
        if isinstance(cause, ImportError):
            return InputError(f"the executor's workers lack this version of exactbounds: {quoted(cause)}")
        cause = cause.__cause__
    return ExecutorFailed(f"the executor failed: {quoted(error or 'it cancelled a job')}")
