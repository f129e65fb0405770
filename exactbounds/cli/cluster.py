"""A Dask cluster as an executor whose failures are short, and never leave a job waiting for ever."""

from __future__ import annotations

import importlib.util
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from ..core.errors import InputError

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5
_RESTART_SECONDS = 10  # how long a cluster may have no workers, as while it restarts them


@contextmanager
def connected(address: str | None) -> Iterator[Executor | None]:
    """An executor on the cluster at this address, if there is one."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; in the clone, run: pip install ".[dask]"') from None
    for name in ("distributed", "tornado", "asyncio"):  # they log tracebacks for failures that we report in a line
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    logging.getLogger("distributed.client").disabled = True
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    executor = _Watched(client)
    try:
        _require_package(client, address)
        threading.Thread(target=executor.watch, daemon=True).start()
        yield executor
    finally:
        executor.failed.set()
        with suppress(Exception):  # closing a lost connection can fail in many ways, and none matters
            client.close(timeout=2)


def _require_package(client: Any, address: str) -> None:
    """The scheduler needs the package too, since it unpacks the jobs."""
    try:
        found = client.run(importlib.util.find_spec, "exactbounds")
        on_scheduler = client.run_on_scheduler(importlib.util.find_spec, "exactbounds")
    except OSError as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    if not found:
        raise InputError(f"the Dask scheduler at {address} has no workers")
    if not (on_scheduler and all(found.values())):
        raise InputError(
            f"the Dask cluster at {address} lacks exactbounds; install it on the scheduler and all workers"
        )


class _Watched(Executor):
    """Dask waits for a lost scheduler or for new workers. This refuses all further jobs instead."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.inner = client.get_executor(pure=False)
        self.failed = threading.Event()
        self.waiting: set[Future[Any]] = set()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        if self.failed.is_set():
            raise BrokenExecutor("the cluster is gone")
        future: Future[Any] = self.inner.submit(function, *arguments, **options)
        self.waiting.add(future)
        future.add_done_callback(self.waiting.discard)
        return future

    def watch(self) -> None:
        last_seen = time.monotonic()
        with suppress(Exception):  # any failure to ask means that the scheduler is gone
            while not self.failed.wait(_POLL_SECONDS) and self.client.status == "running":
                if self.client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > _RESTART_SECONDS:
                    break
        self.failed.set()
        for future in self.waiting.copy():
            future.cancel()
