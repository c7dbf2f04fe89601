"""What a search reports, while it runs and when it ends."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Move: TypeAlias = tuple[Hashable, Hashable, Hashable]
_Value = TypeVar("_Value")

_PLACEMENTS_SHOWN = 20


def gap_percent(cost: float, best_known: float | None, maximize: bool = False) -> float | None:
    """How much worse than the best known `cost` is. There is no percentage of zero."""
    if best_known is None or (best_known == 0 and cost != 0):
        return None
    excess = best_known - cost if maximize else cost - best_known
    return 100 * excess / abs(best_known) if excess else 0.0


def json_assignment(assignment: dict[Hashable, Hashable]) -> dict[str, str | int]:
    return {str(item): _json_label(location) for item, location in assignment.items()}


def _json_label(label: Hashable) -> str | int:
    return label if isinstance(label, str | int) else str(label)


class Deferred(Generic[_Value]):
    """A field that may be given as a function, which is called when the field is first read.

    A million labelled placements take longer to list than a search may overrun its limit.
    """

    def __init__(self, default: Callable[[], _Value] | None = None) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> _Value:
        value: Any = vars(instance).get(self._name, self._default) if instance else self._default
        if value is None:
            # To `dataclass`, which asks the class, this means that there is no default.
            raise AttributeError(self._name)
        if instance and callable(value):
            value = vars(instance)[self._name] = value()
        return value  # type: ignore[no-any-return]

    def __set__(self, instance: object, value: _Value | Callable[[], _Value]) -> None:
        vars(instance)[self._name] = value


@dataclass(frozen=True)
class Snapshot:
    """A search in progress, as `progress` sees it. Costs are None until there is one.

    Attributes:
        seconds: Time since the search began.
        runs: Finished runs.
        cost: The best cost so far.
        mean_cost: The mean over finished runs.
        threads: Each thread's finished runs and best cost.
        stage: What the search is doing, such as "level 3 of 7", if it has stages.
        bound: A cost that no layout can beat, if one is known.
        nodes: The nodes that branch and bound has explored.
        share_done: Its estimate of how far it has come, from 0 to 1.
        seconds_left: Its estimate of how much longer the proof will take.
        permutation: The best layout so far of a `Problem`.
    """

    __module__ = "qaprs"

    seconds: float
    runs: int
    cost: int | float | None
    mean_cost: float | None
    threads: list[tuple[int, int | float | None]]
    stage: str | None = None
    bound: int | float | None = None
    nodes: int | None = None
    share_done: float | None = None
    seconds_left: float | None = None
    permutation: NDArray[np.int64] | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, eq=False)
class Terms:
    """What a search was asked for, and the notices that its arguments gave. A plan states both."""

    from_initial: bool = False
    time_limit: float | None = None
    runs: int | None = None
    target: int | float | None = None
    max_moves: int | None = None
    move_cost: NDArray[Any] | None = None
    threads: int | None = None
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best layout that a search found.

    Attributes:
        permutation: The index of each item's location.
        cost: Its cost: an exact int for integer data, else a float.
        algo: The algorithm's name.
        seed: The integer seed that repeats the search.
        runs: Finished runs.
        mean_cost: The mean over finished runs.
        seconds: How long the search took.
        seconds_to_best: When it found `cost`.
        stop_reason: time_limit, runs, target, converged, optimal, callback or interrupted.
        history: The time and cost of each improvement.
        best_known: The best published cost, if the instance is a known one.
        gap_percent: How much worse than that `cost` is.
        assignment: Item to location, by label where there are labels.
        bound: A cost that no layout can beat, if one was computed.
        moves: (item, from, to) for each item that is not where `initial` had it, by label.
        alternatives: Up to `keep` layouts that really differ, best first, starting with this one.
    """

    __module__ = "qaprs"

    permutation: NDArray[np.int64]
    cost: int | float
    algo: str
    seed: int
    runs: int
    mean_cost: float
    seconds: float
    seconds_to_best: float
    stop_reason: str
    history: list[tuple[float, int | float]]
    best_known: int | None
    gap_percent: float | None
    assignment: Deferred[dict[Hashable, Hashable]] = Deferred()
    bound: int | float | None = None
    moves: Deferred[list[Move]] = Deferred(list)
    alternatives: "Deferred[list[Result]]" = Deferred(list)
    # Not a field, as the fields are public. `solve` sets it on each result.
    _terms = Terms()

    def to_dict(self) -> dict[str, Any]:
        """The fields, as JSON can hold them. Of an alternative, its cost and layout."""
        layout = self._layout()
        others = [other._layout() for other in self.alternatives[1:]]
        return {
            **{each.name: getattr(self, each.name) for each in fields(self)},
            **layout,
            "history": [list(step) for step in self.history],
            "alternatives": [layout, *others] if self.alternatives else [],
        }

    def _layout(self) -> dict[str, Any]:
        return {
            "cost": self.cost,
            "permutation": self.permutation.tolist(),
            "assignment": json_assignment(self.assignment),
            "moves": [[x if x is None else _json_label(x) for x in move] for move in self.moves],
        }

    def __repr__(self) -> str:
        facts = {"cost": str(self.cost)}
        if self.gap_percent is not None:
            facts["gap"] = f"{self.gap_percent:.3f}% to the best known, {self.best_known}"
        if self.bound is not None:
            facts["bound"] = str(self.bound)
        if self.moves:
            facts["moves"] = str(len(self.moves))
        if len(self.alternatives) > 1:
            facts["alternatives"] = ", ".join(str(other.cost) for other in self.alternatives)
        facts["algo"] = f"{self.algo}, seed {self.seed}"
        facts["runs"] = f"{self.runs} in {self.seconds:.3f} s"
        facts["stop_reason"] = self.stop_reason
        facts["permutation"] = np.array2string(self.permutation, threshold=200, prefix=" " * 15)
        if self.assignment != {i: p for i, p in enumerate(self.permutation.tolist()) if p >= 0}:
            shown = islice(self.assignment.items(), _PLACEMENTS_SHOWN)
            pairs = [f"{item} -> {location}" for item, location in shown]
            if len(self.assignment) > _PLACEMENTS_SHOWN:
                pairs.append(f"and {len(self.assignment) - _PLACEMENTS_SHOWN} more")
            facts["assignment"] = f"\n{'':15}".join(pairs)
        return "\n".join(["Result", *(f"  {name:13}{text}" for name, text in facts.items())])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` is the best so far."""

    __module__ = "qaprs"

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"the best cost so far is {self.result.cost}; this exception's `result` has the rest"
