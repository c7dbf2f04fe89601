"""Spreads a search of one problem over a Dask cluster, and keeps the best."""

from dataclasses import replace
from typing import Any

from qaprs import _search, _settings
from qaprs._cluster.connection import connect
from qaprs._cluster.independent import Independent
from qaprs._cluster.proofs import SharedProof
from qaprs._problem import Problem, clash
from qaprs._search import Found, Saver, Watcher
from qaprs._settings import SearchSettings


def run(
    problem: Problem,
    settings: SearchSettings,
    scheduler: Any,
    progress: Watcher | None,
    save: Saver | None,
) -> Found:
    """One search of `settings.threads` threads for each thread of each worker."""
    problem._check_rules()
    settings = _with_limits(settings)
    if settings.resume and settings.resume.proof and not settings.resume.proof.open:
        return Found.of(_search.run(problem, settings))
    # A number of runs asks for an answer that repeats, which only one worker can give.
    is_proof = settings.algo == "exact" and settings.runs is None
    with connect(scheduler) as cluster:
        searches = (SharedProof if is_proof else Independent)(cluster, problem, settings)
        stop_reason = searches.finish(progress, save)
    totals, layouts = searches.snapshot(), searches.layouts()
    if not layouts:
        failure = min(searches.failures.values(), key=lambda f: (not f.proved, len(f.nearest)))
        budget = clash.Budget(is_stopped=lambda: stop_reason == "callback")
        budget = budget.after(totals.seconds, settings.time_limit, proved=failure.proved)
        raise problem._failed(failure, settings.max_moves, settings.initial, budget)
    bound = totals.bound
    if settings.move_cost is not None:
        # Such a bound holds only for layouts that pay no more for their moves than its share's.
        answers = searches.found.values()
        bound = next((each.bound for each in answers if each.layouts[0] is layouts[0]), None)
    found = Found(
        layouts=layouts,
        bound=bound,
        runs=totals.runs,
        mean_cost=float(layouts[0][1]) if totals.mean_cost is None else totals.mean_cost,
        seconds=totals.seconds,
        stop_reason=stop_reason,
        history=searches.history(),
    )
    return searches.conclude(found) if isinstance(searches, SharedProof) else found


def _with_limits(settings: SearchSettings) -> SearchSettings:
    """The core's default number of descents is for the whole search, and not for each share."""
    unlimited = settings.runs is None and settings.time_limit is None
    if not unlimited or settings.algo not in _settings.PAPER_ALGORITHMS:
        return settings
    runs = _settings.DEFAULT_PAPER_RUNS if settings.target is None else None
    return replace(settings, time_limit=_settings.DEFAULT_SECONDS, runs=runs)
