"""Spreads independent searches of one problem over a Dask cluster, and keeps the best."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qaprs import _settings
from qaprs._cluster.connection import connect
from qaprs._cluster.ranking import best_layouts
from qaprs._cluster.searches import Searches
from qaprs._problem import Problem, clash
from qaprs._search import Found, Watcher
from qaprs._settings import SearchSettings

_RUNS_BETWEEN_OPEN_ENDED_SHARES = 2**40


def run(
    problem: Problem, settings: SearchSettings, scheduler: Any, progress: Watcher | None
) -> Found:
    """One search of `settings.threads` threads for each thread of each worker."""
    problem._check_rules()
    settings = _with_limits(settings)
    with connect(scheduler) as cluster:
        while not (seats := cluster.seats()):
            time.sleep(0.1)
        searches = Searches(cluster, problem, settings.time_limit)
        for share, worker in zip(_divide(settings, len(seats)), seats, strict=False):
            searches.start(share, worker)
        stop_reason = searches.finish(progress)
        totals = searches.snapshot()

    if not searches.found:
        failure = min(searches.failures.values(), key=lambda f: (not f.proved, len(f.nearest)))
        budget = clash.Budget(is_stopped=lambda: stop_reason == "callback")
        budget = budget.after(totals.seconds, settings.time_limit, proved=failure.proved)
        raise problem._failed(failure, settings.max_moves, settings.initial, budget)
    found = [layout for _, each in sorted(searches.found.items()) for layout in each.layouts]
    layouts = best_layouts(problem, settings, found)
    bound = totals.bound
    if settings.move_cost is not None:
        # Such a bound holds only for layouts that pay no more for their moves than its share's.
        answers = searches.found.values()
        bound = next((each.bound for each in answers if each.layouts[0] is layouts[0]), None)
    return Found(
        layouts=layouts,
        bound=bound,
        runs=totals.runs,
        mean_cost=float(layouts[0][1]) if totals.mean_cost is None else totals.mean_cost,
        seconds=totals.seconds,
        stop_reason=stop_reason,
        history=searches.history(),
    )


def _with_limits(settings: SearchSettings) -> SearchSettings:
    """The core's default number of descents is for the whole search, and not for each share."""
    unlimited = settings.runs is None and settings.time_limit is None
    if not unlimited or settings.algo not in _settings.PAPER_ALGORITHMS:
        return settings
    runs = _settings.DEFAULT_PAPER_RUNS if settings.target is None else None
    return replace(settings, time_limit=_settings.DEFAULT_SECONDS, runs=runs)


def _divide(settings: SearchSettings, seats: int) -> Iterator[SearchSettings]:
    """The paper's algorithms divide their runs up, so `runs` gives the answer it gives locally.

    The others search from the seeds `seed`, `seed + 1` and so on. A proof is made only once.
    """
    runs = settings.runs
    count = 1 if settings.algo == "exact" else min(seats, runs or seats)
    for index in range(count):
        first_run, share = index * _RUNS_BETWEEN_OPEN_ENDED_SHARES, None
        if runs is not None:
            first_run = runs * index // count
            share = runs * (index + 1) // count - first_run
        if settings.algo in _settings.PAPER_ALGORITHMS:
            # Only the first descent starts from `initial`, but all count their moves from it.
            counted = settings.max_moves is not None or settings.move_cost is not None
            initial = settings.initial if counted or not index else None
            yield replace(settings, runs=share, first_run=first_run, initial=initial)
        else:
            yield replace(settings, runs=share, seed=(settings.seed + index) % 2**64)
