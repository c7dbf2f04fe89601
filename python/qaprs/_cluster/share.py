"""One worker's share of a search that is spread over a cluster."""

import time
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from qaprs import _native, _search
from qaprs._checkpoint import Checkpoint
from qaprs._cluster.connection import distributed
from qaprs._problem import Problem
from qaprs._problem.infeasibility import Failure
from qaprs._result import Snapshot
from qaprs._settings import SearchSettings

_SECONDS_BETWEEN_CALLS_HOME = 0.25
# A share that starts late still needs a moment to make a layout.
LEAST_SECONDS = 0.05
# The wait before another layout is sent, which keeps large ones from flooding the scheduler.
_SECONDS_FOR_EACH_ITEM_SENT = 2e-5


@dataclass(frozen=True)
class Share:
    channel: str  # Names the event that stops the search, and the topic that progress goes to.
    index: int
    settings: SearchSettings
    deadline: float | None  # By the scheduler's clock, so that a late start ends on time.
    turn: float | None = None  # The seconds after which a proof hands in its open nodes unasked.

    @property
    def recall(self) -> str:
        """Names the event that asks a proof for its open nodes."""
        return f"{self.channel}-{self.index}"


class HandedIn(NamedTuple):
    share: int
    found: _search.Found | Failure
    checkpoint: Checkpoint | None


def search(problem: Problem, share: Share, cancelled: Callable[[], bool]) -> HandedIn:
    settings, line = share.settings, _Line(share, cancelled)
    if share.deadline is not None and settings.time_limit is not None:
        left = share.deadline - (time.time() + distributed().get_worker().scheduler_delay)
        settings = replace(settings, time_limit=min(settings.time_limit, max(left, LEAST_SECONDS)))
    with problem._explaining():
        try:
            outcome = _search.run_unexplained(problem, settings, line.call_home, line.keep)
        except _native.Infeasible as error:
            return HandedIn(share.index, Failure.of(error), None)
    return HandedIn(share.index, _search.Found.of(outcome), line.checkpoint)


def heard(message: list[Any]) -> tuple[int, Snapshot]:
    """The share that called home, and how it stands. It has a layout only if that is news."""
    index, *fields, layout = message
    permutation = None if layout is None else np.frombuffer(layout, "<i8").astype(np.int64)
    return index, replace(Snapshot(*fields), permutation=permutation)


class _Line:
    """Reports a share's progress, and learns when it is to stop."""

    def __init__(self, share: Share, cancelled: Callable[[], bool]) -> None:
        self.checkpoint: Checkpoint | None = None
        self._share, self._cancelled, self._worker = share, cancelled, distributed().get_worker()
        self._next_call = self._next_layout = 0.0
        self._sent: float | None = None

    def keep(self, checkpoint: Checkpoint) -> None:
        self.checkpoint = checkpoint

    def call_home(self, now: Snapshot) -> bool:
        if now.seconds < self._next_call:
            return False
        if self._cancelled():
            return True
        self._next_call, layout = now.seconds + _SECONDS_BETWEEN_CALLS_HOME, None
        is_news = now.cost != self._sent and now.seconds >= self._next_layout
        if now.permutation is not None and is_news:
            layout, self._sent = now.permutation.astype("<i8").tobytes(), now.cost
            self._next_layout = now.seconds + _SECONDS_FOR_EACH_ITEM_SENT * len(now.permutation)
        fields = astuple(replace(now, permutation=None))[:-1]
        self._worker.log_event(self._share.channel, [self._share.index, *fields, layout])
        return self._is_set(self._share.channel) or self._is_turn_over(now)

    def _is_set(self, event: str) -> bool:
        """Workers in one process share an `Event`'s client, which the first to leave closes."""
        worker = self._worker
        return bool(distributed().sync(worker.loop, worker.scheduler.event_is_set, name=event))

    def _is_turn_over(self, now: Snapshot) -> bool:
        """Only a proof that has made headway stops, so that it cannot be passed round for ever."""
        proof, given = self.checkpoint and self.checkpoint.proof, self._share.settings.resume
        if (
            self._share.turn is None
            or not proof
            or proof.is_semidefinite is None
            or now.cost is None
        ):
            return False
        if given and given.proof and proof.nodes < 2:
            return False
        return now.seconds > self._share.turn or self._is_set(self._share.recall)
