"""All that may be added to flows and distances, from files and as users type it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

from qaprs._errors import InputError
from qaprs._input.table import is_instance
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Sheet
from qaprs._io.chart import Chart, Memberships
from qaprs._io.formats.opening import open_sheet
from qaprs._io.options import Dialect, Request, Table
from qaprs._io.problems import loads, places, roles
from qaprs._io.problems.sides import Side
from qaprs._io.reading import Reading, remember
from qaprs._io.tables.labels import Equation, Names
from qaprs._io.tables.lists import rules
from qaprs._problem import Problem, RuleRow

Pairs: TypeAlias = Mapping[Any, Any] | Iterable[Sequence[Any]]


@dataclass(frozen=True)
class Additions:
    """As `read_problem` describes them."""

    linear: Table | None = None
    fixed: Pairs | None = None
    forbidden: Pairs | None = None
    maximize: bool = False
    capacity: Any = None
    sizes: Any = None
    imbalance: float | None = None
    near: Iterable[Sequence[Any]] | None = None
    apart: Iterable[Sequence[Any]] | None = None
    rules: Table | None = None
    items: Table | None = None
    locations: Table | None = None
    min_load: Any = None
    depot: Any = None


def build(
    items: Side,
    locations: Side,
    costs: Chart | None,
    added: Additions,
    dialect: Dialect,
    name: str | None,
) -> Problem:
    """Each reading is announced once it stands, so that a later refusal can be understood."""
    found = [items.chart.reading, locations.chart.reading]
    for side, table in ((items, added.items), (locations, added.locations)):
        if table is not None and side.register is None:
            sheet = open_sheet(table, Request(f"{side.noun}s", dialect))
            side.register = side.read_register(sheet, leading=True)
        side.amounts = side.register
    sizes, capacity, min_load = (
        _amounts(getattr(added, role), role.replace("_", " "), dialect, found)
        for role in ("sizes", "capacity", "min_load")
    )
    several = loads.are_several(sizes, capacity, items, locations)
    sizes = _read_each(sizes, "size", items, several)
    if added.linear is not None:
        if costs is not None:
            raise InputError(
                f"{items.chart.source} has linear costs of its own, so it cannot take --linear"
            )
        costs = roles.read_linear(added.linear, items.chart, locations.chart, dialect)
        found.append(_announced(costs.reading))
        items.relabel(costs.rows)
        locations.relabel(costs.columns)
    capacity = _read_each(capacity, "capacity", locations, several)
    min_load = _read_each(min_load, "min load", locations, False)
    if min_load is None:
        min_load = loads.least(locations)
    names = items.names, locations.names
    depot = None if added.depot is None else names[1].typed(added.depot, "--depot (depot)")
    sizes, capacity = loads.settle(sizes, capacity, added.imbalance, items, locations, depot)
    if depot is None:
        places.note_levels(locations)
    drawing = places.drawing(locations)
    exact = dialect.exact_names
    attributes = _item_attributes(items, names[1], exact), locations.chart.attributes
    if locations.register:
        attributes = attributes[0], locations.register.attributes(exact=exact)
    found += items.finish() + locations.finish()
    rows = []
    if added.rules is not None:
        sheet = open_sheet(added.rules, Request("rules", dialect))
        rows = rules.read(sheet, *names)
        found.append(_announced(sheet.reading))
    where = "--forbid (forbidden)"
    barred = _placements(added.forbidden, *names, where)
    rows += [RuleRow(item, "not at", location, None, where) for item, location in barred]
    flows, distances = items.chart, locations.chart
    problem = Problem(
        flows.values.as_groups(flows.rows)
        if isinstance(flows.values, Memberships)
        else flows.values,
        distances.values,
        linear=None if costs is None else costs.values,
        fixed=_placements(added.fixed, *names, "--fix (fixed)") or None,
        capacity=capacity,
        sizes=sizes,
        min_load=min_load,
        depot=depot,
        near=_pair_rules(added.near, names[0], "--near (near)"),
        apart=_pair_rules(added.apart, names[0], "--apart (apart)"),
        rules=rows or None,
        maximize=added.maximize,
        items=flows.rows,
        locations=distances.rows,
        item_attributes=attributes[0],
        location_attributes=attributes[1],
        coordinates=drawing,
        name=name,
    )
    remember(problem, list({id(reading): reading for reading in found}.values()))
    return problem


def _announced(reading: Reading) -> Reading:
    reading.announce()
    return reading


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


def _read_each(given: Any, what: str, side: Side, several: bool) -> Any:
    if not isinstance(given, Sheet):
        return given
    if not several:
        return side.read_numbers(given, what)
    side.amounts = side.read_register(given, leading=False)
    return None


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


def _placements(
    pairs: Pairs | None, items: Names, locations: Names, where: str
) -> list[tuple[int, int]]:
    entries = list(pairs.items() if isinstance(pairs, Mapping) else pairs or ())
    placements = []
    for given in entries:
        entry = given.sides(items, locations) if isinstance(given, Equation) else given
        if not isinstance(entry, tuple | list) or len(entry) != 2:
            raise InputError(f"{where} takes pairs of item and location, not {entry!r}")
        item, places = entry
        for place in places if isinstance(places, list | tuple | set) else [places]:
            placements.append((items.typed(item, where), locations.typed(place, where)))
    return placements


def _pair_rules(given: Any, items: Names, where: str) -> list[tuple[int, int, Any]]:
    found = []
    for entry in given if isinstance(given, Iterable) else [given] * (given is not None):
        if not isinstance(entry, tuple | list) or len(entry) != 3:
            raise InputError(f"{where} takes two items and a distance, not {entry!r}")
        found.append(
            (items.typed(entry[0], where), items.typed(entry[1], where), _number(entry[2]))
        )
    return found
