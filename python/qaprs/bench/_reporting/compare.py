"""Compares two algorithms on the starts, or the seeds, that they shared."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs.bench import _paper
from qaprs.bench._plan import Cost, Instance
from qaprs.bench._reporting import wilcoxon
from qaprs.bench._reporting.tally import Tally

LEVEL = 0.05

# By run number or by seed. None where no layout was found.
_Costs: TypeAlias = dict[int, Cost | None]


@dataclass(frozen=True)
class Comparison:
    """Two algorithms on one instance, or on "all". Wins and losses are the first one's."""

    group: str
    first: str
    second: str
    paired_by: str  # "run" or "seed"
    pairs: int
    wins: int
    ties: int
    losses: int
    # The first one's gap less the second's. None if only one of some pair found a layout.
    mean_difference_percent: float | None
    p_value: float
    adjusted_p_value: float  # By Holm's method, across the instances.
    better: str | None  # None unless the adjusted p-value is below 0.05, and the mean agrees.
    rank_balance: float = 0.0  # What is tested: from -1 if the first wins every pair, to 1.


def compare_pairs(tally: Tally, first: str, second: str) -> list[Comparison]:
    first, second = _find(tally, first), _find(tally, second)
    if first == second:
        raise InputError(f"A comparison needs two different algorithms, not {first} twice.")
    by_run = all(map(tally.plan.settings.samples_runs, (first, second)))
    ours, theirs = (_costs(tally, algo, by_run) for algo in (first, second))
    groups = [
        (name, _differences(tally, instance, ours[name], theirs[name]))
        for name, instance in tally.instances.items()
        if ours[name].keys() & theirs[name].keys()
    ]
    if not groups:
        raise InputError(f"{first} and {second} have no results in common yet.")
    tests = [wilcoxon.signed_rank_test(differences) for _, differences in groups]
    adjusted = wilcoxon.holm([p_value for p_value, _ in tests])
    groups.append((_paper.OVERALL, np.concatenate([differences for _, differences in groups])))
    tests.append(wilcoxon.signed_rank_test(groups[-1][1]))
    adjusted.append(tests[-1][0])
    comparisons = [
        Comparison(
            group=group,
            first=first,
            second=second,
            paired_by="run" if by_run else "seed",
            pairs=differences.size,
            wins=int((differences < 0).sum()),
            ties=int((differences == 0).sum()),
            losses=int((differences > 0).sum()),
            mean_difference_percent=float(differences.mean())
            if np.isfinite(differences).all()
            else None,
            p_value=p_value,
            adjusted_p_value=holm,
            better=None,
            rank_balance=balance,
        )
        for (group, differences), (p_value, balance), holm in zip(
            groups, tests, adjusted, strict=True
        )
    ]
    return [replace(each, better=_better(each)) for each in comparisons]


def is_disputed(comparison: Comparison) -> bool:
    """Whether the ranks clearly favour one algorithm, and the mean does not."""
    mean = comparison.mean_difference_percent
    agree = mean is None or comparison.rank_balance * mean > 0
    return comparison.adjusted_p_value < LEVEL and not agree


def _better(comparison: Comparison) -> str | None:
    if comparison.adjusted_p_value >= LEVEL or is_disputed(comparison):
        return None
    return comparison.first if comparison.rank_balance < 0 else comparison.second


def _find(tally: Tally, name: str) -> str:
    algorithms = tally.plan.algorithms
    matches = [algo for algo in algorithms if algo.lower() == name.lower()]
    if not matches:
        raise InputError(f"This campaign has no {name}. It has {', '.join(algorithms)}.")
    return name if name in matches else matches[0]


def _costs(tally: Tally, algo: str, by_run: bool) -> dict[str, _Costs]:
    costs: dict[str, _Costs] = defaultdict(dict)
    if by_run:
        for piece in tally.pieces():
            if piece.algo == algo:
                costs[piece.instance].update(enumerate(piece.costs, start=piece.first_run))
        return costs
    for name in tally.instances:
        costs[name] = dict.fromkeys(tally.unsolved(name, algo))
        costs[name].update((seed, trial.cost) for seed, trial in tally.trials(name, algo).items())
    return costs


def _differences(
    tally: Tally, instance: Instance, first: _Costs, second: _Costs
) -> NDArray[np.float64]:
    """Differences of gaps, negative where the first is better. Equal costs give exactly zero."""
    pairs = [(first[key], second[key]) for key in sorted(first.keys() & second)]
    excess = np.array([_excess(instance, *pair) for pair in pairs])
    finite = np.abs(excess[np.isfinite(excess)])
    if not finite.any():
        return excess
    # With a reference of zero there are no gaps, so the largest difference stands for 100%.
    return np.asarray(100 * excess / (abs(tally.reference(instance)[0]) or finite.max()))


def _excess(instance: Instance, first: Cost | None, second: Cost | None) -> float:
    """How much worse the first is. Any layout beats none by more than it can beat a layout."""
    if first is None or second is None:
        return 0.0 if first is second else math.inf if first is None else -math.inf
    return float(second - first if instance.maximize else first - second)
