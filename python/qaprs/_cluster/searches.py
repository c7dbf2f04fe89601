"""Follows the shares of a search on a cluster, and stops them together."""

import time
import uuid
import warnings
from collections.abc import Callable
from typing import Any

from qaprs._cluster.connection import Cluster
from qaprs._cluster.share import Found, Share, search
from qaprs._errors import InputNotice
from qaprs._pooling import Moments
from qaprs._problem import Problem
from qaprs._result import Snapshot

_START_UP_SECONDS = 2.0
_SECONDS_TO_HAND_IN = 5.0


class Searches:
    """The shares of one search, from their start until they have handed in what they found."""

    def __init__(self, cluster: Cluster, problem: Problem) -> None:
        self.sign = -1 if problem.maximize else 1
        self.found: list[Found] = []
        self._cluster, self._problem = cluster, problem
        self._channel = f"qaprs-{uuid.uuid4().hex}"
        self._states: dict[int, tuple[int, int | float | None, float | None]] = {}
        self._improvements: list[tuple[float, int | float]] = []
        self._stop_reason, self._stopped_at = "", float("inf")
        self._started = time.monotonic()
        cluster.listen(self._channel, self._hear)

    def start(self, algo: str, arguments: dict[str, Any]) -> None:
        share = Share(self._channel, len(self._states), algo, arguments)
        self._states[share.index] = (0, None, None)
        self._cluster.submit(search, self._problem, share)

    def finish(
        self, time_limit: float | None, progress: Callable[[Snapshot], object] | None
    ) -> str:
        """Wait for the shares, stop them when it is time, and say why the search ended."""
        while len(self.found) < len(self._states) and not self._has_given_up():
            try:
                self._collect()
                # A share whose worker died starts afresh, and must not get its whole time again.
                if time_limit and self._seconds() > time_limit + _START_UP_SECONDS:
                    self._stop("time_limit")
                if progress and progress(self.snapshot()) is True:
                    self._stop("callback")
            except KeyboardInterrupt:
                self._stop("interrupted")
                self._stop_reason = "interrupted"
            except ConnectionError as error:
                if not self.found:
                    raise
                warnings.warn(f"{error} This is the best handed in.", InputNotice, stacklevel=2)
                return "interrupted"
        if not self.found and self._stop_reason == "interrupted":
            raise KeyboardInterrupt
        if not self.found:
            raise ConnectionError("The cluster's workers left before any had a result.")
        reasons = {each.stop_reason for each in self.found}
        return self._stop_reason or ("time_limit" if "time_limit" in reasons else min(reasons))

    def snapshot(self) -> Snapshot:
        states = self._states | {f.index: (f.runs, f.cost, f.mean_cost) for f in self.found}
        moments = Moments()
        for runs, _, mean in states.values():
            moments.add(runs, mean or 0.0)
        costs = [cost for _, cost, _ in states.values() if cost is not None]
        return Snapshot(
            seconds=self._seconds(),
            runs=moments.count,
            cost=min(costs, key=lambda cost: self.sign * cost, default=None),
            mean_cost=moments.mean if moments.count else None,
            threads=[(runs, cost) for runs, cost, _ in states.values()],
        )

    def history(self) -> list[tuple[float, int | float]]:
        history: list[tuple[float, int | float]] = []
        for seconds, cost in sorted(self._improvements):
            if not history or self.sign * cost < self.sign * history[-1][1]:
                history.append((seconds, cost))
        return history

    def _collect(self) -> None:
        if found := self._cluster.collect(0.1):
            self.found.append(found)
            began = max(0.0, self._seconds() - found.seconds)
            self._improvements += [(began + seconds, cost) for seconds, cost in found.history]
            if found.stop_reason in ("target", "optimal"):
                self._stop(found.stop_reason)

    def _hear(self, message: list[Any]) -> None:
        index, runs, cost, mean = message
        self._states[index] = (runs, cost, mean)

    def _stop(self, reason: str) -> None:
        if not self._stop_reason:
            self._stop_reason, self._stopped_at = reason, self._seconds()
            self._cluster.signal(self._channel)

    def _has_given_up(self) -> bool:
        overdue = self._seconds() > self._stopped_at + _SECONDS_TO_HAND_IN
        interrupted = self._stop_reason == "interrupted"
        return overdue and (bool(self.found) or interrupted or not self._cluster.slots)

    def _seconds(self) -> float:
        return time.monotonic() - self._started
