"""What there is to say about a result. Each part is worked out once, when it is first needed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qaprs import _io, _launch
from qaprs._errors import InputError
from qaprs._input.wording import counted, listing
from qaprs._present.flows import GroupTraffic, Indices, Traffic, traffic_of
from qaprs._present.occupancy import Occupancy, column_named
from qaprs._present.rules import states
from qaprs._present.steps import Step, ordered_steps
from qaprs._present.tours import Tours, tours_of
from qaprs._present.units import length_unit
from qaprs._present.wording import percent_of, printable, proof_text
from qaprs._problem import Problem, check_problem
from qaprs._result import Result

# Nobody carries out more moves than this one by one, and ordering them would take long.
MOST_ORDERED = 50_000
_STOPPED = {
    "time_limit": "at the time limit",
    "runs": "after the last run",
    "target": "at the target",
    "converged": "on converging",
    "optimal": "at the proved optimum",
    "interrupted": "on being interrupted, with the best so far",
}


def search_text(result: Result) -> str:
    runs = counted(result.runs, "run")
    return f"{result.algo}, seed {result.seed}: {runs} in {result.seconds:.2f} s"


def stopped_text(result: Result) -> str:
    return _STOPPED.get(result.stop_reason, result.stop_reason)


@dataclass(frozen=True)
class Budget:
    """The best layout found within a number of moves, or None if none kept the constraints.

    A part of a plan that repairs today's layout may leave some `breaches`.
    """

    moves: int
    layout: Indices | None
    cost: int | float | None
    breaches: int = 0
    tried: bool = True


@dataclass(frozen=True)
class Style:
    """What the user asks of a plan. `unit` is that of the cost, and `colour_by` is a column."""

    title: str | None = None
    unit: str | None = None
    colour_by: str | None = None

    def check(self, problem: Problem) -> None:
        for name, value in vars(self).items():
            if not isinstance(value, str | None):
                raise InputError(f"{name} must be text, not {value!r}")
        columns = problem.item_attributes | problem.location_attributes
        if self.colour_by is not None and column_named(columns, self.colour_by) is None:
            known = f"the columns are {listing(list(map(repr, columns)))}"
            raise InputError(
                f"cannot colour by {self.colour_by!r}: "
                + (known if columns else "the items and the locations have no columns")
            )


@dataclass(frozen=True, eq=False)
class Summary(Occupancy):
    """
    Attributes:
        start: The layout that the search began from, which is today's.
        readings: A sentence on each input file.
        notices: The warnings that were given while reading and searching.
        budgets: What other numbers of moves would save.
    """

    result: Result
    start: Indices | None = None
    readings: Sequence[str] = ()
    notices: Sequence[str] = ()
    style: Style = Style()
    budgets: list[Budget] = field(default_factory=list)

    @classmethod
    def of(cls, problem: Problem, result: Result, style: Style | None = None) -> "Summary":
        """From what a caller of the public functions has."""
        check_problem(problem)
        if not isinstance(result, Result):
            raise InputError(f"result must be a Result, not {type(result).__name__}")
        style = style or Style()
        style.check(problem)
        start = problem._layout(result.permutation, "the result").copy()
        if result.moves:
            items, sources, _ = zip(*result.moves, strict=True)
            moved = problem._items.find_all(items, "the result's moves")
            start[moved] = problem._locations.find_all(sources, "the result's moves")
        has_start = result.moves or result._terms.from_initial
        readings = [reading.sentence() for reading in _io.readings(problem)]
        notices = [*problem._notices, *result._terms.notices]
        return cls(problem, result, start if has_start else None, readings, notices, style)

    @property
    def title(self) -> str:
        name = self.problem.name
        return printable(self.style.title or (f"Layout plan: {name}" if name else "Layout plan"))

    @cached_property
    def length_unit(self) -> str:
        return printable(length_unit(self.problem, self.style.unit))

    @property
    def unit(self) -> str:
        """That of the cost. That of orders is a length."""
        return printable(self.style.unit or (self.length_unit if self.picks is not None else ""))

    @property
    def restricted(self) -> bool:
        """Whether moves were limited or charged for, so that a proof holds only so far."""
        terms = self.result._terms
        return terms.max_moves is not None or terms.move_cost is not None

    @property
    def layout(self) -> Indices:
        return self.result.permutation

    @cached_property
    def traffic(self) -> Traffic | GroupTraffic:
        return traffic_of(self.problem)

    @cached_property
    def tours(self) -> Tours | None:
        return tours_of(self.problem, self.layout, self.start)

    @cached_property
    def between_hosts(self) -> _launch.Traffic | None:
        return _launch.traffic(self.problem, self.layout)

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
    def rules_broken_today(self) -> int:
        """As the table of rules counts them."""
        if self.start is None or not self.repairs:
            return 0
        return sum(not state.kept for state in states(self, self.start)) or 1

    @property
    def compared_layouts(self) -> dict[str, Indices]:
        """The layouts to draw, by their titles."""
        if self.start is None or not self.moving.any():
            return {"This plan": self.layout}
        return {"Today": self.start, "This plan": self.layout}

    @property
    def cost_name(self) -> str:
        return "Score" if self.problem.maximize else "Cost"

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
        return search_text(self.result)

    @property
    def stopped(self) -> str:
        reason = self.result.stop_reason
        within = " within its moves" * (self.restricted and reason == "optimal")
        return stopped_text(self.result) + within

    @cached_property
    def steps(self) -> list[Step]:
        """None are listed where there are too many moves."""
        problem, start = self.problem, self.start
        if start is None or not 0 < self.moving.sum() <= MOST_ORDERED:
            return []

        def nearest_allowed(rank: int, spares: Indices) -> int | None:
            item = int(order[rank])
            spares = spares[problem._allows(item, spares)]
            away = problem._between(start[item], spares)
            return int(spares[away.argmin()]) if len(spares) else None

        # Of items that take the same room, the first waits, so the smallest must come first.
        order = np.lexsort([np.arange(problem.m), *(one.sizes for one in self.sized[:1])])
        sizes, room = self.units
        steps = ordered_steps(start[order], self.layout[order], sizes[order], room, nearest_allowed)
        return [Step(int(order[one.item]), one.source, one.target, one.waits) for one in steps]
