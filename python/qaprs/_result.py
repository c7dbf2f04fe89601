"""What a search reports, while it runs and when it ends."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLACEMENTS_SHOWN = 20


def gap_percent(cost: float, best_known: float | None, maximize: bool = False) -> float | None:
    """How much worse than the best known `cost` is. There is no percentage of zero."""
    if best_known is None or (best_known == 0 and cost != 0):
        return None
    excess = best_known - cost if maximize else cost - best_known
    return 100 * excess / abs(best_known) if excess else 0.0


def json_assignment(assignment: dict[Hashable, Hashable]) -> dict[str, str | int]:
    return {
        str(item): location if isinstance(location, str | int) else str(location)
        for item, location in assignment.items()
    }


@dataclass(frozen=True)
class Snapshot:
    """A search in progress, as `progress` sees it. Costs are None until there is one.

    Attributes:
        seconds: Time since the search began.
        runs: Finished runs.
        cost: The best cost so far.
        mean_cost: The mean over finished runs.
        threads: Each thread's finished runs and best cost.
    """

    __module__ = "qaprs"

    seconds: float
    runs: int
    cost: int | float | None
    mean_cost: float | None
    threads: list[tuple[int, int | float | None]]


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
    assignment: dict[Hashable, Hashable]

    def to_dict(self) -> dict[str, Any]:
        """The fields, as JSON can hold them."""
        return {field.name: getattr(self, field.name) for field in fields(self)} | {
            "permutation": self.permutation.tolist(),
            "history": [list(step) for step in self.history],
            "assignment": json_assignment(self.assignment),
        }

    def __repr__(self) -> str:
        facts = {"cost": str(self.cost)}
        if self.gap_percent is not None:
            facts["gap"] = f"{self.gap_percent:.3f}% to the best known, {self.best_known}"
        facts["algo"] = f"{self.algo}, seed {self.seed}"
        facts["runs"] = f"{self.runs} in {self.seconds:.3f} s"
        facts["stop_reason"] = self.stop_reason
        facts["permutation"] = np.array2string(self.permutation, threshold=200, prefix=" " * 15)
        if self.assignment != dict(enumerate(self.permutation.tolist())):
            pairs = [f"{item} -> {location}" for item, location in self.assignment.items()]
            if len(pairs) > _PLACEMENTS_SHOWN:
                pairs[_PLACEMENTS_SHOWN:] = [f"and {len(pairs) - _PLACEMENTS_SHOWN} more"]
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
