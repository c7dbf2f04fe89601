"""Where the items are today, and what it costs to move them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError, notice
from qaprs._input import headings
from qaprs._input.wording import counted
from qaprs._io.advice import advising
from qaprs._io.options import FilePath
from qaprs._io.solutions.files import read_placements, read_solution
from qaprs._io.tables.labels import Names
from qaprs._io.text import file_name
from qaprs._problem import Problem, check_problem

# A new item is offered this many locations besides those that other new ones may take.
_MOST_TRIED = 5000


def today(problem: Problem) -> dict[str, Any]:
    """The items' columns `location` and `move cost`, as `initial` and `move_cost` for `solve`.

    Use it as in `solve(problem, **today(problem), max_moves=20)`. An item with no location is new:
    it starts at a free one, and costs nothing to move. A column that is absent gives no keyword.
    """
    check_problem(problem)
    found: dict[str, Any] = {}
    named = _column(problem, "location") or []
    known = Names("location", problem.n, problem.locations)
    places = [None if name is None else known.get(str(name)) for name in named]
    if any(place is not None for place in places):
        layout = np.array([-1 if place is None else place for place in places])
        for item in np.flatnonzero(layout < 0).tolist():
            if named[item] is not None:
                known.find(str(named[item]), f"the location of {problem._items.name(item)}")
        found["initial"] = completed(problem, layout, "today's layout")
        if (costs := move_costs(problem)) is not None:
            found["move_cost"] = np.where(layout < 0, 0, costs).tolist()
    return found


@advising
def read_today(path: FilePath, problem: Problem, encoding: str | None) -> NDArray[np.int64]:
    """A layout from a file that may lack some of the items, and may have others."""
    items = Names("item", problem.m, problem.items)
    locations = Names("location", problem.n, problem.locations)
    found = read_placements(path, items, locations, encoding) if problem.items else None
    if found is None:
        return read_solution(path, problem, encoding=encoding).permutation
    rows, name = items.among(found[0]), file_name(path)
    if (rows < 0).all():
        raise InputError(f"{name} places none of the {items.axis.names(range(problem.m))}")
    layout = np.full(problem.m, -1)
    layout[rows >= 0] = locations.find_all(
        [found[1][row] for row in rows[rows >= 0]], lambda _: name
    )
    return completed(problem, layout, name)


def move_costs(problem: Problem) -> list[Any] | None:
    costs = _column(problem, "move cost")
    return None if costs is None else [cost or 0 for cost in costs]


def _column(problem: Problem, meaning: str) -> Sequence[Any] | None:
    columns = problem.item_attributes.items()
    return next((values for title, values in columns if headings.means(str(title), meaning)), None)


def completed(problem: Problem, layout: NDArray[Any], source: str) -> NDArray[np.int64]:
    """Each item that is at -1 goes to the first location with room, or the nearest to the depot."""
    layout, new = layout.copy(), np.flatnonzero(layout < 0)
    if not new.size:
        return problem._layout(layout, source)
    needs, room = np.ones((problem.m, 1), np.int64), np.ones((problem.n, 1), np.int64)
    if packing := problem._constraints.packing:
        needs = np.column_stack([resource.size_units for resource in packing.resources])
        room = np.column_stack([resource.capacity_units for resource in packing.resources])
    np.subtract.at(room, layout[layout >= 0], needs[layout >= 0])
    free = np.flatnonzero((room[:, 0] > 0) & (np.arange(problem.n) != problem.depot))
    if problem.depot is not None:
        free = free[np.argsort(problem._between(problem.depot, free), kind="stable")]
    if not free.size:
        raise InputError(f"{source} leaves no room for {problem._items.names(new.tolist())}")
    full = 0
    for item in new.tolist():
        while full < len(free) - 1 and room[free[full], 0] <= 0:
            full += 1
        tried = free[full : full + _MOST_TRIED]
        fits = (room[tried] >= needs[item]).all(axis=1)
        # The search repairs a start that breaks a rule or overfills a location.
        layout[item] = tried[(2 * fits + problem._allows(item, tried)).argmax()]
        room[layout[item]] -= needs[item]
    notice(
        f"{source} has no location for {problem._items.names(new.tolist())}, so "
        f"{counted(len(new), 'free place')} stood in; a move from one counts like any other"
    )
    return problem._layout(layout, source)
