"""The one way into the core's searches, for local, cluster and benchmark runs."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from time import monotonic
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._checkpoint import Checkpoint
from qaprs._input.placements import Indices
from qaprs._problem import Problem
from qaprs._result import Snapshot
from qaprs._settings import SearchSettings

Watcher = Callable[[Snapshot], object]
Saver = Callable[[Checkpoint], None]

_SECONDS_BETWEEN_REPORTS = 0.1


@dataclass(frozen=True)
class Found:
    """What a search found, by index. Unlike the core's own account, it can be sent and pooled."""

    layouts: list[tuple[Indices, int | float]]  # With their costs, best first.
    bound: int | float | None
    runs: int
    mean_cost: float
    seconds: float
    stop_reason: str
    history: list[tuple[float, int | float]]

    @classmethod
    def of(cls, outcome: _native.Outcome) -> "Found":
        layouts = [(np.asarray(layout, np.int64), cost) for layout, cost in outcome.alternatives]
        return cls(layouts, *(getattr(outcome, field.name) for field in fields(cls)[1:]))


def run(
    problem: Problem,
    settings: SearchSettings,
    progress: Watcher | None = None,
    save: Saver | None = None,
) -> _native.Outcome:
    problem._check_rules()
    watch = _Watch(progress)
    with problem._explaining(
        settings.max_moves, settings.time_limit, watch.is_stopped, settings.initial
    ):
        return run_unexplained(problem, settings, None if progress is None else watch, save)


class _Watch:
    """Keeps `progress` in charge while the cause of a failed search is sought."""

    def __init__(self, progress: Watcher | None) -> None:
        self._progress, self._stopped = progress, False
        self._last, self._called_at = Snapshot(0.0, 0, None, None, []), monotonic()

    def __call__(self, now: Snapshot) -> bool:
        self._last, self._called_at = now, monotonic()
        self._stopped |= self._progress is not None and wants_to_stop(self._progress(now))
        return self._stopped

    def is_stopped(self) -> bool:
        waited = monotonic() - self._called_at
        if not self._stopped and waited >= _SECONDS_BETWEEN_REPORTS:
            self(replace(self._last, seconds=self._last.seconds + waited))
        return self._stopped


def run_unexplained(
    problem: Problem, settings: SearchSettings, progress: Watcher | None, save: Saver | None = None
) -> _native.Outcome:
    """Raises the core's own errors, for a caller that has the labels to explain them."""
    outcome = _native.solve(
        problem._model_for(settings.initial),
        settings.algo,
        seed=settings.seed,
        target=settings.target,
        keep=settings.keep,
        first_run=settings.first_run,
        keep_costs=settings.keep_costs,
        checkpoint_every=settings.checkpoint_every,
        resume=settings.resume,
        progress=relay(progress, save),
        **_planned_by(problem, settings),
    )
    if save and (last := outcome.checkpoint):
        save(Checkpoint.of(last))
    return outcome


def outline(problem: Problem, settings: SearchSettings) -> _native.Outline:
    """What `run` would do."""
    with problem._explaining():
        model = problem._model_for(settings.initial)
        return model.plan(settings.algo, **_planned_by(problem, settings))


def _planned_by(problem: Problem, settings: SearchSettings) -> dict[str, Any]:
    """The settings that a plan depends on, as the core takes them."""
    return {
        "threads": settings.threads,
        "time_limit": settings.time_limit,
        "runs": settings.runs,
        "initial": None if settings.initial is None else settings.initial.tolist(),
        "max_moves": None if settings.max_moves is None else min(settings.max_moves, problem.m),
        "move_cost": None if settings.move_cost is None else settings.move_cost.tolist(),
    }


def relay(
    progress: Watcher | None, save: Saver | None = None
) -> Callable[[_native.Snapshot], bool] | None:
    """A user's `progress`, as the core calls it."""

    def report(state: _native.Snapshot) -> bool:
        if save and (due := state.checkpoint):
            save(Checkpoint.of(due))
        now = (getattr(state, field.name) for field in fields(Snapshot))
        return progress is not None and wants_to_stop(progress(Snapshot(*now)))

    return None if progress is None and save is None else report


def wants_to_stop(answer: object) -> bool:
    # Only True stops a search: `lambda s: log.write(...)` returns a count by accident.
    return answer is True or answer is np.True_
