"""The locations and their distances, by whichever option they were given."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.axis import finite_number
from qaprs._input.wording import counted
from qaprs._io.cells import numerals
from qaprs._io.chart import Chart
from qaprs._io.formats.opening import open_sheet
from qaprs._io.options import Doubt, Request, option
from qaprs._io.problems import roles
from qaprs._io.problems.networks import Ways
from qaprs._io.problems.sides import Side
from qaprs._io.reading import Reading
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists import coordinates, floors, registers
from qaprs._io.tables.lists.records import Column
from qaprs._io.tables.lists.registers import Register
from qaprs._io.text import quoted
from qaprs._problem import Grid, Hierarchy, Points
from qaprs._problem.spaces import measure


def read(given: Any, request: Request, ways: Ways | None) -> Side:
    """From the keywords of `read_problem`, of which only one gives the distances."""
    register = None
    if given.distance is not None:
        chart = roles.read_distance(given.distance, request, given.mirror)
    elif given.grid is not None:
        chart = _grid(given.grid, given.wrap, request.metric)
    elif given.hierarchy is not None:
        chart = _hierarchy(given.hierarchy)
    elif ways and given.locations is None:
        chart = ways.chart()
    else:
        sheet = open_sheet(given.locations, Request("locations", request.dialect))
        register = registers.read(sheet, Names("location", 0, None))
        chart = ways.with_locations(register) if ways else _listed(register, request.metric)
    chart = _with_floors(chart, given.floor_distance, needed=given.distance is None)
    if ways or register is None:  # A register is announced once all its columns have been taken.
        chart.reading.announce()
    return Side("location", chart, register)


def shape(given: Any) -> list[int] | None:
    """From 4x5 or (4, 5)."""
    text = "x".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    return _counts(re.split(r"[xX\xd7*]", text))


def _grid(given: Any, wrap: bool, metric: str | None) -> Chart:
    lengths = shape(given)
    if lengths is None:
        raise InputError(f"a grid is the length of each axis, such as 4x5 or 8x8x16, not {given!r}")
    if metric == "haversine":
        raise InputError("the haversine metric needs latitudes and longitudes, not a grid")
    space = Grid(*lengths, wrap=wrap, metric=metric or "manhattan")
    name = f"the {'x'.join(map(str, lengths))} {'torus' if wrap else 'grid'}"
    summary = f"{counted(len(space), 'location')}, {space.metric} distances"
    return Chart(Reading("distance", name, "grid", summary), space)


def _hierarchy(levels: Any) -> Chart:
    if isinstance(levels, tuple | list) and len(levels) == 2:
        space = Hierarchy(*levels)
    else:
        sizes, _, spans = str(levels).partition("@")
        counts, distances = _counts(sizes.split(":")), None
        with suppress(InputError):
            distances = numerals.parse([span.strip() for span in spans.split(":")], ".", str)
        if counts is None or distances is None:
            raise InputError(
                "a hierarchy is its levels' counts and then their distances, innermost first, "
                f"such as 4:16:38@1:10:100, not {levels!r}"
            )
        space = Hierarchy(counts, distances.tolist())
    name = "@".join(":".join(map(str, part)) for part in (space.counts, space.distances))
    summary = f"{counted(len(space), 'location')} on {counted(len(space.counts), 'level')}"
    return Chart(Reading("distance", f"the hierarchy {name}", "hierarchy", summary), space)


def _listed(register: Register, metric: str | None) -> Chart:
    """The locations of a file that stands alone."""
    table, reading, labels = register.table, register.reading, register.name.labels()
    found = _axes(register)
    if found is None and metric is not None:
        raise Doubt(f"{reading.source} has no x and y for a metric to measure", {"metric": None})
    space = coordinates.as_space(table, *found, metric) if found else Hierarchy([len(table)], [1])
    if isinstance(space, Points):
        reading.summary += f", {space.metric} distances"
    else:
        reading.summary += " with no coordinates, so any two are 1 apart"
    floor = register.column("floor")
    if floor is None or floor.distinct < 2 or (found and len(found[0]) > 2):
        return Chart(reading, space, labels)
    for row in np.flatnonzero(registers.blanks(floor))[:1]:
        raise InputError(f"{floor.place(row)}: the floor is missing")
    flat = space.coordinates if isinstance(space, Points) else np.zeros((len(table), 0))
    return Chart(reading, space, labels, points=np.column_stack([flat, floors.levels(floor)]))


def _with_floors(chart: Chart, height: Any, *, needed: bool) -> Chart:
    """Add `height` for each floor crossed. The floors are the last column of `chart.points`."""
    space, reading = chart.values, chart.reading
    if height is not None and not (finite_number(height) is not None and height >= 0):
        raise InputError(f"--floor-distance must be a finite number, 0 or more, not {height!r}")
    if chart.points is None:
        if height is not None:
            reading.remark("--floor-distance has no effect, as it shows no floors to cross")
        return chart
    levels = chart.points[:, -1].astype(np.int64)
    chart = chart if chart.points.shape[1] == 3 else replace(chart, points=None)
    if height is None and needed:
        raise Doubt(
            f"{chart.source} has {len(np.unique(levels))} floors, and how far it is from one to "
            "the next must be given; 15 is only an example",
            {"floor_distance": 15},
        )
    if not height:
        column = quoted(str(reading.columns.get("floor", "floor")))
        advice = f"say how far it is from one to the next, as in {option('floor_distance', 15)}"
        effect = f"the floors are 0 apart, so {column} is drawn, but adds nothing to the distances"
        reading.remark(effect + f"; {advice}" * (height is None))
        return chart
    height = int(height) if height == int(height) < 2**31 else float(height)
    reading.details.append(f"{height:g} for each floor crossed")
    if isinstance(space, Points) and space.metric == "manhattan":
        points = np.column_stack([space.coordinates, levels * height])
        return replace(chart, values=Points(points, "manhattan"))
    if chart.size > _native.MAX_SIZE:
        raise Doubt(
            f"{chart.source}: above {_native.MAX_SIZE:,} locations, floors need a network, or "
            "coordinates that are measured along the axes",
            {"metric": "manhattan"},
        )
    every = np.arange(chart.size)
    flat = measure(space._geometry(space._dtype()), every[:, None], every)
    return replace(chart, values=flat + height * np.abs(levels[:, None] - levels))


def note_levels(locations: Side) -> None:
    """A level may be a shelf, so it is no floor. But without a depot, it most likely is one."""
    register, space = locations.register, locations.chart.values
    if register is None or not isinstance(space, Points):
        return
    named = [c for c in register.table.columns if headings.names_one(c.heading, headings.FLOOR)]
    if any(headings.means(column.heading, "floor") for column in named):
        return
    for column in named:
        known = ~np.append(registers.blanks(column), True)[register.rows]
        points, levels = space.coordinates[known], column.words()[2][register.rows[known]]
        order = np.lexsort(points.T)
        if np.diff(levels[order])[~np.diff(points[order], axis=0).any(axis=1)].any():
            register.reading.remark(
                f"locations that differ only in {quoted(column.heading)} are 0 apart; "
                f"if those are floors, head it 'floor' and use {option('floor_distance', 15)}"
            )


def drawing(locations: Side) -> NDArray[np.float64] | None:
    """Where a file of locations has them, if something else gave their distances."""
    register, chart = locations.register, locations.chart
    found = _axes(register) if register and register.reading is not chart.reading else None
    if register is None or found is None:
        return chart.points
    axes, floor = found[0], register.column("floor")
    floor = floor if floor and floor.distinct > 1 else None
    axes = axes[:2] if floor else axes
    whole = ~np.any([registers.blanks(column) for column in filter(None, [*axes, floor])], axis=0)
    if not whole.any():
        return chart.points
    body = register.table.sheet.part(whole)
    columns = [Column(body, axis.index, axis.heading).numbers() for axis in axes]
    columns += [floors.levels(Column(body, floor.index, floor.heading))] if floor else []
    if lost := np.flatnonzero(~np.append(whole, False)[register.rows]).tolist():
        register.reading.note(
            f"{body.name} does not say where to draw {locations.names.axis.names(lost)}, "
            "so a neighbouring row's place is used"
        )
    above = np.maximum(np.cumsum(whole) - 1, 0)
    points: NDArray[np.float64] = np.column_stack(columns).astype(np.float64)[above[register.rows]]
    return points


def _axes(register: Register) -> tuple[list[Column], bool] | None:
    """A row and a column that are not numbers, such as C and 12, are no coordinates."""
    found = coordinates.headed_axes(register.table)
    if found is None or not (
        all(axis.kind == "number" for axis in found[0]) or found[0][0].heading.casefold() == "x"
    ):
        return None
    register.used["coordinates"] = found[0]
    return found


def _counts(texts: list[str]) -> list[int] | None:
    if not all(re.fullmatch(r"\s*0{0,9}[1-9]\d{0,29}\s*", text, re.ASCII) for text in texts):
        return None
    return list(map(int, texts))
