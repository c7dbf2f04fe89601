"""What a solution file turned out to hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input.wording import listing
from qaprs._io.cells.numerals import BLANKS
from qaprs._io.reading import Reading
from qaprs._io.tables.labels import FROM_ONE, Names, Place
from qaprs._io.text import quoted
from qaprs._problem import Problem


@dataclass(frozen=True, eq=False)
class Solution:
    """A layout read from a file.

    Attributes:
        permutation: The 0-based index of each item's location, however the file put it.
        cost: Its true cost.
        stated_cost: The cost that the file gives, if it gives one.
        inverse: Whether the file lists each location's item.
        zero_based: Whether it is a .sln file that counts from 0.
        notes: A sentence for each such finding.
        rectangles: Of a floor's layout, x, y, width and height for each room.
    """

    __module__ = "qaprs"

    permutation: NDArray[np.int64]
    cost: int | float
    stated_cost: int | float | None = None
    inverse: bool = False
    zero_based: bool = False
    notes: tuple[str, ...] = ()
    rectangles: NDArray[np.float64] | None = None


class Placements(NamedTuple):
    """Items and their locations, as a file names them."""

    items: list[str]
    locations: list[str]
    place: Place
    reading: Reading

    def layout(self, problem: Problem, *, partial: bool) -> NDArray[np.intp]:
        """A `partial` one has -1 for the items that it lacks, and passes over any others."""
        (known, locations), place, name = Names.both(problem), self.place, self.reading.source
        if (items := known.as_counted(self.items)) is not known:
            self.reading.note(f"the file {FROM_ONE}")
            locations = Names("location", problem.n, problem.locations or range(1, problem.n + 1))
        named, places = items.indices(self.items), locations.indices(self.locations)
        # Numbers that neither begin at 0 nor end at the last may count from 1.
        partial &= 0 in named if items.labels is None else bool((named >= 0).any())
        if not partial or items.labels is None:
            items.find_all(self.items, place)
        for row in np.flatnonzero((places < 0) & (named >= 0)).tolist():
            if not (partial and self.locations[row].strip() in BLANKS):
                locations.find(self.locations[row], place(row))
        if others := [quoted(self.items[row]) for row in np.flatnonzero(named < 0)]:
            self.reading.note(f"left out {listing(others)}, which the problem lacks")
        rows = items.rows(named, places, place, "is placed a second time")
        layout: NDArray[np.intp] = np.append(places, -1)[rows]
        rows = np.sort(rows[layout >= 0])
        if problem.capacity is None and (shared := first_shared(places[rows])):
            both, later = items.axis.names(named[rows[list(shared)]].tolist()), rows[shared[1]]
            location = locations.axis.name(places[later].item())
            raise InputError(f"{place(later)}: {both} cannot both be at {location}")
        if not partial:
            items.check_all(layout, f"{name} gives no location")
        return layout


def agree(stated: float, cost: float) -> bool:
    """A float may have been rounded for printing. An integer cost is exact."""
    if isinstance(stated, int) and isinstance(cost, int):
        return stated == cost
    return math.isclose(stated, cost, rel_tol=1e-9 if isinstance(cost, int) else 1e-6)


def first_shared(layout: NDArray[Any]) -> tuple[int, int] | None:
    """The first entry that repeats an earlier one, after that earlier one."""
    if np.bincount(layout).max(initial=0) < 2:
        return None
    _, firsts, own = np.unique(layout, True, True)
    later = int((firsts[own] != np.arange(len(layout))).argmax())
    return int(firsts[own[later]]), later


def evaluated(
    problem: Problem,
    permutation: Sequence[int] | NDArray[Any],
    stated: int | float | None = None,
    notes: Sequence[str] = (),
) -> Solution:
    cost = problem.cost(permutation)
    if stated is not None and not agree(stated, cost):
        true = "the true cost" if problem._groups is None else "for these groups the cost"
        notes = [*notes, f"the file states a cost of {stated}, but {true} is {cost}"]
    return Solution(np.array(permutation, np.int64), cost, stated, notes=tuple(notes))
