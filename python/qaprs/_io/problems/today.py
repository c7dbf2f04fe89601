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
from qaprs._io.solutions.files import read_with
from qaprs._io.solutions.solution import Placements
from qaprs._io.tables.labels import Names
from qaprs._problem import Problem, check_problem

# A new item is offered this many locations besides those that other new ones may take.
_MOST_TRIED = 5000


def today(problem: Problem) -> dict[str, Any]:
    """The items' columns `location` and `move cost`, as `initial` and `move_cost` for `solve`.

    Use it as in `solve(problem, **today(problem), max_moves=20)`. An item with no location is new:
    it starts at a free one, and costs nothing to move. A column that is absent gives no keyword.
    """
    check_problem(problem)
    named, (items, known) = _column(problem, "location") or [], Names.both(problem)
    layout = known.indices(["" if name is None else str(name) for name in named])
    if (layout < 0).all():
        return {}
    for item in np.flatnonzero(layout < 0).tolist():
        if named[item] is not None:
            known.find(str(named[item]), f"the location of {items.axis.name(item)}")
    return {"initial": completed(problem, layout, "today's layout")} | _move_costs(
        problem, layout < 0
    )


@advising
def read_today(path: FilePath, problem: Problem, encoding: str | None) -> dict[str, Any]:
    """As `today`, from a layout that may lack some of the items, and may have others."""
    new = np.zeros(problem.m, np.bool_)

    def laid_out(found: Placements) -> NDArray[np.int64]:
        layout = found.layout(problem, partial=True)
        new[:] = layout < 0
        return completed(problem, layout, found.reading.source) if new.any() else layout

    solution = read_with(path, problem, encoding, laid_out)
    for remark in solution.notes:
        notice(f"{path}: {remark}")
    return {"initial": solution.permutation} | _move_costs(problem, new)


def _move_costs(problem: Problem, new: NDArray[np.bool_]) -> dict[str, Any]:
    costs = [cost or 0 for cost in _column(problem, "move cost") or ()]
    return {"move_cost": np.where(new, 0, costs).tolist()} if costs else {}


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
