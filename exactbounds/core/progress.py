"""Showing that long work goes on."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .errors import InputError, quoted

_QUIET_SECONDS = 1.0
_COLUMNS = 79


@contextmanager
def reporting(progress: Any, label: str) -> Iterator[Callable[..., None] | None]:
    """A function to tell the fraction that is done, and optionally a note, for a user's ``progress`` argument.

    None shows a bar on a terminal after a second, True shows one at once anywhere, and False never does. A function
    is called with the fraction.
    """
    if callable(progress):
        yield lambda done, note="": progress(done)
        progress(1.0)
        return
    if progress not in (None, True, False):
        raise InputError(f"progress must be None, True, False or a function, not {quoted(progress)}")
    if not (progress or (progress is None and sys.stderr is not None and sys.stderr.isatty())):
        yield None
        return
    latest = [(0.0, "")]
    finished = threading.Event()
    began = time.time()

    def show() -> None:
        if not progress and finished.wait(_QUIET_SECONDS):
            return
        from tqdm import tqdm

        # The size is fixed, since tqdm draws nothing on a terminal that reports none.
        with tqdm(total=1.0, desc=label, leave=False, ncols=_COLUMNS, nrows=20, bar_format="{desc}: {elapsed}") as bar:
            bar.start_t = began
            while not finished.wait(0.2):
                fraction, note = latest[0]
                bar.desc = note or label
                if fraction:
                    bar.n = min(fraction, 1.0)
                    bar.bar_format = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
                bar.refresh()

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield lambda done, note="": latest.__setitem__(0, (done, note))
    finally:
        finished.set()
        thread.join()
