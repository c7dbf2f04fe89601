"""All that may be added to flows and distances, from files and as users type it."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from qaprs._errors import InputError, silencing_notices
from qaprs._input.table import is_instance
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Sheet
from qaprs._io.chart import Chart, Memberships, check_size
from qaprs._io.formats.opening import open_file, open_sheet
from qaprs._io.options import Dialect, Request
from qaprs._io.problems import linear, loads, places
from qaprs._io.problems.sides import Side
from qaprs._io.reading import Reading, remember
from qaprs._io.solutions.files import read_placements
from qaprs._io.solutions.solution import Placements
from qaprs._io.tables.labels import Equation, Names
from qaprs._io.tables.lists import rules
from qaprs._problem import Problem, RuleRow


def build(
    items: Side,
    locations: Side,
    costs: Chart | None,
    given: Any,
    dialect: Dialect,
    name: str | None,
) -> Problem:
    """Each reading is announced once it stands, so that a later refusal can be understood."""
    found = [items.chart.reading, locations.chart.reading]
    for side, table in ((items, given.items), (locations, given.locations)):
        if table is not None and side.register is None:
            side.read_register(open_sheet(table, Request(f"{side.noun}s", dialect)), leading=True)
    sizes, capacity, min_load = (
        _amounts(getattr(given, role), role.replace("_", " "), dialect, found)
        for role in ("sizes", "capacity", "min_load")
    )
    several = loads.are_several(sizes, capacity, items, locations)
    if several and isinstance(sizes, Sheet):
        items.read_register(sizes, leading=False)
        sizes = None
    if several and isinstance(capacity, Sheet):
        locations.read_register(capacity, leading=False)
        capacity = None
    sized = sizes.name if isinstance(sizes, Sheet) else None
    sizes = items.read_numbers(sizes, "size", found) if sized else sizes
    if given.linear is not None:
        if costs is not None:
            raise InputError(
                f"{items.chart.source} has linear costs of its own, so it cannot take --linear"
            )
        most = max(items.chart.size, locations.chart.size)
        check_size(most, "items or locations", "a problem with --linear")
        content = open_file(given.linear, Request("linear", dialect)).content
        costs = linear.read(content, items, locations)
        costs.reading.announce()
        found.append(costs.reading)
    capacity, min_load = (
        locations.read_numbers(each, what, found) if isinstance(each, Sheet) else each
        for what, each in (("capacity", capacity), ("min load", min_load))
    )
    if placed := placements(given.layout, items, locations, dialect):
        placed.reading.notes.clear()
        items.admit_placed(placed.items, placed.place, placed.reading)
        placed.reading.announce()
    if sized:
        items.names.check_all(
            len(sizes) - 1 - np.arange(items.chart.size), f"{sized} gives no size"
        )
    min_load = loads.least(locations) if min_load is None else min_load
    names, exact = (items.names, locations.names), dialect.exact_names
    depot = None if given.depot is None else names[1].typed(given.depot, "--depot (depot)")
    sizes, capacity = loads.settle(sizes, capacity, given.imbalance, items, locations, depot)
    if depot is None:
        places.note_levels(locations)
    drawing = places.drawing(locations)
    attributes = _item_attributes(items, names[1], exact), locations.chart.attributes
    if locations.register:
        attributes = attributes[0], locations.register.attributes(exact=exact)
    found += items.finish() + locations.finish()
    rows = []
    if given.rules is not None:
        sheet = open_sheet(given.rules, Request("rules", dialect))
        rows = rules.read(sheet, *names)
        sheet.reading.announce()
        found.append(sheet.reading)
    where = "--forbid (forbidden)"
    barred = _pairs(given.forbidden, *names, where)
    rows += [RuleRow(item, "not at", location, None, where) for item, location in barred]
    flows, idle = items.chart.values, items.chart.size - (costs or items.chart).size
    problem = Problem(
        flows.as_groups(items.chart.rows) if isinstance(flows, Memberships) else flows,
        locations.chart.values,
        linear=costs and (np.pad(costs.values, [(0, idle), (0, 0)]) if idle else costs.values),
        fixed=_pairs(given.fixed, *names, "--fix (fixed)") or None,
        capacity=capacity,
        sizes=sizes,
        min_load=min_load,
        depot=depot,
        near=_pair_rules(given.near, names[0], "--near (near)"),
        apart=_pair_rules(given.apart, names[0], "--apart (apart)"),
        rules=rows or None,
        maximize=given.maximize,
        items=items.chart.rows,
        locations=locations.chart.rows,
        item_attributes=attributes[0],
        location_attributes=attributes[1],
        coordinates=drawing,
        name=name,
    )
    remember(problem, list({id(reading): reading for reading in found}.values()))
    return problem


def placements(path: Any, items: Side, locations: Side, dialect: Dialect) -> Placements | None:
    """Whatever there is to say of the file is said when it is read as a layout."""
    with silencing_notices():
        return path and read_placements(path, items.names, locations.names, dialect.encoding)


def _number(value: Any) -> Any:
    """A number, if it is one that was typed."""
    with suppress(InputError):
        return numerals.parse([value], ".", str).item() if isinstance(value, str) else value
    return value


def _amounts(given: Any, role: str, dialect: Dialect, found: list[Reading]) -> Any:
    """The sheet of a file, or of a frame that has names in it. All else is for `Problem`."""
    given = _number(given)
    framed = is_instance(given, "pandas", "DataFrame")
    if isinstance(given, str | os.PathLike) or (
        framed and any(dtype.kind == "O" for dtype in given.dtypes)
    ):
        given = open_sheet(given, Request(role, dialect))
        found.append(given.reading)
    return given


def _item_attributes(items: Side, locations: Names, exact: bool) -> dict[str, list[Any]] | None:
    """Today's locations and the costs of moving are checked here, where their lines are known."""
    register = items.register
    if register is None:
        return None
    column, costs = register.column("location"), register.column("move cost")
    attributes = register.attributes(exact=exact)
    if costs:
        attributes[costs.heading] = register.amounts(costs)[0].tolist()
    if column:
        cells, listed = column.cells(), register.rows[register.rows >= 0].tolist()
        rows = [row for row in listed if cells[row] not in numerals.BLANKS]
        if any(locations.get(cells[row]) is not None for row in rows):
            locations.find_all([cells[row] for row in rows], lambda at: column.place(rows[at]))
        else:
            del register.used["location"]
            register.reading.note(
                f"{column.sheet.name}: {column.heading!r} names none of the locations, "
                "so it was not read as today's layout"
            )
    return attributes


def _pairs(pairs: Any, items: Names, locations: Names, where: str) -> list[tuple[int, int]]:
    found = []
    for given in pairs.items() if isinstance(pairs, Mapping) else pairs or ():
        entry = given.sides(items, locations) if isinstance(given, Equation) else given
        if not isinstance(entry, tuple | list) or len(entry) != 2:
            raise InputError(f"{where} takes pairs of item and location, not {entry!r}")
        item, places = entry
        for place in places if isinstance(places, list | tuple | set) else [places]:
            found.append((items.typed(item, where), locations.typed(place, where)))
    return found


def _pair_rules(given: Any, items: Names, where: str) -> list[tuple[int, int, Any]]:
    found = []
    for entry in given if isinstance(given, Iterable) else [given] * (given is not None):
        if not isinstance(entry, tuple | list) or len(entry) != 3:
            raise InputError(f"{where} takes two items and a distance, not {entry!r}")
        found.append(
            (items.typed(entry[0], where), items.typed(entry[1], where), _number(entry[2]))
        )
    return found
