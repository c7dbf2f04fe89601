"""Local threads behind the same face as a cluster. The searches release the GIL."""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from qaprs._problem import Problem


class Threads:
    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._executor = ThreadPoolExecutor(slots, thread_name_prefix="qaprs-bench")
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._cancelled = threading.Event()

    def submit(self, function: Callable[..., Any], problem: Problem, task: object) -> None:
        future = self._executor.submit(function, problem, task, self._cancelled.is_set)
        future.add_done_callback(self._finished.put)

    def collect(self, timeout: float) -> Any:
        """The value of a task that has finished, or None if none does in time."""
        try:
            return self._finished.get(timeout=timeout).result()
        except queue.Empty:
            return None

    def close(self) -> None:
        self._cancelled.set()
        self._executor.shutdown(cancel_futures=True)


@contextmanager
def start(slots: int) -> Iterator[Threads]:
    threads = Threads(slots)
    try:
        yield threads
    finally:
        threads.close()
