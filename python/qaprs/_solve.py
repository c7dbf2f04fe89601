"""Runs searches."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from qaprs import _instances, _native, _settings
from qaprs._errors import InputError
from qaprs._problem import Problem, check_problem
from qaprs._result import Interrupted, Result, Snapshot, gap_percent


def solve(
    problem: Problem,
    algo: str = "auto",
    *,
    time_limit: float | None = None,
    runs: int | None = None,
    target: float | Literal["best"] | None = None,
    seed: "int | np.random.Generator | None" = 0,
    threads: int | None = None,
    initial: Any = None,
    progress: Callable[[Snapshot], object] | None = None,
) -> Result:
    """Search for the best layout until the first limit is reached.

    With no limit, the paper's algorithms do 1000 runs and the others stop on converging, both
    within 10 s. With `target` alone, the search gives up within 10 s.

    Args:
        problem: What to solve.
        algo: One of `ALGORITHMS`, `ils:INNER` or `memetic:INNER`, in any letter case.
        time_limit: Seconds.
        runs: Descents for the paper's algorithms; candidates improved for the others.
        target: A cost that is good enough, or "best" for the best known.
        seed: The same seed and `runs` give the same answer. None draws a fresh one.
        threads: By default, the CPUs this process may use.
        initial: A layout to start the first run from. The result is no worse.
        progress: Called on this thread about ten times a second. Returning True stops the search.

    Raises:
        InputError: If an argument is bad.
        Interrupted: On Ctrl-C, with the best so far.
    """
    result, _ = search(
        problem,
        algo,
        time_limit=time_limit,
        runs=runs,
        target=target,
        seed=seed,
        threads=threads,
        initial=initial,
        progress=progress,
    )
    return result


def local_search(
    problem: Problem,
    permutation: Any,
    algo: str = "vKLS",
    *,
    seed: "int | np.random.Generator | None" = 0,
) -> Result:
    """Improve `permutation` by one run of `algo`, on one thread."""
    start = feasible_start(problem, permutation, "permutation")
    return solve(problem, algo, runs=1, seed=seed, threads=1, initial=start)


def search(
    problem: Problem,
    algo: str,
    *,
    time_limit: float | None = None,
    runs: int | None = None,
    target: object = None,
    seed: object = 0,
    threads: int | None = None,
    initial: Any = None,
    progress: Callable[[Snapshot], object] | None = None,
) -> tuple[Result, _native.Outcome]:
    """`solve`, with the core's own account of the search as well."""
    check_problem(problem)
    algo = _settings.resolve_algorithm(algo)
    _settings.check_progress(progress)
    if time_limit is not None:
        time_limit = _settings.check_positive(time_limit, "time_limit")
    best_known = _instances.best_known(problem)
    seed = _settings.check_seed(seed)
    try:
        outcome = _native.solve(
            problem._model,
            algo,
            seed=seed,
            threads=_settings.check_threads(threads),
            time_limit=time_limit,
            runs=None if runs is None else _settings.check_count(runs, "runs"),
            target=None if target is None else _settings.check_target(target, best_known),
            initial=None if initial is None else feasible_start(problem, initial, "initial"),
            progress=None if progress is None else lambda state: _report(state, progress),
        )
    except _native.Refused as error:
        raise InputError(str(error)) from None
    result = conclude(
        problem,
        outcome.permutation,
        outcome.cost,
        best_known,
        algo=algo,
        seed=seed,
        runs=outcome.runs,
        mean_cost=outcome.mean_cost,
        seconds=outcome.seconds,
        stop_reason=outcome.stop_reason,
        history=outcome.history,
    )
    return result, outcome


def conclude(
    problem: Problem,
    permutation: list[int],
    cost: int | float,
    best_known: int | None,
    **search: Any,
) -> Result:
    """A `Result` from the fields that only the search knows; raises it if that was interrupted."""
    history = search["history"]
    result = Result(
        permutation=np.array(permutation, dtype=np.int64),
        cost=cost,
        seconds_to_best=history[-1][0] if history else 0.0,
        best_known=best_known,
        gap_percent=gap_percent(cost, best_known, problem.maximize),
        assignment=problem._assignment(permutation),
        **search,
    )
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def feasible_start(problem: Problem, permutation: Any, where: str) -> list[int]:
    check_problem(problem)
    indices = problem._indices(permutation, where)
    if broken := problem._violations(indices):
        more = f" (and {len(broken) - 1} more)" if len(broken) > 1 else ""
        raise InputError(f"{where} breaks a constraint: {broken[0]}{more}")
    return indices


def _report(state: _native.Snapshot, progress: Callable[[Snapshot], object]) -> bool:
    answer = progress(
        Snapshot(state.seconds, state.runs, state.cost, state.mean_cost, state.threads)
    )
    # Only True stops the search: `lambda s: log.write(...)` returns a count by accident.
    return answer is True or answer is np.True_
