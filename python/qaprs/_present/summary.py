"""What there is to say about a result. Each part is worked out once, when it is first needed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qaprs._input.wording import counted
from qaprs._present.flows import Indices, Traffic
from qaprs._present.occupancy import Occupancy
from qaprs._present.steps import Step, ordered_steps
from qaprs._present.wording import number_text, percent_of, proof_text
from qaprs._result import Result

_STOPPED = {
    "time_limit": "at the time limit",
    "runs": "after the last run",
    "target": "at the target",
    "converged": "on converging",
    "optimal": "at the proved optimum",
    "interrupted": "on being interrupted, with the best so far",
}


@dataclass(frozen=True)
class Budget:
    """The best layout found within a number of moves, or None if none kept the constraints."""

    moves: int
    layout: Indices | None
    cost: int | float | None


@dataclass(frozen=True, eq=False)
class Summary(Occupancy):
    """
    Attributes:
        start: The layout that the search began from.
        readings: A sentence on each input file.
        budgets: What other numbers of moves would save.
        restricted: Whether moves were limited or charged for, so that a proof holds only so far.
    """

    result: Result
    start: Indices | None = None
    readings: Sequence[str] = ()
    budgets: Sequence[Budget] = ()
    restricted: bool = False

    @property
    def layout(self) -> Indices:
        return self.result.permutation

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(self.problem)

    @cached_property
    def moving(self) -> NDArray[np.bool_]:
        moving: NDArray[np.bool_] = self.layout != (
            self.layout if self.start is None else self.start
        )
        return moving

    @cached_property
    def initial_cost(self) -> int | float:
        return self.result.cost if self.start is None else self.problem.cost(self.start)

    @cached_property
    def repairs(self) -> list[str]:
        """What the layout at the start breaks."""
        return [] if self.start is None else self.problem._violations(self.start)

    @property
    def compared_layouts(self) -> dict[str, Indices]:
        """The layouts to draw, by their titles."""
        if self.start is None or not self.moving.any():
            return {"Layout": self.layout}
        return {
            f"Before: {number_text(self.initial_cost)}": self.start,
            f"After: {number_text(self.result.cost)}": self.layout,
        }

    @property
    def saving_name(self) -> str:
        return "Gain" if self.problem.maximize else "Saving"

    def saving(self, cost: float) -> tuple[int | float, float | None]:
        """The amount and the percentage. They are negative where meeting new rules costs more."""
        amount = cost - self.initial_cost if self.problem.maximize else self.initial_cost - cost
        return amount, percent_of(amount, self.initial_cost)

    @property
    def quality(self) -> str | None:
        """How far from the optimum the result can be, where a bound tells."""
        result = self.result
        if result.stop_reason == "optimal":
            return None
        return proof_text(result.cost, result.bound, however_far=result.algo == "exact")

    @property
    def search(self) -> str:
        result = self.result
        runs = counted(result.runs, "run")
        return f"{result.algo}, seed {result.seed}: {runs} in {result.seconds:.2f} s"

    @property
    def stopped(self) -> str:
        reason = self.result.stop_reason
        within = " within its moves" * (self.restricted and reason == "optimal")
        return _STOPPED.get(reason, reason) + within

    def steps(self) -> Iterator[Step]:
        start = self.layout if self.start is None else self.start

        def nearest_allowed(item: int, spares: Indices) -> int | None:
            if self.problem.allowed is not None:
                spares = spares[self.problem.allowed[item, spares]]
            away = self.problem._between(np.full(len(spares), start[item]), spares)
            return int(spares[away.argmin()]) if len(spares) else None

        # Whole units add up exactly, and as they did in the search.
        packing = self.problem._constraints.packing
        sizes = packing.size_units if packing else self.sizes
        capacities = packing.capacity_units if packing else self.capacities
        return ordered_steps(start, self.layout, sizes, capacities, nearest_allowed)
