"""Running independent jobs on this machine's cores or on a user's executor."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any, TypeAlias

from .deadline import Deadline

Progress: TypeAlias = Callable[[float], None]  # told the fraction of the work that is done

_MOST_THREADS = 8  # each holds blocks in memory, and the interpreter lock limits the gain
_REMOTE_WINDOW = 256  # jobs handed to a user's executor ahead of their results


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_THREADS)


class _SerialBlas:
    """Holds BLAS to one thread while any search runs: its own threads only slow down products as small as ours."""

    def __init__(self) -> None:
        self.lock, self.users = threading.Lock(), 0

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self.lock:
            self.users += 1
            if self.users == 1:
                self.limiter = _controller().limit(limits=1, user_api="blas")
        try:
            yield
        finally:
            with self.lock:
                self.users -= 1
                if not self.users:
                    self.limiter.restore_original_limits()


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


serial_blas = _SerialBlas()


def _with_serial_blas(function: Callable[..., Any], *arguments: Any) -> Any:
    with serial_blas():
        return function(*arguments)


def run_jobs(
    function: Callable[..., Any],
    arguments: Iterator[tuple[Any, ...]],
    executor: Executor | None,
    use_threads: bool,
    deadline: Deadline,
) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Each tuple of arguments with its result, in any order. Raises OutOfTime at the deadline.

    Arguments are drawn only as room appears, so they can depend on earlier results. On local threads the function also
    gets ``stopped``, which turns true when the caller leaves, as on Ctrl-C.
    """
    if executor is None and not use_threads:
        for item in arguments:
            deadline.check()
            yield item, function(*item)
        return
    running: dict[Future[Any], tuple[Any, ...]] = {}
    with ExitStack() as stack:
        window = _REMOTE_WINDOW
        if executor is None:
            window, stop = thread_count() + 1, threading.Event()
            function = partial(function, stopped=stop.is_set)
            stack.enter_context(serial_blas())
            executor = stack.enter_context(ThreadPoolExecutor(thread_count()))
            stack.callback(stop.set)
        stack.callback(lambda: [future.cancel() for future in running])
        while True:
            for item in islice(arguments, window - len(running)):
                running[executor.submit(_with_serial_blas, function, *item)] = item
                deadline.check()
            if not running:
                return
            for future in wait(running, min(deadline.remaining(), 0.2), FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
            if running:
                deadline.check()
