"""Follows the shares of a search on a cluster, and stops them together."""

import time
import uuid
from typing import Any

from qaprs._cluster.connection import Cluster
from qaprs._cluster.share import HandedIn, Share, search
from qaprs._errors import notice
from qaprs._pooling import Moments
from qaprs._problem import Problem
from qaprs._problem.infeasibility import Failure
from qaprs._result import Snapshot
from qaprs._search import Found, Watcher, wants_to_stop
from qaprs._settings import SearchSettings

_SECONDS_TO_HAND_IN = 5.0
# A share that has not been heard from is queued behind somebody else's work.
_SECONDS_FOR_A_SILENT_SHARE = 0.3


class Searches:
    """The shares of one search, from their start until they have handed in what they found."""

    def __init__(self, cluster: Cluster, problem: Problem, time_limit: float | None) -> None:
        self.found: dict[int, Found] = {}
        self.failures: dict[int, Failure] = {}
        self._sign = -1 if problem.maximize else 1
        self._cluster, self._problem, self._time_limit = cluster, problem, time_limit
        self._channel = f"qaprs-{uuid.uuid4().hex}"
        self._count = 0
        self._heard: dict[int, Snapshot] = {}
        self._improvements: list[tuple[float, int | float]] = []
        self._stop_reason, self._stopped_at = "", float("inf")
        cluster.listen(self._channel, self._hear)
        self._deadline = None if time_limit is None else cluster.clock() + time_limit
        self._started = time.monotonic()

    def start(self, settings: SearchSettings, worker: str) -> None:
        share = Share(self._channel, self._count, settings, self._deadline)
        self._count += 1
        self._cluster.submit(search, self._problem, share, worker)

    def finish(self, progress: Watcher | None) -> str:
        """Wait for the shares, stop them when it is time, and say why the search ended."""
        while self._awaited() and not self._has_given_up():
            try:
                self._collect()
                if self._time_limit and self._seconds() > self._time_limit:
                    self._stop("time_limit")
                if progress and wants_to_stop(progress(self.snapshot())):
                    self._stop("callback")
            except KeyboardInterrupt:
                self._stop("interrupted")
                self._stop_reason = "interrupted"
            except ConnectionError as error:
                if not self.found:
                    raise
                notice(f"{error} This is the best handed in.")
                return "interrupted"
        if not self.found and self._stop_reason == "interrupted":
            raise KeyboardInterrupt
        if not self.found and not self.failures:
            raise ConnectionError("The cluster's workers left before any had a result.")
        reasons = {each.stop_reason for each in self.found.values()}
        settled = [reason for reason in ("optimal", "target") if reason in reasons]
        if settled and self._stop_reason != "interrupted":
            return settled[0]
        timed_out = "time_limit" in reasons
        return self._stop_reason or ("time_limit" if timed_out else min(reasons, default=""))

    def snapshot(self) -> Snapshot:
        states = [self._state(index) for index in range(self._count)]
        moments = Moments()
        for state in states:
            moments.add(state.runs, state.mean_cost or 0.0)
        costs = [state.cost for state in states if state.cost is not None]
        bounds = [state.bound for state in states if state.bound is not None]
        return Snapshot(
            seconds=self._seconds(),
            runs=moments.count,
            cost=min(costs, key=lambda cost: self._sign * cost, default=None),
            mean_cost=moments.mean if moments.count else None,
            threads=[(state.runs, state.cost) for state in states],
            stage=states[0].stage,
            bound=max(bounds, key=lambda bound: self._sign * bound, default=None),
            nodes=states[0].nodes,
            share_done=states[0].share_done,
        )

    def history(self) -> list[tuple[float, int | float]]:
        history: list[tuple[float, int | float]] = []
        for seconds, cost in sorted(self._improvements):
            if not history or self._sign * cost < self._sign * history[-1][1]:
                history.append((seconds, cost))
        return history

    def _state(self, index: int) -> Snapshot:
        if found := self.found.get(index):
            cost = found.layouts[0][1]
            return Snapshot(found.seconds, found.runs, cost, found.mean_cost, [], bound=found.bound)
        return self._heard.get(index) or Snapshot(0.0, 0, None, None, [])

    def _awaited(self) -> set[int]:
        return set(range(self._count)) - self.found.keys() - self.failures.keys()

    def _collect(self) -> None:
        handed_in: HandedIn | None = self._cluster.collect(0.1)
        if handed_in is None:
            return
        index, found = handed_in
        if isinstance(found, Failure):
            self.failures[index] = found
            if found.proved:
                self._stop("infeasible")
            return
        self.found[index] = found
        began = max(0.0, self._seconds() - found.seconds)
        self._improvements += [(began + seconds, cost) for seconds, cost in found.history]
        if found.stop_reason in ("target", "optimal"):
            self._stop(found.stop_reason)

    def _hear(self, message: list[Any]) -> None:
        self._heard[message[0]] = Snapshot(*message[1:])

    def _stop(self, reason: str) -> None:
        if not self._stop_reason:
            self._stop_reason, self._stopped_at = reason, self._seconds()
            self._cluster.signal(self._channel)

    def _has_given_up(self) -> bool:
        waited = self._seconds() - self._stopped_at
        answered = bool(self.found or self.failures)
        if answered and self._awaited().isdisjoint(list(self._heard)):
            return waited > _SECONDS_FOR_A_SILENT_SHARE
        interrupted = self._stop_reason == "interrupted"
        return waited > _SECONDS_TO_HAND_IN and (answered or interrupted or not self._cluster.slots)

    def _seconds(self) -> float:
        return time.monotonic() - self._started
