"""The numbers behind the plots: the Pareto front and time-to-target curves."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from qaprs.bench._plan import Cost
from qaprs.bench._reporting.tally import Tally


def pareto_front(points: dict[str, tuple[float, float]]) -> list[str]:
    """The names, fastest first, of the (time, gap) points that nothing is as good as in both."""
    front: list[str] = []
    for name in sorted(points, key=points.__getitem__):
        if not front or points[name][1] < points[front[-1]][1]:
            front.append(name)
    return front


def targets(tally: Tally, gap_percent: float | None) -> tuple[dict[str, Cost], str]:
    """Each instance's target, and a description of them."""
    settings = tally.plan.settings
    chosen: dict[str, Cost] = {}
    for name, best in tally.best.items():
        instance = tally.instances[name]
        if gap_percent is not None:
            reference = tally.reference(instance)[0]
            margin = abs(reference) * gap_percent / 100 * (-1 if instance.maximize else 1)
            chosen[name] = reference + margin if margin else reference
        elif settings.target is not None:
            target = settings.target_for(instance)
            chosen[name] = best.cost if target is None else target
        else:
            every = [tally.trials(name, algo).values() for algo in tally.plan.algorithms]
            bests = [instance.best_of(*(t.cost for t in trials)) for trials in every if trials]
            chosen[name] = instance.worst_of(best.cost, *bests)
    if gap_percent is not None:
        return chosen, f"a gap of {gap_percent:g}%"
    if settings.target is None:
        return chosen, "the best cost that every algorithm reached"
    return chosen, "the best known cost" if settings.target == "best" else str(settings.target)


class TimeToTarget:
    """The chance that an algorithm has reached the target by a given time, over all instances."""

    def __init__(self, tally: Tally, targets: dict[str, Cost]) -> None:
        self._tally = tally
        self._hit_times: dict[tuple[str, str], list[float]] = defaultdict(list)
        self._hits: dict[tuple[str, str], int] = defaultdict(int)
        self._runs: dict[tuple[str, str], int] = defaultdict(int)
        for piece in tally.pieces():
            cell, target = (piece.instance, piece.algo), targets[piece.instance]
            misses: Callable[[Cost, Cost], bool] = tally.instances[piece.instance].is_better
            if tally.plan.settings.series_length(piece.algo):
                self._hits[cell] += sum(not misses(target, cost) for cost in piece.costs)
                self._runs[cell] += len(piece.costs)
            elif times := [at for at, cost in piece.history if not misses(target, cost)]:
                self._hit_times[cell].append(times[0])

    def span(self) -> tuple[float, float]:
        """From the shortest time that matters to the longest trial."""
        trials = [
            trial
            for name in self._tally.instances
            for algo in self._tally.plan.algorithms
            for trial in self._tally.trials(name, algo).values()
        ]
        longest = max(max(trial.seconds for trial in trials), 1e-5)
        hits = [at for times in self._hit_times.values() for at in times]
        one_run = [trial.seconds / max(trial.runs, 1) for trial in trials if self._runs]
        return max(min([*hits, *one_run, longest / 10]) / 2, 1e-7), longest * 1.1

    def chance(self, algo: str, seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        curves = []
        for name in self._tally.instances:
            cell, trials = (name, algo), self._tally.trials(name, algo).values()
            attempts = len(trials) + len(self._tally.unsolved(name, algo))
            if trials and self._runs.get(cell):
                # Independent restarts: each run is one more try at the same odds.
                pace = sum(t.runs for t in trials) / max(sum(t.seconds for t in trials), 1e-9)
                odds = self._hits[cell] / self._runs[cell]
                curves.append(1 - (1 - odds) ** np.floor(seconds * pace))
            elif attempts:
                times = np.sort(self._hit_times[cell])
                curves.append(np.searchsorted(times, seconds, side="right") / attempts)
        return np.asarray(np.mean(curves, axis=0))
