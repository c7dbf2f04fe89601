"""Reads the locations' coordinates. Two numbers after a name are such only if something says so."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import counted
from qaprs._io.cells import numerals, units
from qaprs._io.chart import Chart, check_size
from qaprs._io.options import Doubt, Request
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names, totals
from qaprs._io.tables.lists import floors
from qaprs._io.tables.lists.records import Column, Records, decimal_mark, titles
from qaprs._problem import Points


def headed(table: Records, request: Request) -> Chart | None:
    found = headed_axes(table) if request.column is None else None
    return found and _read(table, *found, request)


def unheaded(table: Records, request: Request) -> Chart | None:
    """With no word to say so, numbers are places if they lie like places, or stand alone."""
    axes, bare = table.of_kind("number"), not any(table.headings)
    told = request.form is not None or request.metric is not None
    numbered = axes[:1] == table.columns[:1] and axes and axes[0].may_name
    numbered = len(axes) > 2 and numbered and axes[0].distinct == len(table)
    if numbered and bare and len(axes) == 3 and (np.diff(axes[0].leniently()) < 0).any():
        if request.dialect.labels is None and not told:
            cause = f"{table.place}: the first column could number the places, or be their x"
            raise Doubt(cause, {"labels": True}, {"labels": False})
        numbered = request.dialect.labels is not False
    axes = axes[bool(numbered) :]
    if len(axes) not in (2, 3) or request.column is not None:
        return None
    placed = _look_like_places(table, axes)
    if not (told or placed or (bare and len(table.columns) < 5)):
        return None
    points = np.abs(_points(table, axes))
    on_globe = len(axes) == 2 and points.min(axis=1).max() <= 90 and points.max() <= 180
    if on_globe and request.metric == "haversine":
        return _read(table, axes if points[:, 0].max() > 90 else axes[::-1], True, request)
    if (
        on_globe
        and not told
        and totals.rounding(points) < 1e-3
        and (np.ptp(points, axis=0) < 2 * points.min(axis=0)).all()
    ):
        raise Doubt(
            f"{table.place}: {titles(axes)} could be latitude and longitude, or lie in a plane",
            *({"metric": metric} for metric in ("haversine", "euclidean")),
        )
    if not (told or placed or len(axes) == len(table.columns)):
        table.sheet.reading.note(
            f"{table.sheet.name} has no headings, so {titles(axes)} were read as coordinates"
        )
    return _read(table, axes, False, request)


def _read(table: Records, axes: list[Column], on_globe: bool, request: Request) -> Chart:
    table.check_width()
    closing = np.arange(len(table)) == len(table) - 1
    table = table.without(closing & (len(table) > 1 and _ends_in_total(table)), TOTAL)
    axes = [column for axis in axes for column in table.columns if column.index == axis.index]
    check_size(len(table), "locations", table.sheet.name, _native.MAX_SPARSE_SIZE)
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
        where = axes[1].place(beyond.argmax())
        raise Doubt(f"{where}: a latitude lies between -90 and 90", {"metric": "euclidean"})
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
    numbers = np.column_stack([column.leniently() for column in columns])
    telling = (np.count_nonzero(numbers[:-1] > 0, axis=0) > 2).all() and (numbers >= 0).all()
    return bool(telling and np.allclose(numbers[:-1].sum(axis=0), numbers[-1], 1e-9, 0))


def _look_like_places(table: Records, axes: list[Column]) -> bool:
    """Areas and rents are never negative, never both zero, and do not fill a lattice."""
    points = _points(table, axes)
    distinct = len(np.unique(points, axis=0)) == len(points)
    lattice = len(points) >= max(6, 0.7 * axes[0].distinct * axes[1].distinct)
    lattice = lattice and min(axes[0].distinct, axes[1].distinct) > 1
    # A list of distances fills a lattice too, but its third number is 0 just where its ends agree.
    if len(axes) == 3 and ((points[:, 0] == points[:, 1]) == (points[:, 2] == 0)).all():
        return False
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
    """A few repeats are slips among the names. Many are a floor or a type, and name nothing."""
    others = [column for column in table.columns if column not in axes]
    if table.header is not None:
        others = [column for column in others if column.heading] or others
    others.sort(key=lambda column: column is not table.named(headings.NAME))
    unique = (c for c in others if c.distinct == len(table) and (c.may_name or c is others[0]))
    naming = (
        c for c in others[:1] if c is table.named(headings.NAME) or 2 * c.distinct > len(table)
    )
    return next(unique, next(naming, None))
