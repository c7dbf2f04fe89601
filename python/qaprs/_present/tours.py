"""How far a picker walks for the average order, which is what a warehouse's manager asks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qaprs._present.flows import Indices
from qaprs._present.wording import amount_text
from qaprs._problem import Problem

ABC = "most picked nearest (ABC)"
EXPLANATION = (
    "The walk per order follows a short route through each order's locations. The cost, which the "
    "search lowers, adds up all orders as if each were picked in random order, so the two need "
    "not fall by the same share."
)


@dataclass(frozen=True)
class Tours:
    """The mean round trip of a group, in today's layout, in the ABC layout and in the plan."""

    today: float | None
    abc: float | None
    plan: float
    abc_breaks_rules: bool = False

    @property
    def abc_caveat(self) -> str:
        return ", which breaks a rule" * self.abc_breaks_rules

    def to_dict(self) -> dict[str, Any]:
        """Fields for `--json`."""
        return {"mean_tour": self.plan, "initial_mean_tour": self.today, "abc_mean_tour": self.abc}

    def text(self, unit: str = "") -> str:
        """`unit` is one of length."""
        others = (("today", self.today), (f"with the {ABC}{self.abc_caveat}", self.abc))
        known = [f"{tour_text(tour, unit)} {when}" for when, tour in others if tour is not None]
        return tour_text(self.plan, unit) + f", against {' and '.join(known)}" * bool(known)


def tours_of(problem: Problem, layout: Indices, start: Indices | None = None) -> Tours | None:
    """None unless the problem has groups and a depot."""
    groups = problem._groups
    if groups is None or problem.depot is None or not groups._weights.any():
        return None

    def mean(one: Indices) -> float:
        return float(np.average(problem._tours(one), weights=groups._weights))

    by_picks = problem._most_picked_nearest()
    today, abc = (None if one is None else mean(one) for one in (start, by_picks))
    return Tours(
        today, abc, mean(layout), by_picks is not None and bool(problem._breaches(by_picks))
    )


def rounded(length: float) -> float:
    return round(length, 1) if length >= 10 else float(f"{length:.3g}")


def tour_text(length: float, unit: str = "") -> str:
    return amount_text(rounded(length), unit)
