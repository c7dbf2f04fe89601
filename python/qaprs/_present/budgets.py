"""What 1, 2, 3, ... moves would save: from a part of the plan, or from a short search."""

import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from qaprs._errors import Infeasible, InputNotice
from qaprs._present.summary import Budget, Summary
from qaprs._result import Result
from qaprs._solve import solve

_EVERY_COUNT_UP_TO, _FEW, _ROUND_COUNTS = 10, 40, 5
_LEAST_SECONDS, _MOST_SECONDS = 0.5, 4.0
_SHARE_OF_LIMIT, _LEAST_FOR_ONE = 0.1, 0.03
_RUNS, _ALWAYS_SEARCHED, _BUSY_GOODS = 30, 500, 30


def allowance(time_limit: float | None, spent: float) -> float:
    """Seconds for all the searches: what the main one left of its limit, or else a little more."""
    if time_limit is None:
        return _MOST_SECONDS
    return min(max(time_limit - spent, _SHARE_OF_LIMIT * time_limit, _LEAST_SECONDS), _MOST_SECONDS)


def search_budgets(summary: Summary, should_stop: Callable[[], bool]) -> list[Budget]:
    """Returns what it has if told to stop, or when the time is up."""
    problem, result = summary.problem, summary.result
    if summary.start is None:
        return []
    made = int(summary.moving.sum())
    # Whoever has limited the moves will want to know what a few more would bring.
    counts = _counts(
        min(problem.m, made + 3) if summary.restricted and made <= _FEW else made, made
    )
    seconds_left = allowance(result._terms.time_limit, result.seconds)
    deadline = time.monotonic() + seconds_left
    # Where one run of the main search outlasts all this time, a short search would only set up.
    searching = problem.m <= _ALWAYS_SEARCHED or result.seconds < result.runs * seconds_left / 4
    parts = dict(_parts_of_plan(summary, [count for count in counts if count < made], should_stop))
    budgets: list[Budget] = []
    overrun = 0.0
    for position, moves in enumerate(counts):
        known = [Budget(0, summary.start, summary.initial_cost)] * (not summary.repairs)
        known += [Budget(moves, summary.layout, result.cost)] * (moves >= made)
        if moves == made:
            budgets.append(known[-1])
            continue
        own, began = [parts[moves]] if moves in parts else [], time.monotonic()
        seconds = (deadline - began) / sum(later != made for later in counts[position:]) - overrun
        seconds = max(seconds, _LEAST_FOR_ONE * (problem.m <= _ALWAYS_SEARCHED))
        if searching and seconds > 0 and not should_stop():
            found = _search(summary, moves, seconds, should_stop)
            overrun = max(overrun, time.monotonic() - began - seconds)
            if found is None:
                # Among a few moves, the reader wants to know how many the repairs take.
                own = [one for one in own if made > _FEW or not one.breaches]
                own.append(Budget(moves, None, None))
            elif found.runs or found.stop_reason == "optimal" or summary.repairs:
                own.append(Budget(moves, found.permutation, found.cost))
        # A search that was cut off, or never made, does not show that there is nothing to save.
        if own:
            budgets.append(replace(_best(summary, [*known, *budgets[-1:], *own]), moves=moves))
        elif moves < made and not should_stop():
            budgets.append(Budget(moves, None, None, tried=False))
    return budgets


def _parts_of_plan(
    summary: Summary, counts: list[int], should_stop: Callable[[], bool]
) -> Iterator[tuple[int, Budget]]:
    """Misplaced items, and then the busiest, go to their planned places, by a swap if need be."""
    problem, start, plan = summary.problem, summary.start, summary.layout
    if start is None or not counts or should_stop():
        return
    if summary.picks is None:
        gains = summary.traffic.reach(start)[0][start] - summary.traffic.reach(plan)[0][plan]
    else:
        # Most orders pass the goods that are picked most.
        busy = plan[np.argsort(-summary.picks)[:_BUSY_GOODS]]
        nearer = problem._between(start[:, None], busy) - problem._between(plan[:, None], busy)
        gains = summary.picks * nearer.mean(axis=1)
    order = np.argsort(gains if problem.maximize else -gains, kind="stable")
    order, today = order[summary.moving[order]], problem._breaches(start)
    movers, misplaced = order.tolist(), order[np.isin(order, today.items)].tolist()
    sizes, room = summary.units
    np.subtract.at(room, start, sizes)
    layout, to_leave = start.copy(), defaultdict(list)
    for item in movers:
        to_leave[int(start[item])].append(item)
    made, waiting = 0, iter(misplaced + movers)
    for count in counts:
        while made + 2 <= count and (item := next(waiting, -1)) >= 0:
            here, there = int(layout[item]), int(plan[item])
            if here == there:
                continue
            changes = [(item, there)]
            if (sizes[item] > room[there]).any():
                for other in to_leave[there]:
                    more = sizes[item] - sizes[other]
                    fits = ((more <= room[there]) & (-more <= room[here])).all()
                    if fits and problem._allows(other, [here])[0]:
                        break
                else:
                    continue
                changes.append((other, here))
                to_leave[there].remove(other)
                to_leave[here] += [other] * bool(plan[other] != here)
            to_leave[here].remove(item)
            for moved, place in changes:
                room[layout[moved]] += sizes[moved]
                room[place] -= sizes[moved]
                made += int(place != start[moved]) - int(layout[moved] != start[moved])
                layout[moved] = place
        if made and not should_stop() and (left := len(problem._breaches(layout))) <= len(today):
            yield count, Budget(count, layout.copy(), problem.cost(layout), left)


def _best(summary: Summary, budgets: list[Budget]) -> Budget:
    """The fewest breaches, and then the greatest saving. Of equals, the first."""
    ranked = [
        ((-one.breaches, summary.saving(one.cost)[0]), one)
        for one in budgets
        if one.cost is not None
    ]
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else Budget(0, None, None)


def _counts(most: int, made: int) -> list[int]:
    """Of a few moves, every small number. Of many, the greatest round ones."""
    rounds = [lead * 10**power for power in range(1, 7) for lead in (1, 2, 5)]
    counts = [count for count in rounds if count < most][-_ROUND_COUNTS:]
    if most <= _FEW + 3:
        counts += range(1, min(most, _EVERY_COUNT_UP_TO) + 1)
    return sorted({*counts, made, most} - {0})


def _search(
    summary: Summary, moves: int, seconds: float, should_stop: Callable[[], bool]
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
                threads=summary.result._terms.threads,
                progress=lambda _: should_stop(),
            )
        except Infeasible:
            return None
