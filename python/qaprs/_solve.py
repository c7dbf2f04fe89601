"""The public ways to search, and to bound what a search can find."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any, Literal

import numpy as np

from qaprs import _floors, _instances, _matchings, _native, _runs, _search, _settings
from qaprs._checkpoint import CheckpointFile
from qaprs._errors import collecting_notices, notice
from qaprs._input.axis import Labels, assignment
from qaprs._input.placements import Indices
from qaprs._problem import FloorProblem, PairwiseProblem, Problem, check_problem
from qaprs._result import Interrupted, Move, Result, Snapshot, Terms, gap_percent
from qaprs._settings import SearchSettings

_CUT_OFF = ("time_limit", "callback", "interrupted")
_NEGLIGIBLE_SECONDS = 0.1
_ONE_RUN = Terms(from_initial=True, runs=1, threads=1)


def solve(
    problem: Problem | PairwiseProblem | FloorProblem,
    algo: str = "auto",
    *,
    time_limit: float | None = None,
    runs: int | None = None,
    target: float | Literal["best"] | None = None,
    seed: "int | np.random.Generator | None" = 0,
    threads: int | None = None,
    initial: Any = None,
    max_moves: int | None = None,
    move_cost: Any = None,
    keep: int = 1,
    scheduler: Any = None,
    progress: Callable[[Snapshot], object] | None = None,
    checkpoint: "str | os.PathLike[str] | None" = None,
    checkpoint_every: float = 60,
) -> Result:
    """Search for the best layout until the first limit is reached.

    With no limit, the paper's algorithms do 1000 runs and the others stop on converging, both
    within 10 s. With `target` alone, the search gives up within 10 s.

    Args:
        problem: What to solve. A `PairwiseProblem` or a `FloorProblem` takes only "auto", on this
            machine. The result of the latter is a `FloorResult`.
        algo: One of `ALGORITHMS`, `ils:INNER` or `memetic:INNER`, in any letter case.
        time_limit: Seconds.
        runs: Descents for the paper's algorithms; candidates improved for the others.
        target: A cost that is good enough, or "best" for the best known.
        seed: The same seed and `runs` give the same answer. None draws a fresh one.
        threads: By default, the CPUs this process may use; on a cluster, 1 for each search.
        initial: A layout to start from. The result is no worse, unless it had to be repaired.
        max_moves: How many items may end somewhere other than `initial` has them.
        move_cost: What moving an item is worth, for all or for each. It is not added to the cost.
        keep: How many different layouts to return, in `Result.alternatives`.
        scheduler: A Dask scheduler's address, or a client, to search on all its workers.
        progress: Called on this thread about ten times a second. Returning True stops the search.
        checkpoint: A file that keeps the search's state. If it exists, the search goes on from it.
        checkpoint_every: The seconds between two writings of that file.

    Raises:
        InputError: If an argument is bad.
        Infeasible: If no layout was found that keeps every constraint.
        Interrupted: On Ctrl-C, with the best so far.
    """
    began = monotonic()
    _settings.check_progress(progress)
    given: dict[str, Any] = {"time_limit": time_limit, "runs": runs, "target": target, "seed": seed}
    given |= {"max_moves": max_moves, "move_cost": move_cost, "keep": keep}
    given["threads"] = 1 if threads is None and scheduler is not None else threads
    if isinstance(problem, PairwiseProblem | FloorProblem):
        limits = _runs.checked_limits(
            algo, scheduler=scheduler, progress=progress, checkpoint=checkpoint, **given
        )
        if isinstance(problem, FloorProblem):
            return _floors.search(problem, limits, initial)
        start = None if initial is None else problem._sides.given(initial, "initial")
        return _matchings.search(problem._model, problem._sides, limits, start, began, Result)
    with collecting_notices() as notices:
        settings = SearchSettings.checked(problem, algo, initial=initial, **given)
    terms = Terms(
        from_initial=settings.initial is not None,
        time_limit=settings.time_limit,
        runs=settings.runs,
        target=settings.target,
        max_moves=settings.max_moves,
        move_cost=settings.move_cost,
        threads=settings.threads,
        notices=tuple(notices),
    )
    # Looked up first, so that a Ctrl-C cannot fall between an answer and its return.
    best_known = _instances.best_known(problem)
    save = None
    if checkpoint is not None:
        every = _settings.check_positive(checkpoint_every, "checkpoint_every")
        file = CheckpointFile(checkpoint, problem, settings)
        settings, save = replace(settings, checkpoint_every=every, resume=file.earlier), file.write
    settings = _after(settings, monotonic() - began)
    if scheduler is None:
        found = _search.Found.of(_search.run(problem, settings, progress, save))
    else:
        from qaprs import _cluster

        found = _cluster.run(problem, settings, scheduler, progress, save)
    return conclude(problem, settings, found, best_known, terms)


def _after(settings: SearchSettings, spent: float) -> SearchSettings:
    """Reading a million labels in `initial` takes a second, which counts against the limit."""
    if settings.time_limit is None or min(spent, settings.time_limit) < _NEGLIGIBLE_SECONDS:
        return settings
    return replace(settings, time_limit=max(settings.time_limit - spent, _NEGLIGIBLE_SECONDS))


def local_search(
    problem: Problem,
    permutation: Any,
    algo: str = "vKLS",
    *,
    seed: "int | np.random.Generator | None" = 0,
) -> Result:
    """Improve `permutation` by one run of `algo`, on one thread."""
    check_problem(problem)
    algo, seed = _settings.resolve_algorithm(algo), _settings.check_seed(seed)
    start, found = permutation, None
    # The core checks an array of indices in less time than the descent takes, and nothing here can.
    if type(start) is np.ndarray and start.dtype == np.int64 and start.ndim == 1:
        start = start.copy()
        with suppress(_native.Refused):
            found = _native.descend(problem._model, algo, seed, start)
    if found is None:
        start = problem._layout(permutation, "permutation")
        with suppress(_native.Refused):
            found = _native.descend(problem._model, algo, seed, start)
    if found is None:
        return solve(problem, algo, runs=1, seed=seed, threads=1, initial=start)
    layout, before, cost, seconds = found
    best_known, labels = _instances.best_known(problem), (problem.items, problem.locations)
    history, kept = [(0.0, before), (seconds, cost)][: 1 + (cost != before)], layout.copy()
    fields = {
        "permutation": layout,
        "cost": cost,
        "algo": algo,
        "seed": seed,
        "runs": 1,
        "mean_cost": float(cost),
        "seconds": seconds,
        "seconds_to_best": history[-1][0],
        "stop_reason": "runs",
        "history": history,
        "best_known": best_known,
        "gap_percent": gap_percent(cost, best_known, problem.maximize),
        "assignment": partial(assignment, *labels, kept),
        "moves": partial(_moves, *labels, start, kept),
        "_terms": _ONE_RUN,
    }
    return _result(fields | {"alternatives": [_result(fields)]})


def _result(fields: dict[str, Any]) -> Result:
    """A frozen class takes as long to set its fields one by one as a short descent takes."""
    result = object.__new__(Result)
    vars(result).update(fields)
    return result


def lower_bound(
    problem: Problem,
    time_limit: float | None = None,
    *,
    threads: int | None = None,
    progress: Callable[[Snapshot], object] | None = None,
) -> int | float:
    """A number that no layout's cost is below; or above, if the problem is maximised.

    More time gives a stronger bound. Ctrl-C, like True from `progress`, returns the bound so far.
    """
    check_problem(problem)
    _settings.check_progress(progress)
    if time_limit is not None:
        time_limit = _settings.check_positive(time_limit, "time_limit")
    with problem._explaining(time_limit=time_limit):
        return _native.lower_bound(
            problem._model,
            threads=_settings.check_threads(threads),
            time_limit=time_limit,
            progress=_search.relay(progress),
        )


def conclude(
    problem: Problem,
    settings: SearchSettings,
    found: _search.Found,
    best_known: int | None = None,
    terms: Terms | None = None,
) -> Result:
    """The `Result` of a search, which is raised if the search was interrupted."""
    labels = problem.items, problem.locations
    runner_up_reason = "converged" if found.stop_reason == "optimal" else found.stop_reason
    alternatives = [
        Result(
            permutation=layout.copy(),
            cost=cost,
            algo=settings.algo,
            seed=settings.seed,
            runs=found.runs,
            mean_cost=found.mean_cost,
            seconds=found.seconds,
            seconds_to_best=found.history[-1][0] if found.history else 0.0,
            stop_reason=found.stop_reason if cost == found.layouts[0][1] else runner_up_reason,
            history=found.history,
            best_known=best_known,
            gap_percent=gap_percent(cost, best_known, problem.maximize),
            assignment=partial(assignment, *labels, layout),
            bound=found.bound,
            moves=partial(_moves, *labels, settings.initial, layout),
        )
        for layout, cost in found.layouts
    ]
    # `replace` would read the fields that are put off.
    best: dict[str, Any] = vars(alternatives[0]) | {"alternatives": alternatives}
    result = Result(**best)
    for each in (result, *alternatives):
        vars(each)["_terms"] = terms or Terms()
    is_past_search = settings.resume is not None and settings.resume.proof is not None
    if not found.runs and found.stop_reason in _CUT_OFF and not is_past_search:
        notice(
            f"the search was cut off after {found.seconds:.2g} s, before its first run ended, "
            "so the layout may be far from the best; give it more time"
        )
    if found.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def _moves(
    items: Labels | None, locations: Labels | None, before: Indices | None, after: Indices
) -> list[Move]:
    if before is None:
        return []
    moved = np.flatnonzero(before != after)
    columns = [
        indices.tolist() if labels is None else [labels[index] for index in indices.tolist()]
        for labels, indices in (
            (items, moved),
            (locations, before[moved]),
            (locations, after[moved]),
        )
    ]
    return list(zip(*columns, strict=True))
