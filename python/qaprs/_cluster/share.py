"""One worker's share of a search that is spread over a cluster."""

import time
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

from qaprs import _native, _search
from qaprs._cluster.connection import distributed
from qaprs._problem import Problem
from qaprs._problem.infeasibility import Failure
from qaprs._result import Snapshot
from qaprs._settings import SearchSettings

_SECONDS_BETWEEN_CALLS_HOME = 0.25
# A share that starts late still needs a moment to make a layout.
_LEAST_SECONDS = 0.05


@dataclass(frozen=True)
class Share:
    channel: str  # Names the event that stops the search, and the topic that progress goes to.
    index: int
    settings: SearchSettings
    deadline: float | None  # By the scheduler's clock, so that a late start ends on time.


HandedIn = tuple[int, _search.Found | Failure]  # By the share of that index.


def search(problem: Problem, share: Share, cancelled: Callable[[], bool]) -> HandedIn:
    worker, stop = distributed().get_worker(), distributed().Event(share.channel)
    settings, next_call = share.settings, 0.0
    if share.deadline is not None and settings.time_limit is not None:
        left = share.deadline - (time.time() + worker.scheduler_delay)
        settings = replace(settings, time_limit=min(settings.time_limit, max(left, _LEAST_SECONDS)))

    def call_home(now: Snapshot) -> bool:
        nonlocal next_call
        if now.seconds < next_call:
            return False
        next_call = now.seconds + _SECONDS_BETWEEN_CALLS_HOME
        worker.log_event(share.channel, [share.index, *astuple(now)])
        return cancelled() or bool(stop.is_set())

    with problem._explaining():
        try:
            outcome = _search.run_unexplained(problem, settings, call_home)
        except _native.Infeasible as error:
            return share.index, Failure.of(error)
    return share.index, _search.Found.of(outcome)
