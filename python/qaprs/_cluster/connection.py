"""A connection to a Dask cluster, on which functions of a problem can be run."""

import logging
import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qaprs import _native
from qaprs._errors import InputError, InputNotice, import_extra
from qaprs._problem import Problem

_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_WORKER_COUNTS = 1.0


class Cluster:
    """Runs `function(problem, task, cancelled)` on workers, and again if a worker is lost."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._problems: dict[str, Any] = {}
        self._running: set[Any] = set()
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._slots, self._counted = 0, -float("inf")
        if not self.slots:
            message = f"The scheduler at {address} has no workers yet. Waiting for them."
            warnings.warn(message, InputNotice, stacklevel=2)

    @property
    def slots(self) -> int:
        """How many tasks the workers can run at once. Workers come and go."""
        if time.monotonic() - self._counted > _SECONDS_BETWEEN_WORKER_COUNTS:
            with self._connected():
                self._slots = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return self._slots

    def submit(self, function: Callable[..., Any], problem: Problem, task: object) -> None:
        with self._connected():
            future = self._client.submit(
                _run, _native.VERSION, function, self._send(problem), task, key=_new_key("search")
            )
        self._running.add(future)
        future.add_done_callback(self._finished.put)

    def collect(self, timeout: float) -> Any:
        """The value of a task that has finished, or None if none does in time."""
        with self._connected():
            try:
                future = self._finished.get(timeout=timeout)
            except queue.Empty:
                return None
            self._running.remove(future)
            if future.status == "cancelled":
                raise ConnectionError
            error = future.exception()
            if error is None:
                return future.result()
        if isinstance(error, InputError):
            raise error
        if isinstance(error, distributed().KilledWorker):
            raise ConnectionError(
                f"Workers at {self._address} keep dying. Check their memory and time limits."
            ) from error
        raise OSError(
            f"A task failed on the cluster at {self._address}: {type(error).__name__}: {error}\n"
            f"The scheduler and every worker need qaprs {_native.VERSION} installed."
        ) from error

    def listen(self, topic: str, handler: Callable[[Any], None]) -> None:
        """Have `handler` called, on another thread, with what workers log under `topic`."""
        with self._connected():
            self._client.subscribe_topic(topic, lambda event: handler(event[1]))

    def signal(self, event: str) -> None:
        with self._connected():
            distributed().Event(event, client=self._client).set()

    def _send(self, problem: Problem) -> Any:
        if problem.fingerprint not in self._problems:
            # A task, not `scatter`: the scheduler keeps it, so it outlives the workers holding it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._problems[problem.fingerprint] = self._client.submit(
                    pickle.loads, pickle.dumps(problem), key=_new_key("problem")
                )
        return self._problems[problem.fingerprint]

    @contextmanager
    def _connected(self) -> Iterator[None]:
        lost = ConnectionError(f"Lost the Dask scheduler at {self._address}.")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise lost from error
            raise


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    _check_address(address)
    try:
        client = distributed().Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise ConnectionError(
            f"No Dask scheduler answered at {address} within {_CONNECT_SECONDS} s."
        ) from error
    try:
        yield Cluster(client, address)
    finally:
        # Closing a client that has lost its scheduler logs a traceback of no use to anyone.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            client.close()
        finally:
            log.disabled = was_disabled


def distributed() -> Any:
    return import_extra("distributed", extra="dask", purpose="Running on a cluster")


def _check_address(address: str) -> None:
    """Given no address Dask starts a cluster, and given a malformed one it hangs at exit."""
    comm = distributed().comm
    try:
        if comm.parse_address(address)[0] != "inproc":
            host, port = comm.get_address_host_port(address)
            if not host or not 0 < port < 2**16:
                raise ValueError
    except (ValueError, TypeError):
        raise InputError(
            f"A scheduler's address looks like tcp://HOST:8786, not {address!r}."
        ) from None


def _new_key(kind: str) -> str:
    return f"qaprs_{kind}-{uuid.uuid4().hex}"


def _run(version: str, function: Callable[..., Any], problem: Problem, task: object) -> Any:
    worker = distributed().get_worker()
    if version != _native.VERSION:
        raise InputError(
            f"The worker {worker.address} has qaprs {_native.VERSION}, but this is {version}."
        )
    # Dask cannot stop a thread, but it marks a task that no client wants any more.
    state = worker.state.tasks[worker.get_current_task()]
    return function(problem, task, lambda: state.state == "cancelled")
