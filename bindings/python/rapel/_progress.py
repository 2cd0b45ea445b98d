"""Shows how far long planning has come, and lets Ctrl-C end it."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ._structs import ProgressCallback

QUIET_SECONDS = 2.0


class _Bar:
    def __init__(self, delay: float) -> None:
        self._after = time.monotonic() + delay
        self._shown: int | None = None

    def __call__(self, fraction: float) -> None:
        percent = int(100 * fraction)
        if percent != self._shown and time.monotonic() >= self._after:
            self._shown = percent
            print(f"\rrapel: planning {percent:3d}%", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._shown is not None:
            print(file=sys.stderr)


@contextmanager
def reporting(progress: bool | Callable[[float], object] | None) -> Iterator[Any]:
    """Yields the C callback. What it meets cancels planning, and is raised afterwards."""
    bar = _Bar(QUIET_SECONDS if progress is None else 0 if progress is True else float("inf"))
    listener = progress if callable(progress) else bar
    raised: list[BaseException] = []

    def callback(fraction: float, _context: object) -> int:
        try:
            listener(fraction)
        except BaseException as error:
            raised.append(error)
        return len(raised)

    # Python would raise it on entering the callback, before any `try`, where ctypes swallows it.
    defers = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if defers:
        signal.signal(signal.SIGINT, lambda *_: raised.append(KeyboardInterrupt()))
    try:
        yield ProgressCallback(callback)
    finally:
        if defers:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        bar.close()
        if raised:
            raise raised[0] from None
