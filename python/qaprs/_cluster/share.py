"""One worker's share of a search that is spread over a cluster."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qaprs import _native
from qaprs._cluster.connection import distributed
from qaprs._errors import InputError
from qaprs._problem import Problem

_SECONDS_BETWEEN_CALLS_HOME = 0.4


@dataclass(frozen=True)
class Share:
    channel: str  # Names the event that stops the search, and the topic that progress goes to.
    index: int
    algo: str
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Found:
    index: int
    permutation: list[int]
    cost: int | float
    runs: int
    mean_cost: float
    seconds: float
    stop_reason: str
    history: list[tuple[float, int | float]]


def search(problem: Problem, share: Share, cancelled: Callable[[], bool]) -> Found:
    worker, stop = distributed().get_worker(), distributed().Event(share.channel)
    next_call = 0.0

    def call_home(state: _native.Snapshot) -> bool:
        nonlocal next_call
        if state.seconds < next_call:
            return False
        next_call = state.seconds + _SECONDS_BETWEEN_CALLS_HOME
        worker.log_event(share.channel, [share.index, state.runs, state.cost, state.mean_cost])
        return cancelled() or bool(stop.is_set())

    try:
        outcome = _native.solve(problem._model, share.algo, progress=call_home, **share.arguments)
    except _native.Refused as error:
        raise InputError(str(error)) from None
    return Found(
        index=share.index,
        permutation=outcome.permutation,
        cost=outcome.cost,
        runs=outcome.runs,
        mean_cost=outcome.mean_cost,
        seconds=outcome.seconds,
        stop_reason=outcome.stop_reason,
        history=outcome.history,
    )
