"""Sums up a campaign's pieces, trial by trial, without keeping its runs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from qaprs._errors import InputError
from qaprs._pooling import Moments
from qaprs.bench import _paper, _store
from qaprs.bench._pieces import Finished, Record, Unsolved
from qaprs.bench._plan import Cost, Instance


@dataclass
class Trial:
    """One algorithm on one instance with one seed."""

    cost: Cost
    seconds: float = 0.0
    costs: Moments = field(default_factory=Moments)
    bound: Cost | None = None
    stop_reason: str = ""

    @property
    def runs(self) -> int:
        return self.costs.count


class Tally:
    def __init__(self, path: Path) -> None:
        self.path = path / _store.FILE_NAME if path.is_dir() else path
        if not self.path.is_file() or not self.path.stat().st_size:
            raise InputError(f"There is no campaign in {path}. `qaprs bench --out` starts one.")
        self.plan = _store.read_plan(self.path)
        self.instances = {instance.name: instance for instance in self.plan.instances}
        self.machines: set[tuple[str, str, str]] = set()
        self.best: dict[str, Finished] = {}
        self._trials: dict[tuple[str, str], dict[int, Trial]] = defaultdict(dict)
        self._unsolved: dict[tuple[str, str], dict[int, Unsolved]] = defaultdict(dict)
        self._pieces_read = 0
        for piece in _store.read_pieces(self.path, self.plan):
            self._add(piece)

    def pieces(self) -> Iterator[Finished]:
        """The tallied layouts once more, for their detail; none that were appended since."""
        pieces = islice(_store.read_pieces(self.path, self.plan), self._pieces_read)
        return (piece for piece in pieces if isinstance(piece, Finished))

    def unsolved(self, instance: str, algo: str) -> dict[int, Unsolved]:
        """The trials that found no layout, by seed."""
        return self._unsolved[instance, algo]

    def trials(self, instance: str, algo: str) -> dict[int, Trial]:
        """Those with a layout, by seed. A part of a trial counts only where means are over runs."""
        trials = self._trials[instance, algo]
        length = self.plan.settings.series_length(algo)
        if length is None or self.plan.settings.samples_runs(algo):
            return trials
        return {seed: trial for seed, trial in trials.items() if trial.runs == length}

    def is_complete(self, instance: str, algo: str) -> bool:
        trials = self._trials[instance, algo].values()
        length = self.plan.settings.series_length(algo)
        whole = [trial for trial in trials if length in (None, trial.runs)]
        return len(whole) + len(self.unsolved(instance, algo)) == len(
            self.plan.settings.trial_seeds
        )

    def reference(self, instance: Instance, *, paper: bool = False) -> tuple[Cost, str]:
        """The cost that gaps refer to, and its kind. The instance must have a layout."""
        older = _paper.literature_cost(instance.n, instance.best_known)
        if literature := instance.literature_cost or (paper and older):
            return literature, "literature"
        if instance.best_known is not None:
            return instance.best_known, "best_known"
        return self.best[instance.name].cost, "best_found"

    def _add(self, piece: Record) -> None:
        self.machines.add((piece.version, piece.cpu, piece.kernel))
        self._pieces_read += 1
        if isinstance(piece, Unsolved):
            self._unsolved[piece.instance, piece.algo][piece.seed] = piece
            return
        instance = self.instances[piece.instance]
        trial = self._trials[piece.instance, piece.algo].setdefault(piece.seed, Trial(piece.cost))
        trial.cost = instance.best_of(trial.cost, piece.cost)
        trial.seconds += piece.seconds
        trial.bound, trial.stop_reason = piece.bound, piece.stop_reason
        trial.costs.add(piece.runs, piece.mean_cost, piece.cost_deviation)
        if instance.is_better(piece.cost, self.best.setdefault(piece.instance, piece).cost):
            self.best[piece.instance] = piece
