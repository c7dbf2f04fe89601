"""The whole layout, by item and by location, with the user's own columns."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from qaprs._input.axis import Axis
from qaprs._input.wording import counted
from qaprs._present.flows import Indices
from qaprs._present.occupancy import Columns, Occupancy, Sizes, value_text
from qaprs._present.summary import Summary
from qaprs._present.table import Cell, Table
from qaprs._present.wording import printable

EMPTY, DEPOT = "(empty)", "(depot)"
# The plan gives these in columns of its own, or draws them.
_SHOWN_OTHERWISE = {"item", "location", "size", "capacity", "min load", "x", "y", "z", "node"}


def size_heading(resource: Sizes) -> str:
    return printable(resource.name or "Size")


def by_item(
    summary: Summary,
    most: int,
    today: str = "Today",
    status: str = "Status",
    names: Sequence[list[str]] = (),
) -> Table:
    """It is the workbook's Layout sheet, which is read back by its `names` of items and places."""
    item: Callable[[int], str] = names[0].__getitem__ if names else summary.item
    location: Callable[[int], str] = names[1].__getitem__ if names else summary.location
    problem, items = summary.problem, summary.item_order[: most + 1]
    columns: dict[str, Sequence[Cell]] = {
        "Item": list(map(item, items.tolist())),
        "Location": list(map(location, summary.layout[items].tolist())),
    }
    if summary.start is not None:
        columns[today] = list(map(location, summary.start[items].tolist()))
        states = np.full(problem.m, "stays")
        states[list(problem.fixed)], states[summary.moving] = "fixed", "moves"
        columns[status] = states[items].tolist()
    if summary.picks is not None:
        columns["Picks"] = summary.picks[items].tolist()
    columns |= {size_heading(one): one.sizes[items].tolist() for one in summary.sized}
    own = _own_columns(summary, problem.item_attributes, problem._items, items, list(columns))
    rows = zip(*columns.values(), *own.values(), strict=True)
    return Table.of("Layout", [*columns, *own], rows, most, verbatim=list(own))


def by_location(
    occupancy: Occupancy, layout: Indices, most: int, most_names: int | None, *, brief: bool = False
) -> Table:
    """A row for each location, or with no `most_names` for each item that it holds."""
    problem, places = occupancy.problem, occupancy.location_order[: most + 1]
    columns: dict[str, Sequence[Cell]] = {}
    for resource in occupancy.resources:
        name = printable(resource.name or "")
        for word, amounts in (
            ("load", occupancy.loads(layout, resource)),
            ("capacity", resource.capacity),
            ("least load", resource.min_load),
        ):
            if amounts is not None:
                heading = f"{name} {word}" if name else word.capitalize()
                columns[heading] = amounts[places].tolist()
    loads = len(columns)
    if occupancy.picks is not None:
        columns["Picks"] = np.bincount(layout, occupancy.picks, problem.n)[places].tolist()
    theirs = {} if brief else problem.location_attributes
    own = _own_columns(occupancy, theirs, problem._locations, places, [*columns, "Items"])
    occupants = list(occupancy.occupants(layout))

    def rows() -> Iterator[list[Cell]]:
        for place, *cells in zip(places.tolist(), *columns.values(), *own.values(), strict=True):
            items = occupants[place]
            if most_names is not None and len(items) > most_names:
                names = [counted(len(items), "item")]
            else:
                names = list(map(occupancy.item, items))
            names = names or [DEPOT if place == problem.depot else EMPTY]
            for held in names if most_names is None else [", ".join(names)]:
                yield [occupancy.location(place), *cells[:loads], held, *cells[loads:]]

    held = "Items" if occupancy.shared and most_names is not None else "Item"
    headings = ["Location", *columns, *own]
    headings.insert(1 + loads, held)
    note = "A location has a row for each of its items." * (occupancy.shared and held == "Item")
    return Table.of("Locations", headings, rows(), most, note, list(own))


def _own_columns(
    occupancy: Occupancy, columns: Columns, axis: Axis, rows: Indices, taken: Sequence[str]
) -> dict[str, list[Cell]]:
    """Without those that repeat the names, or that the plan shows in another way."""
    shown = _SHOWN_OTHERWISE | {str(one.name).casefold() for one in occupancy.resources}
    amounts = occupancy.headings(f"{axis.noun}s", "size", "capacity", "min load", "resources")
    shown |= {heading.casefold() for heading in amounts if occupancy.shared}
    shown -= set() if occupancy.shared or occupancy.sized else {"size"}
    used = {heading.casefold() for heading in taken}
    own = {}
    for name, values in columns.items():
        heading = printable(name)
        same = (value_text(one) == printable(axis.label(at)) for at, one in enumerate(values))
        if heading.casefold() in shown or all(same):
            continue
        while heading.casefold() in used:
            heading += " (given)"
        used.add(heading.casefold())
        own[heading] = [_cell(values[row]) for row in rows.tolist()]
    return own


def _cell(value: Any) -> Cell:
    is_number = type(value) is int or (type(value) is float and math.isfinite(value))
    return value if value is None or is_number else printable(value)
