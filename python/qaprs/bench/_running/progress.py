"""Follows a running campaign: how much is done, what is best, and how long is left."""

import math
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from qaprs.bench._pieces import Finished, Record, effort
from qaprs.bench._plan import Cost, Plan


@dataclass(frozen=True)
class InstanceProgress:
    """One instance's share of a campaign, and the best result on it so far."""

    name: str
    done: int
    total: int
    cost: Cost
    gap_percent: float | None
    algo: str
    beats_best_known: bool


@dataclass(frozen=True)
class Progress:
    """A running campaign. `instances` holds those with a layout, the latest last."""

    done: int
    total: int
    unit: str  # What `done` and `total` count: "runs" or "trials".
    resumed: int  # How much of `done` was in the folder already.
    jobs: int
    seconds: float
    seconds_left: float | None
    instances: tuple[InstanceProgress, ...]


class Tracker:
    def __init__(self, plan: Plan, stored: Iterable[Record]) -> None:
        self._settings = settings = plan.settings
        self._instances = {instance.name: instance for instance in plan.instances}
        self._counts_runs = all(settings.series_length(algo) for algo in plan.algorithms)
        units = len(settings.trial_seeds) * ((self._counts_runs and settings.runs) or 1)
        self._units_per_instance = units * len(plan.algorithms)
        self._effort_left = sum(
            self._effort(name, algo, settings.runs or 1) * len(settings.trial_seeds)
            for name in self._instances
            for algo in plan.algorithms
        )
        self._units_done: Counter[str] = Counter()
        self._latest: dict[str, InstanceProgress] = {}
        self._runs_of_open_trials: dict[tuple[str, str, int], int] = {}
        for piece in stored:
            self.add(piece)
        self._resumed = self._done()
        self._effort_at_start = self._effort_left
        self._started = self._last_result = time.monotonic()

    def add(self, piece: Record) -> None:
        instance = self._instances[piece.instance]
        runs = piece.runs if self._settings.series_length(piece.algo) else self._settings.runs or 1
        self._effort_left -= self._effort(piece.instance, piece.algo, runs)
        self._last_result = time.monotonic()
        self._units_done[instance.name] += self._units(piece)
        done, before = self._units_done[instance.name], self._latest.pop(instance.name, None)
        if isinstance(piece, Finished) and (
            not before or instance.is_better(piece.cost, before.cost)
        ):
            cost, algo = piece.cost, piece.algo
        elif before:
            cost, algo = before.cost, before.algo
        else:
            return
        reference = instance.literature_cost or instance.best_known
        gap = None if reference is None else instance.gap_percent(cost, reference)
        beats = instance.beats_best_known(cost)
        self._latest[instance.name] = InstanceProgress(
            instance.name, done, self._units_per_instance, cost, gap, algo, beats
        )

    def snapshot(self, jobs: int) -> Progress:
        done, total = self._done(), self._units_per_instance * len(self._instances)
        return Progress(
            done=done,
            total=total,
            unit="runs" if self._counts_runs else "trials",
            resumed=self._resumed,
            jobs=jobs,
            seconds=time.monotonic() - self._started,
            seconds_left=0.0 if done == total else self._seconds_left(total - done, jobs),
            instances=tuple(self._latest.values()),
        )

    def _done(self) -> int:
        return self._units_done.total()

    def _units(self, piece: Record) -> int:
        if self._counts_runs:
            return piece.runs
        if length := self._settings.series_length(piece.algo):
            trial = (piece.instance, piece.algo, piece.seed)
            runs = self._runs_of_open_trials.pop(trial, 0) + piece.runs
            if runs < length:
                self._runs_of_open_trials[trial] = runs
                return 0
        return 1

    def _effort(self, instance: str, algo: str, runs: int) -> float:
        return self._settings.time_limit or runs * effort(self._instances[instance].n, algo)

    def _seconds_left(self, units_left: int, jobs: int) -> float | None:
        spent = self._effort_at_start - self._effort_left
        time_limit = self._settings.time_limit
        if time_limit and jobs and (self._settings.target is None or not spent):
            left = math.ceil(units_left / jobs) * time_limit
        elif spent and jobs:
            left = self._effort_left / spent * (self._last_result - self._started)
        else:
            return None
        return max(0.0, left - (time.monotonic() - self._last_result))
