"""Spreads independent searches of one problem over a Dask cluster, and keeps the best."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from qaprs import _instances, _settings
from qaprs._cluster.connection import connect
from qaprs._cluster.searches import Searches
from qaprs._problem import Problem
from qaprs._result import Result, Snapshot
from qaprs._solve import conclude, feasible_start

_RUNS_BETWEEN_OPEN_ENDED_SHARES = 2**40


def solve(
    problem: Problem,
    algo: str,
    *,
    scheduler: str,
    time_limit: float | None = None,
    runs: int | None = None,
    target: object = None,
    seed: object = 0,
    threads: int | None = None,
    initial: Any = None,
    progress: Callable[[Snapshot], object] | None = None,
) -> Result:
    """Like `qaprs.solve`, with one search of `threads` threads for each thread of each worker.

    The paper's algorithms divide their runs up, so `runs` gives the answer it gives locally. The
    others search from the seeds `seed`, `seed + 1` and so on.
    """
    algo, seed = _settings.resolve_algorithm(algo), _settings.check_seed(seed)
    best_known = _instances.best_known(problem)
    runs = None if runs is None else _settings.check_count(runs, "runs")
    time_limit = None if time_limit is None else _settings.check_positive(time_limit, "time_limit")
    if runs is None and time_limit is None and algo in _settings.PAPER_ALGORITHMS:
        time_limit = _settings.DEFAULT_SECONDS
        runs = _settings.DEFAULT_PAPER_RUNS if target is None else None
    common = {
        "time_limit": time_limit,
        "target": None if target is None else _settings.check_target(target, best_known),
        "threads": _settings.check_threads(1 if threads is None else threads),
    }
    start = None if initial is None else feasible_start(problem, initial, "initial")
    with connect(scheduler) as cluster:
        while not (slots := cluster.slots):
            time.sleep(0.1)
        searches = Searches(cluster, problem)
        for arguments in _divide(algo, slots, runs, seed, start):
            searches.start(algo, common | arguments)
        stop_reason = searches.finish(time_limit, progress)

    found = searches.found
    best = min(found, key=lambda each: (searches.sign * each.cost, each.index))
    totals = searches.snapshot()
    return conclude(
        problem,
        best.permutation,
        best.cost,
        best_known,
        algo=algo,
        seed=seed,
        runs=totals.runs,
        mean_cost=best.mean_cost if totals.mean_cost is None else totals.mean_cost,
        seconds=totals.seconds,
        stop_reason=stop_reason,
        history=searches.history(),
    )


def _divide(
    algo: str, slots: int, runs: int | None, seed: int, initial: list[int] | None
) -> Iterator[dict[str, Any]]:
    count = min(slots, runs or slots)
    for index in range(count):
        first_run, share = index * _RUNS_BETWEEN_OPEN_ENDED_SHARES, None
        if runs is not None:
            first_run = runs * index // count
            share = runs * (index + 1) // count - first_run
        if algo in _settings.PAPER_ALGORITHMS:
            numbering = {"seed": seed, "first_run": first_run}
        else:
            numbering = {"seed": (seed + index) % 2**64}
        yield {"runs": share, "initial": None if index else initial, **numbering}
