"""Reads the locations' coordinates. Two numbers after a name are such only if something says so."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import counted, listing
from qaprs._io.cells import numerals, units
from qaprs._io.chart import Chart, check_size
from qaprs._io.options import Request, option
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names
from qaprs._io.tables.lists import floors
from qaprs._io.tables.lists.records import Column, Records, decimal_mark
from qaprs._io.text import quoted
from qaprs._problem import Points


def read(table: Records, request: Request) -> Chart:
    table.check_width()
    closing = np.arange(len(table)) == len(table) - 1
    table = table.without(closing & (len(table) > 1 and _ends_in_total(table)), TOTAL)
    check_size(len(table), "locations", table.sheet.name, _native.MAX_SPARSE_SIZE)
    axes, on_globe = _axes(table, request)
    name = _name_column(table, axes)
    labels = name.labels() if name else None
    if name and labels:
        names.check(labels, name.place)
    space = as_space(table, axes, on_globe, request.metric)
    floor = table.named(headings.FLOOR) if len(axes) == 2 else None
    floor = floor if floor and floor not in (*axes, name) and floor.distinct > 1 else None
    drawing = None
    if floor is not None:
        drawing = np.column_stack([space.coordinates, floors.levels(floor)]).astype(np.float64)
    table.report({"names": name, "coordinates": axes, "floor": floor})
    table.sheet.reading.found(
        "coordinates", f"{counted(len(table), 'location')}, {space.metric} distances"
    )
    return Chart(table.sheet.reading, space, labels, points=drawing)


def as_space(table: Records, axes: list[Column], on_globe: bool, metric: str | None) -> Points:
    metric = metric or ("haversine" if on_globe else "euclidean")
    if metric == "haversine" and not on_globe:
        raise InputError(f"{table.place}: haversine needs columns named latitude and longitude")
    points = _points(table, axes)
    if metric == "haversine" and (beyond := np.abs(points[:, 1]) > 90).any():
        raise InputError(
            f"{axes[1].place(beyond.argmax())}: a latitude lies between -90 and 90; "
            f"for plane coordinates, use {option('metric', 'euclidean')}"
        )
    try:
        return Points(points, metric)
    except InputError as error:
        raise InputError(f"{table.sheet.name}: the coordinates are too large: {error}") from None


def headed_axes(table: Records) -> tuple[list[Column], bool] | None:
    """The columns of x, y and any z, and whether they are longitude and latitude."""
    if found := headings.axes(table.headings):
        x, y, on_globe = found
        z = None if on_globe else table.named(headings.Z)
        axes = [table.columns[x], table.columns[y]]
        return (axes if z is None or z in axes else [*axes, z]), on_globe
    return None


def _ends_in_total(table: Records) -> bool:
    """Under any name, if it adds up both coordinates of more rows than chance would."""
    if headings.is_total(table.sheet.row(-1).filled[0]):
        return True
    columns = table.of_kind("number")
    if not 4 < len(table) < 1000 or len(columns) < 2:
        return False
    try:
        numbers = np.stack([column.numbers() for column in columns], 1).astype(np.float64)
    except InputError:
        return False
    telling = (np.count_nonzero(numbers[:-1] > 0, axis=0) > 2).all() and (numbers >= 0).all()
    return bool(telling and np.allclose(numbers[:-1].sum(axis=0), numbers[-1], 1e-9, 0))


def _axes(table: Records, request: Request) -> tuple[list[Column], bool]:
    if found := headed_axes(table):
        return found
    numbers = [c for c in table.columns[len(table.columns) > 2 :] if c.kind == "number"]
    numbers = table.columns[-2:] if len(table.columns) in (2, 3) else numbers
    told = request.form is not None or request.metric is not None
    if len(numbers) == 2 and not any(table.headings):
        _note_unheaded(table, numbers, told)
        return numbers, False
    if len(numbers) == 2 and (told or _look_like_places(table, numbers)):
        return numbers, False
    titles = listing([quoted(str(column.title)) for column in numbers]) or "any columns"
    advice = f"use {option('distance_format', 'coordinates')}"
    raise InputError(
        f"{table.place}: nothing shows that {titles} are coordinates, and the table gives no "
        f"distances. If they are, {advice + ', or ' if len(numbers) == 2 else ''}head them x and y"
    )


def _note_unheaded(table: Records, axes: list[Column], told: bool) -> None:
    """No heading speaks against coordinates, but the numbers may still be areas and rents."""
    first, reading = table.columns[0], table.sheet.reading
    x, y = (axis.title for axis in axes)
    if first not in axes and first.kind == "number" and None in map(numerals.whole, first.sample):
        reading.note(
            f"{reading.source}: column {first.title} was read as names; "
            "if it is a coordinate, head the columns x, y and z"
        )
    elif first.kind != "number" and not told and not _look_like_places(table, axes):
        reading.note(
            f"{reading.source} has no headings, so columns {x} and {y} were read as coordinates; "
            f"if they are, head them x and y, or use {option('distance_format', 'coordinates')}"
        )


def _look_like_places(table: Records, axes: list[Column]) -> bool:
    """Areas and rents are never negative, never both zero, and do not fill a lattice."""
    points = _points(table, axes)
    distinct = len(np.unique(points, axis=0)) == len(points)
    lattice = len(points) >= max(6, 0.7 * axes[0].distinct * axes[1].distinct)
    lattice = lattice and min(axes[0].distinct, axes[1].distinct) > 1
    return bool(distinct and (lattice or (points <= 0).all(axis=1).any()))


def _points(table: Records, axes: list[Column]) -> NDArray[Any]:
    stated = [re.findall(r"[(\[](.*?)[)\]]", axis.heading) for axis in axes]
    stated += [
        [c.unit for c in axis.sample[-1:] if isinstance(c, numerals.Measured)] for axis in axes
    ]
    known = {found[1]: unit for each in stated for unit in each if (found := units.known(unit))}
    if len(known) > 1:
        raise units.mixed(table.place, *list(known.values())[:2])
    mark = decimal_mark(axes)
    return np.stack([axis.numbers(mark=mark) for axis in axes], 1)


def _name_column(table: Records, axes: list[Column]) -> Column | None:
    """A column with repeats, such as the floor, cannot be the names unless its heading says so."""
    others = [column for column in table.columns if column not in axes]
    if table.header is not None:
        others = [column for column in others if column.heading] or others
    if (named := table.named(headings.NAME)) in others:
        return named
    return next((c for c in others if c.distinct == len(table)), others[0] if others else None)
