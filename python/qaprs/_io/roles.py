"""What a table means as flows, as distances and as linear costs."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._io import atlas, edges, geometry, linear, matrix
from qaprs._io.chart import Chart
from qaprs._io.kinds import kind
from qaprs._io.options import Dialect, FilePath, option
from qaprs._io.outline import outline
from qaprs._io.sheet import Sheet, check_size
from qaprs._io.tables import as_sheet, read_table
from qaprs._io.text import file_name, notice


def read_flow(path: FilePath, form: str | None, dialect: Dialect) -> Chart:
    return _read_square(path, "flow", form, None, dialect)


def read_distance(
    path: FilePath, form: str | None, metric: str | None, mirror: bool, dialect: Dialect
) -> Chart:
    chart = _read_square(path, "distance", form, metric, dialect)
    if chart.points is not None:
        return chart
    if metric is not None:
        raise InputError(
            f"--metric is for coordinates and grids, but {chart.source} was read as distances; "
            f"if it holds coordinates, use {option('distance_format', 'coordinates')}"
        )
    return _mirrored(chart) if mirror else chart


def read_linear(path: FilePath, flows: Chart, distances: Chart, dialect: Dialect) -> Chart:
    table = read_table(path, "linear", dialect)
    if isinstance(table, Sheet):
        return linear.read(table, flows, distances)
    if table.shape != (flows.size, distances.size):
        raise InputError(
            f"{file_name(path)} must be {flows.size} x {distances.size} (items by locations), "
            f"but is {table.shape[0]} x {table.shape[1]}"
        )
    return Chart(file_name(path), table, flows.rows, distances.rows)


def labelled_by(costs: Chart, flows: Chart, distances: Chart) -> tuple[Chart, Chart]:
    """Linear costs can label an unlabelled matrix, and add items that have no flow."""
    added = costs.size - flows.size
    values = np.pad(flows.values, (0, added)) if added else flows.values
    return replace(flows, values=values, rows=costs.rows), replace(distances, rows=costs.columns)


def _read_square(
    path: FilePath, role: str, form: str | None, metric: str | None, dialect: Dialect
) -> Chart:
    name, content = file_name(path), read_table(path, role, dialect)
    if not isinstance(content, Sheet) and len(set(content.shape)) == 1 and form in (None, "matrix"):
        check_size(len(content), "rows", name)
        return Chart(name, content)
    sheet = as_sheet(content, name)
    if form in (None, "matrix"):
        table = outline(atlas.as_labelled(sheet), dialect.labels)
    else:
        table = outline(sheet, labels=False)
    form = form or kind(table, role)
    if form == "coordinates":
        return geometry.read(table, metric)
    if form == "list":
        return edges.read(table, role)
    return matrix.read_square(table)


def _mirrored(chart: Chart) -> Chart:
    """Distances that are given one way only hold both ways."""
    values = chart.values
    gaps = np.zeros(values.shape, np.bool_) if chart.blank is None else chart.blank.copy()
    np.fill_diagonal(gaps, False)
    if not gaps.any():
        gaps = _zero_triangle(values)
    if not gaps.any():
        return chart
    if (neither := gaps & gaps.T).any():
        entry = chart.entry(*divmod(int(neither.argmax()), chart.size))
        raise InputError(
            f"{chart.source} has no distance from {entry}, either way. "
            f"Fill it in, or read blanks as 0 with {option('mirror', False)}"
        )
    notice(
        f"{chart.source} gives distances one way only, and was read as symmetric; "
        f"{option('mirror', False)} reads the other way as 0"
    )
    return replace(chart, values=np.where(gaps, values.T, values))


def _zero_triangle(values: NDArray[Any]) -> NDArray[np.bool_]:
    """A triangle of zeros is unfilled if the one that faces it has no zero at all."""
    below = np.tri(len(values), k=-1, dtype=np.bool_)
    zero = values == 0
    for side in (below, below.T):
        if zero[side].all() and not zero[side.T].any():
            return side
    return np.zeros_like(below)
