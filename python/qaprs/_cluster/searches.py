"""Follows the shares of a search on a cluster, and stops them together."""

import time
import uuid
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qaprs import _native, _search
from qaprs._checkpoint import Checkpoint
from qaprs._cluster import share
from qaprs._cluster.connection import Cluster
from qaprs._cluster.ranking import Costed, best_layouts
from qaprs._cluster.share import HandedIn, Share
from qaprs._errors import notice
from qaprs._pooling import Moments
from qaprs._problem import Problem
from qaprs._problem.infeasibility import Failure
from qaprs._result import Snapshot
from qaprs._search import Found, Saver, Watcher, wants_to_stop
from qaprs._settings import SearchSettings

_SECONDS_TO_HAND_IN = 5.0
_SECONDS_FOR_A_SILENT_SHARE = 0.3
# A share that has not been heard from for so long is behind other work, or has lost its worker.
SECONDS_OF_SILENCE = 2.0
# The share that is searched on this machine, while no worker has begun.
STAND_IN = -1


class Searches:
    """The shares of one search, from their start until they have handed in what they found.

    A subclass starts the shares, in `_tend`, which is called about ten times a second.
    """

    def __init__(self, cluster: Cluster, problem: Problem, settings: SearchSettings) -> None:
        self.found: dict[int, Found] = {}
        self.failures: dict[int, Failure] = {}
        self._earlier: Checkpoint = settings.resume or Checkpoint([])
        if limit := settings.time_limit:
            limit = max(limit - self._earlier.seconds, min(limit, share.LEAST_SECONDS))
        runs = settings.runs and max(settings.runs - self._earlier.runs, 1)
        resume = settings.resume and self._earlier._replace(runs=0, seconds=0.0)
        self._settings = replace(settings, time_limit=limit, runs=runs, resume=resume)
        self._sign = -1 if problem.maximize else 1
        self._cluster, self._problem = cluster, problem
        self._channel = f"qaprs-{uuid.uuid4().hex}"
        self._shares: list[Share] = []
        self._awaited: set[int] = set()
        self._heard: dict[int, Snapshot] = {}
        self._heard_at: dict[int, float] = {}
        self._sent: dict[int, Costed] = {}
        saved = (problem._layout(it, "the checkpoint") for it in self._earlier.layouts)
        self._layouts = [(it, problem.cost(it)) for it in saved]
        self._improvements: list[tuple[float, int | float]] = []
        self._stop_reason, self._stopped_at = "", float("inf")
        cluster.listen(self._channel, self._hear)
        self._deadline = None if limit is None else cluster.clock() + limit
        self._started = time.monotonic()

    def _tend(self) -> None:
        raise NotImplementedError

    def _start(
        self, settings: SearchSettings, worker: str | None, turn: float | None = None
    ) -> int:
        index = len(self._shares)
        self._shares.append(Share(self._channel, index, settings, self._deadline, turn))
        self._awaited.add(index)
        self._cluster.submit(share.search, self._problem, self._shares[index], worker)
        return index

    def finish(self, progress: Watcher | None, save: Saver | None) -> str:
        """Wait for the shares, stop them when it is time, and say why the search ended."""
        limit, every, saved_at = self._settings.time_limit, self._settings.checkpoint_every, 0.0
        self._tend()
        while self._awaited and not self._has_given_up():
            try:
                if handed_in := self._cluster.collect(0.1):
                    self._take(handed_in)
                if limit and self._seconds() > limit / 2 and not self._has_begun():
                    self._stand_in(limit, progress, save)
                if limit and self._seconds() > limit:
                    self._stop("time_limit")
                if progress and wants_to_stop(progress(self.snapshot())):
                    self._stop("callback")
                if not self._stop_reason:
                    self._tend()
                if save and every and self._seconds() >= saved_at + every:
                    save(self.checkpoint(is_cut_off=True))
                    saved_at = self._seconds()
            except KeyboardInterrupt:
                self._stop("interrupted")
                self._stop_reason = "interrupted"
            except ConnectionError as error:
                if not self.layouts():
                    raise
                notice(f"{error} This is the best handed in.")
                self._stop_reason = "interrupted"
                break
        if not self.layouts() and not self.failures:
            if self._stop_reason == "interrupted":
                raise KeyboardInterrupt
            self._stand_in(0.0, None, None)
        if set(self.found) == {STAND_IN} and not self._heard:
            notice("no worker began in time, so this machine made the search")
        if save and self.layouts():
            save(self.checkpoint(is_cut_off=self._stop_reason in ("interrupted", "callback")))
        return self._reason()

    def _reason(self) -> str:
        reasons = {each.stop_reason for each in self.found.values()} - {"callback"}
        settled = [reason for reason in ("optimal", "target") if reason in reasons]
        if settled and self._stop_reason != "interrupted":
            return settled[0]
        timed_out = "time_limit" in reasons
        return self._stop_reason or ("time_limit" if timed_out else min(reasons, default=""))

    def _has_begun(self) -> bool:
        return bool(self._heard or self.found or self.failures or self._stop_reason)

    def _stand_in(self, limit: float, progress: Watcher | None, save: Saver | None) -> None:
        """Searches here until a worker begins, so that a time limit always brings an answer."""

        def watch(now: Snapshot) -> bool:
            now = replace(now, seconds=self._seconds())
            if progress and wants_to_stop(progress(now)):
                self._stop("callback")
            return self._has_begun()

        def keep(checkpoint: Checkpoint) -> None:
            last[:], earlier = [checkpoint], self._earlier
            if save:
                runs, seconds = earlier.runs + checkpoint.runs, earlier.seconds + self._seconds()
                save(checkpoint._replace(runs=runs, seconds=seconds))

        last: list[Checkpoint] = []
        seconds = max(limit - self._seconds(), share.LEAST_SECONDS)
        every = self._settings.checkpoint_every or seconds
        settings = replace(self._settings, time_limit=seconds, checkpoint_every=every)
        with self._problem._explaining():
            try:
                found = Found.of(_search.run_unexplained(self._problem, settings, watch, keep))
            except _native.Infeasible as error:
                self._take(HandedIn(STAND_IN, Failure.of(error), None))
                return
        self._take(HandedIn(STAND_IN, found, last[-1] if last else None))
        if found.stop_reason != "callback":
            self._stop(found.stop_reason)

    def layouts(self) -> list[Costed]:
        """The best so far, be they handed in or only reported."""
        handed_in = [layout for _, each in sorted(self.found.items()) for layout in each.layouts]
        known = [*handed_in, *self._layouts, *self._sent.copy().values()]
        return best_layouts(self._problem, self._settings, known)

    def checkpoint(self, *, is_cut_off: bool) -> Checkpoint:
        """The shares' runs are far apart, so a later search skips beyond them all."""
        earlier, layouts = self._earlier, [layout.tolist() for layout, _ in self.layouts()]
        next_run = (earlier.next_run + (self._settings.runs or 2**52)) % 2**64
        if not is_cut_off:
            return Checkpoint(layouts, next_run, proof=earlier.proof)
        seconds = earlier.seconds + self._seconds()
        return Checkpoint(layouts, next_run, self.snapshot().runs, seconds, earlier.proof)

    def snapshot(self) -> Snapshot:
        indices = [*range(len(self._shares)), *[STAND_IN] * (STAND_IN in self.found)]
        states, moments = [self._state(index) for index in indices], Moments()
        for state in states:
            moments.add(state.runs, state.mean_cost or 0.0)
        bounds = [state.bound for state in states if state.bound is not None]
        layout, cost = next(iter(self.layouts()), (None, None))
        return replace(
            states[0],
            seconds=self._seconds(),
            runs=moments.count + self._earlier.runs,
            cost=cost,
            mean_cost=moments.mean if moments.count else None,
            threads=[(state.runs, state.cost) for state in states],
            bound=max(bounds, key=lambda bound: self._sign * bound, default=None),
            permutation=layout,
        )

    def history(self) -> list[tuple[float, int | float]]:
        history: list[tuple[float, int | float]] = []
        last = self._seconds(), self.layouts()[0][1]
        for seconds, cost in [*sorted(self._improvements), last]:
            if not history or self._sign * cost < self._sign * history[-1][1]:
                history.append((seconds, cost))
        return history

    def _state(self, index: int) -> Snapshot:
        if found := self.found.get(index):
            cost = found.layouts[0][1]
            return Snapshot(found.seconds, found.runs, cost, found.mean_cost, [], bound=found.bound)
        return self._heard.get(index) or Snapshot(0.0, 0, None, None, [])

    def _take(self, handed_in: HandedIn) -> None:
        index, found, _ = handed_in
        self._awaited.discard(index)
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
        index, now = share.heard(message)
        if now.permutation is not None and now.cost is not None:
            # A share that lost its worker begins again, with worse layouts than it had.
            known = [*filter(None, [self._sent.get(index)]), (now.permutation, now.cost)]
            self._sent[index] = best_layouts(self._problem, self._settings, known)[0]
        self._heard[index], self._heard_at[index] = now, self._seconds()

    def _stop(self, reason: str) -> None:
        if not self._stop_reason:
            self._stop_reason, self._stopped_at = reason, self._seconds()
            with suppress(ConnectionError):
                self._cluster.signal(self._channel)

    def _has_given_up(self) -> bool:
        now = self._seconds()
        times = (self._heard_at.get(index, -SECONDS_OF_SILENCE) for index in self._awaited)
        if any(heard_at > now - SECONDS_OF_SILENCE for heard_at in times):
            return now - self._stopped_at > _SECONDS_TO_HAND_IN
        return now - self._stopped_at > _SECONDS_FOR_A_SILENT_SHARE * (STAND_IN not in self.found)

    def _seconds(self) -> float:
        return time.monotonic() - self._started
