"""Cuts a campaign into pieces of work, and remembers which are done."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from qaprs.bench._plan import Cost, Instance, Plan, Settings

INFEASIBLE = "infeasible"

# In units of `effort`: a few tenths of a second. That is what a crash can cost, and how long one
# core can be left waiting for another at the end.
_PIECE_EFFORT = 3e7
_MOST_RUNS_IN_A_PIECE = 5000


@dataclass(frozen=True)
class Piece:
    """A whole trial, or some consecutive runs of one."""

    instance: Instance
    algo: str
    command: str | None
    settings: Settings
    seed: int
    first_run: int
    runs: int | None


@dataclass(frozen=True)
class Finished:
    """A piece's result: one line of the store. docs/experiments.md describes the fields."""

    instance: str
    algo: str
    seed: int
    first_run: int
    runs: int
    cost: Cost
    mean_cost: float
    cost_deviation: float
    seconds: float
    seconds_to_best: float
    stop_reason: str
    version: str
    cpu: str
    kernel: str
    permutation: list[int]
    history: list[tuple[float, Cost]]
    costs: list[Cost]
    bound: Cost | None = None


@dataclass(frozen=True)
class Unsolved:
    """A trial that found no layout within the constraints: the store's other kind of line."""

    instance: str
    algo: str
    seed: int
    seconds: float
    proved: bool
    version: str
    cpu: str
    kernel: str
    first_run: int = 0
    runs: int = 0
    stop_reason: str = INFEASIBLE


Record: TypeAlias = Finished | Unsolved


def effort(n: int, algo: str) -> float:
    """A guess at one run's relative time. It sizes pieces and estimates, never a result."""
    return max(n, 8) ** 3 * (1.0 if "vKLS" in algo else 0.1)


class Coverage:
    """The finished runs of each trial, as merged intervals: its size does not grow with runs."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._edges: dict[tuple[str, str, int], list[int]] = defaultdict(list)

    def add(self, piece: Record) -> bool:
        """Mark a piece as done. False, and no change, if any of it already was."""
        cut = self._plan.settings.series_length(piece.algo)
        start, stop = (piece.first_run, piece.first_run + piece.runs) if cut else (0, 1)
        edges = self._edges[piece.instance, piece.algo, piece.seed]
        if any(a < stop and start < b for a, b in zip(edges[::2], edges[1::2], strict=True)):
            return False
        for edge in (start, stop):
            at = bisect_left(edges, edge)
            if edges[at : at + 1] == [edge]:
                del edges[at]
            else:
                edges.insert(at, edge)
        return True

    def missing(self, instance: str, algo: str, seed: int) -> list[range]:
        """The runs still to do. A trial that runs whole counts as the one run 0."""
        length = self._plan.settings.series_length(algo) or 1
        edges = [0, *self._edges.get((instance, algo, seed), ()), length]
        return [range(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def pending(plan: Plan, done: Coverage) -> Iterator[Piece]:
    """What is left, largest instance first so that the last pieces are short ones."""
    settings = plan.settings
    for instance in sorted(plan.instances, key=lambda each: -each.n):
        for seed in settings.trial_seeds:
            for algo in plan.algorithms:
                trial = (instance, algo, plan.peers.get(algo), settings, seed)
                for gap in done.missing(instance.name, algo, seed):
                    if settings.series_length(algo) is None:
                        yield Piece(*trial, 0, settings.runs)
                        continue
                    size = int(_PIECE_EFFORT * settings.threads / effort(instance.n, algo))
                    size = max(settings.threads, min(size, _MOST_RUNS_IN_A_PIECE))
                    for first_run in gap[::size]:
                        yield Piece(*trial, first_run, min(size, gap.stop - first_run))
