"""A connection to a Dask cluster, on which functions of a problem can be run."""

import logging
import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from qaprs import _native
from qaprs._errors import InputError, import_extra, notice
from qaprs._problem import Problem

_CONNECT_SECONDS = 10
_ENCRYPTED = ("tls://", "wss://")
_SECONDS_BETWEEN_WORKER_COUNTS = 1.0


class Cluster:
    """Runs `function(problem, task, cancelled)` on workers, and again if a worker is lost.

    The workers get the problem without its labels, whose classes they may not have.
    """

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._problems: dict[Problem, Any] = {}
        self._topics: list[str] = []
        self._running: dict[Any, str | None] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads: dict[str, int] = {}
        self._counted = -float("inf")
        if not self.slots:
            notice(f"The scheduler at {address} has no workers yet. Waiting for them.")

    @property
    def slots(self) -> int:
        """How many tasks the workers can run at once."""
        return len(self.seats())

    def seats(self) -> list[str]:
        """Each worker's address, once for each of its threads, in turns. Workers come and go."""
        if time.monotonic() - self._counted > _SECONDS_BETWEEN_WORKER_COUNTS:
            with self._connected():
                self._threads = self._client.nthreads()
            self._counted = time.monotonic()
        turns = range(max(self._threads.values(), default=0))
        return [worker for turn in turns for worker, count in self._threads.items() if turn < count]

    def free_seats(self) -> list[str]:
        """Those that no unfinished task was meant for. A task whose worker has left takes any."""
        seats, homeless = self.seats(), 0
        for worker in self._running.values():
            if worker in seats:
                seats.remove(worker)
            else:
                homeless += 1
        return seats[homeless:]

    def clock(self) -> float:
        """The scheduler's time, which is the one that every worker can tell."""
        with self._connected():
            return float(self._client.run_on_scheduler(time.time))

    def submit(
        self, function: Callable[..., Any], problem: Problem, task: object, at: str | None = None
    ) -> None:
        """`at` names the worker to prefer. Dask's own choice is the one that has the problem."""
        place = {} if at is None else {"workers": [at], "allow_other_workers": True}
        with self._connected():
            arguments = _native.VERSION, function, self._send(problem), task
            future = self._client.submit(_run, *arguments, key=_new_key("search"), **place)
        self._running[future] = at
        future.add_done_callback(self._finished.put)

    def collect(self, timeout: float) -> Any:
        """The value of a task that has finished, or None if none does in time."""
        with self._connected():
            try:
                future = self._finished.get(timeout=timeout)
            except queue.Empty:
                return None
            del self._running[future]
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
        self._topics.append(topic)

    def signal(self, event: str) -> None:
        with self._connected():
            distributed().Event(event, client=self._client).set()

    def release(self) -> None:
        """Leave nothing running or stored, for a client that lives on."""
        with suppress(ConnectionError), self._connected():
            self._client.cancel([*self._running, *self._problems.values()])
            for topic in self._topics:
                self._client.unsubscribe_topic(topic)

    def _send(self, problem: Problem) -> Any:
        if problem not in self._problems:
            bare = pickle.dumps(problem._arguments(labelled=False))
            # A task, not `scatter`: the scheduler keeps it, so it outlives the workers holding it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._problems[problem] = self._client.submit(_build, bare, key=_new_key("problem"))
        return self._problems[problem]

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
def connect(scheduler: Any) -> Iterator[Cluster]:
    """To an address, or through a user's own client, which stays open."""
    if isinstance(scheduler, str):
        with _client(scheduler) as client:
            yield Cluster(client, scheduler)
        return
    if not isinstance(scheduler, distributed().Client):
        raise InputError(
            "scheduler must be an address such as tcp://HOST:8786, or a Dask Client, "
            f"not {type(scheduler).__name__}"
        )
    if scheduler.status != "running" or scheduler.asynchronous:
        raise InputError("The Dask client must be open, and not asynchronous.")
    cluster = Cluster(scheduler, scheduler.scheduler.address)
    try:
        yield cluster
    finally:
        cluster.release()


@contextmanager
def _client(address: str) -> Iterator[Any]:
    _check_address(address)
    if address.startswith(_ENCRYPTED):
        _check_certificates(address)
    try:
        client = distributed().Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except RuntimeError as error:
        raise ConnectionError(f"Cannot connect to the scheduler at {address}: {error}") from error
    except OSError as error:
        if isinstance(error, distributed().comm.core.FatalCommClosedError):
            cause = error.__cause__ or error
            raise ConnectionError(f"TLS failed with the scheduler at {address}: {cause}") from error
        raise ConnectionError(
            f"No Dask scheduler answered at {address} within {_CONNECT_SECONDS} s."
        ) from error
    try:
        yield client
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


def _check_certificates(address: str) -> None:
    advice = (
        "Dask reads them from its configuration, or from the variables "
        "DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
        "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY."
    )
    try:
        context = distributed().Security().get_connection_args("client")["ssl_context"]
    except (OSError, ValueError) as error:
        raise InputError(
            f"The certificates for {address} are unusable: {error}. {advice}"
        ) from None
    if context is None:
        raise InputError(f"{address} needs certificates, and none are set. {advice}")


def _build(arguments: bytes) -> Problem:
    return Problem(**pickle.loads(arguments))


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

    def is_leaving() -> bool:
        return worker.status.name in ("closing", "closing_gracefully", "closed")

    try:
        value = function(problem, task, lambda: state.state == "cancelled" or is_leaving())
    except Exception:
        if not is_leaving():
            raise
    if is_leaving():
        # What was cut short, or failed for want of a connection, is done again elsewhere.
        raise distributed().Reschedule
    return value
