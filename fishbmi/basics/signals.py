"""Letting a run save its work before Ctrl-C or a scheduler stops it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """Put off Ctrl-C and a scheduler's SIGTERM until the block ends. A second one acts at once."""
    stops: list[int] = []
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    is_main = threading.current_thread() is threading.main_thread()
    ours = {
        n: handler for n, handler in usual.items() if is_main and signal.getsignal(n) == handler
    }

    def hand_back() -> None:
        for number, handler in ours.items():
            signal.signal(number, handler)

    def note(number: int, _: object) -> None:
        stops.append(number)
        hand_back()

    for number in ours:
        signal.signal(number, note)
    try:
        yield stops
    finally:
        hand_back()
    if stops:
        signal.raise_signal(stops[0])
