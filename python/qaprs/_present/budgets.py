"""What 1, 2, 3, ... moves would save, from a short search for each number."""

import time
import warnings
from collections.abc import Callable

from qaprs._errors import Infeasible, InputNotice
from qaprs._present.summary import Budget, Summary
from qaprs._solve import solve

_EVERY_COUNT_UP_TO = 10
_MOST_SECONDS = 4.0
_RUNS = 30


def search_budgets(
    summary: Summary, threads: int | None, should_stop: Callable[[], bool]
) -> list[Budget]:
    """Takes some seconds at most, and returns what it has if told to stop."""
    problem, result = summary.problem, summary.result
    if summary.start is None:
        return []
    made = int(summary.moving.sum())
    # Whoever has limited the moves will want to know what a few more would bring.
    counts = _counts(min(problem.m, made + 3) if summary.restricted else made, made)
    deadline = time.monotonic() + _MOST_SECONDS
    budgets: list[Budget] = []
    for position, moves in enumerate(counts):
        found = [Budget(moves, summary.layout, result.cost)] * (moves >= made)
        seconds = (deadline - time.monotonic()) / (len(counts) - position)
        if moves != made:
            if seconds <= 0 or should_stop():
                continue
            found += _search(summary, moves, seconds, threads, should_stop)
            found += budgets[-1:]
            if not summary.repairs:
                found.insert(0, Budget(0, summary.start, summary.initial_cost))
        savings = [(summary.saving(one.cost)[0], one) for one in found if one.cost is not None]
        best = max(savings, key=lambda pair: pair[0])[1] if savings else Budget(moves, None, None)
        budgets.append(Budget(moves, best.layout, best.cost))
    return budgets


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
) -> list[Budget]:
    with warnings.catch_warnings():
        # The main search has already said whatever there is to say about the start.
        warnings.simplefilter("ignore", InputNotice)
        try:
            found = solve(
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
            return []
    return [Budget(moves, found.permutation, found.cost)]
