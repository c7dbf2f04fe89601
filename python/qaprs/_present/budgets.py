"""What 1, 2, 3, ... moves would save, from a short search for each number."""

import time
import warnings
from collections.abc import Callable
from dataclasses import replace

from qaprs._errors import Infeasible, InputNotice
from qaprs._present.summary import Budget, Summary
from qaprs._result import Result
from qaprs._solve import solve

_EVERY_COUNT_UP_TO = 10
_LEAST_SECONDS, _MOST_SECONDS = 0.5, 4.0
_SHARE_OF_LIMIT = 0.1
_RUNS = 30


def allowance(time_limit: float | None, spent: float) -> float:
    """Seconds for all the searches: what the main one left of its limit, or else a little more."""
    if time_limit is None:
        return _MOST_SECONDS
    return min(max(time_limit - spent, _SHARE_OF_LIMIT * time_limit, _LEAST_SECONDS), _MOST_SECONDS)


def search_budgets(
    summary: Summary, time_limit: float | None, threads: int | None, should_stop: Callable[[], bool]
) -> list[Budget]:
    """`time_limit` is that of the main search. Returns what it has if told to stop."""
    problem, result = summary.problem, summary.result
    if summary.start is None:
        return []
    made = int(summary.moving.sum())
    # Whoever has limited the moves will want to know what a few more would bring.
    counts = _counts(min(problem.m, made + 3) if summary.restricted else made, made)
    deadline = time.monotonic() + allowance(time_limit, result.seconds)
    budgets: list[Budget] = []
    for position, moves in enumerate(counts):
        known = [Budget(0, summary.start, summary.initial_cost)] * (not summary.repairs)
        known += [Budget(moves, summary.layout, result.cost)] * (moves >= made)
        if moves == made:
            budgets.append(known[-1])
            continue
        seconds = (deadline - time.monotonic()) / (len(counts) - position)
        if seconds <= 0 or should_stop():
            continue
        found = _search(summary, moves, seconds, threads, should_stop)
        own = [Budget(moves, found.permutation, found.cost)] if found else []
        best = _best(summary, [*known, *budgets[-1:], *own])
        # A search that was cut off before it found anything does not show that there is nothing.
        cut_off = found is not None and not found.runs and found.stop_reason != "optimal"
        if not cut_off or best is own[0]:
            budgets.append(replace(best, moves=moves))
    return budgets


def _best(summary: Summary, budgets: list[Budget]) -> Budget:
    """Of equals, the first."""
    savings = [(summary.saving(one.cost)[0], one) for one in budgets if one.cost is not None]
    return max(savings, key=lambda pair: pair[0])[1] if savings else Budget(0, None, None)


def _counts(most: int, made: int) -> list[int]:
    """Every small number, and then about six round ones."""
    rounds = [lead * 10**power for power in range(1, 7) for lead in (2, 5, 10)]
    larger = [count for count in (15, *rounds) if count < most]
    counts = {*range(1, min(most, _EVERY_COUNT_UP_TO) + 1), *larger[:: len(larger) // 7 + 1]}
    return sorted((counts | {made, most}) - {0})


def _search(
    summary: Summary,
    moves: int,
    seconds: float,
    threads: int | None,
    should_stop: Callable[[], bool],
) -> Result | None:
    with warnings.catch_warnings():
        # The main search has already said whatever there is to say about the start.
        warnings.simplefilter("ignore", InputNotice)
        try:
            return solve(
                summary.problem,
                initial=summary.start,
                max_moves=moves,
                time_limit=seconds,
                runs=_RUNS,
                seed=summary.result.seed,
                threads=threads,
                progress=lambda _: should_stop(),
            )
        except Infeasible:
            return None
