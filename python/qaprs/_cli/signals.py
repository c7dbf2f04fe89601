"""Lets Ctrl-C, SIGTERM and the closing of the terminal end a search without losing its result."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class StopRequest:
    """Signals are noted, not raised, so that a second one cannot cut short the saving of work."""

    signal_number: int | None = None
    raise_once: bool = False

    def handle(self, number: int, _frame: object) -> None:
        self.signal_number = self.signal_number or number
        if self.raise_once:
            self.raise_once = False
            raise KeyboardInterrupt

    def check(self) -> None:
        if self.signal_number:
            raise KeyboardInterrupt


@contextmanager
def stop_requests() -> Iterator[StopRequest]:
    request = StopRequest()
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [signal.SIGINT, signal.SIGTERM] if on_main_thread else []
    # Windows has no such signal, and `nohup` has asked for it to be ignored.
    if numbers and hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, request.handle) for number in numbers}
    try:
        yield request
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
