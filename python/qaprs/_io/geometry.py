"""Distances from coordinates and grids."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._io import headings, matrix
from qaprs._io.chart import Chart
from qaprs._io.headings import heading
from qaprs._io.options import option
from qaprs._io.outline import Outline
from qaprs._io.sheet import check_size

_EARTH_RADIUS_KM = 6371.0088
_GRID = re.compile(r"\s*(\d{1,18})\s*[xX\xd7*]\s*(\d{1,18})\s*")


def grid(shape: str | tuple[int, int], metric: str | None) -> Chart:
    """Cells one apart, numbered row by row from the top left."""
    text = "x".join(map(str, shape)) if isinstance(shape, tuple | list) else str(shape)
    match = _GRID.fullmatch(text)
    if not match or not int(match[1]) or not int(match[2]):
        raise InputError(f"a grid is ROWSxCOLUMNS, such as 4x5, not {shape!r}")
    if metric == "haversine":
        raise InputError("the haversine metric needs latitudes and longitudes, not a grid")
    rows, columns = int(match[1]), int(match[2])
    source = f"the {rows}x{columns} grid"
    check_size(rows * columns, "cells", source)
    down, across = np.divmod(np.arange(rows * columns, dtype=np.int64), columns)
    points = np.column_stack([across, rows - 1 - down])
    return Chart(source, distances(points, metric or "manhattan"), points=points.astype(np.float64))


def read(table: Outline, metric: str | None) -> Chart:
    sheet = table.sheet
    rows = sheet.records(table.header, table.body)
    if not rows:
        raise InputError(f"{sheet.name} lists no locations")
    check_size(len(rows), "locations", sheet.name)
    axes, on_globe = _axes(table)
    if metric == "haversine" and not on_globe:
        raise InputError(f"{sheet.name}: haversine needs columns named latitude and longitude")
    others = [c for c in range(table.margin, table.margin + table.width) if c not in axes]
    if table.header is not None:
        others = [c for c in others if heading(table.header[c])] or others
    # A column with repeats, such as the floor, cannot be the names unless its heading says so.
    named = table.column(headings.NAME)
    if named not in others:
        named = next((c for c in others if len({row[c] for row in rows}) == len(rows)), None)
    labels = (
        matrix.row_labels(sheet, rows, named if named in others else others[0]) if others else None
    )
    points = sheet.numbers(rows, axes)
    metric = metric or ("haversine" if on_globe else "euclidean")
    if metric == "haversine" and (beyond := np.abs(points[:, 1]) > 90).any():
        raise InputError(
            f"{sheet.place(rows[int(beyond.argmax())], axes[1])}: a latitude lies between -90 and "
            f"90; for plane coordinates, use {option('metric', 'euclidean')}"
        )
    with np.errstate(over="ignore", invalid="ignore"):
        values = distances(points, metric)
    if not np.isfinite(values.max()):
        raise InputError(f"{sheet.name}: the coordinates are too large to take distances from")
    return Chart(sheet.name, values, labels, points=points[:, :2].astype(np.float64))


def distances(points: NDArray[Any], metric: str) -> NDArray[Any]:
    """Integers where points and metric allow. Row by row, so that nothing else is n x n."""
    if metric in ("euclidean", "haversine") or np.abs(points.astype(np.float64)).max() >= 2**29:
        points = points.astype(np.float64)
    values = np.empty((len(points), len(points)), points.dtype)
    for row, point in zip(values, points, strict=True):
        gaps = np.abs(points - point).T
        if metric == "haversine":
            across, up = np.sin(np.radians(gaps[:2]) / 2) ** 2
            squeeze = np.cos(np.radians(points[:, 1])) * np.cos(np.radians(point[1]))
            row[:] = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(up + squeeze * across, 1)))
        elif metric == "squared":
            row[:] = (gaps * gaps).sum(axis=0)
        else:
            combine = {"euclidean": np.hypot, "manhattan": np.add, "chebyshev": np.maximum}[metric]
            row[:] = combine.reduce(gaps)
    return values


def _axes(table: Outline) -> tuple[list[int], bool]:
    """The columns of x, y and any z, and whether they are longitude and latitude."""
    for names in ((headings.X, headings.Y, headings.Z), (headings.LONGITUDE, headings.LATITUDE)):
        found = [table.column(words) for words in names]
        if None not in found[:2] and found[0] != found[1]:
            return [column for column in found if column is not None], len(names) == 2
    if table.width not in (2, 3):
        raise InputError(f"{table.sheet.name}: coordinates need the columns name, x and y")
    last = table.margin + table.width - 1
    return [last - 1, last], False
