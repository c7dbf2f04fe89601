"""What a file means as flows, as distances and as linear costs."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError, silencing_notices
from qaprs._input.sparse import SparseMatrix
from qaprs._io.chart import Chart, Memberships, check_size
from qaprs._io.formats.opening import as_sheet, open_file
from qaprs._io.options import Doubt, Remedy, Request, Table, option
from qaprs._io.tables import shapes
from qaprs._io.tables.matrices import matrix
from qaprs._problem import Space

_MOST_PARTS = 12


def read_square(path: Table, request: Request) -> Chart:
    try:
        opened = open_file(path, request)
    except Doubt as doubt:
        return _from_the_only_part(doubt, request)
    content, request = opened.content, replace(request, form=opened.form)
    if isinstance(content, Chart) and request.form != "groups" and request.pair is None:
        values, reading = content.values, content.reading
        if isinstance(values, SparseMatrix):
            if not reading.kind:
                entries = f"{len(values):,} rows and {values.nnz:,} entries"
                reading.found("matrix", f"a sparse matrix of {entries}")
            return content
        if values.ndim != 2:
            raise InputError(f"{content.source} must be a matrix, but has shape {values.shape}")
        if values.shape == (len(values),) * 2 and request.form in (None, "matrix"):
            check_size(len(values), "rows", content.source)
            reading.found("matrix", matrix.describe(content, request.role))
            return content
    sheet = as_sheet(content)
    chart = shapes.read(sheet, request)
    # A table that was read at a second attempt has a reading of its own.
    replace(sheet, reading=chart.reading).note_hidden()
    return chart


def _from_the_only_part(doubt: Doubt, request: Request) -> Chart:
    """Of a file's sheets or keys, the one that can be read, if no other comes close."""
    found = []
    for remedy in doubt.remedies:
        if len(doubt.remedies) > _MOST_PARTS or list(remedy) != [request.role]:
            raise doubt
        try:
            with silencing_notices():
                found.append(read_square(remedy[request.role], request))
        except InputError as error:
            if not isinstance(error, shapes.Unrecognised) or error.remedies:
                raise doubt from None
    if len(found) != 1:
        raise doubt
    found[0].reading.note(f"{found[0].source} is the only part that holds {request.role}s")
    return found[0]


def read_distance(path: Table, request: Request, mirror: bool) -> Chart:
    chart = read_square(path, request)
    if isinstance(chart.values, Space):
        return chart
    if request.metric is not None:
        cause = f"--metric is for coordinates and grids, but {chart.source} was read as distances"
        raise Doubt(cause, {"distance_format": "coordinates"})
    if isinstance(chart.values, SparseMatrix):
        check_size(chart.size, "locations", chart.source)
        chart = replace(chart, values=chart.values.dense_rows(0, chart.size))
        joined = chart.values != 0
        if not (joined | joined.T | np.eye(chart.size, dtype=np.bool_)).all():
            chart.reading.remark("locations that it does not join are 0 apart")
    return _completed(chart, path, mirror)


def renumbered(chart: Chart, places: NDArray[Any], size: int, labels: list[str] | None) -> Chart:
    """Flows in which item i is `places[i]` of `size`. Groups may lose an item, which is at -1."""
    values = chart.values
    if isinstance(values, Memberships):
        members = places[values.members]
        values = Memberships(values.groups[members >= 0], members[members >= 0], values.names, size)
    else:
        matrix = values if isinstance(values, SparseMatrix) else SparseMatrix.from_dense(values)
        rows, columns, amounts = matrix.entries()
        matrix = SparseMatrix.from_entries(size, places[rows], places[columns], amounts)
        dense = isinstance(values, np.ndarray) and size <= _native.MAX_SIZE
        values = matrix.dense_rows(0, size) if dense else matrix
    return replace(chart, values=values, rows=labels)


def _completed(chart: Chart, path: Table, mirror: bool) -> Chart:
    """Each pair needs a distance one way, which with `mirror` holds both ways."""
    values = chart.values
    blank = np.zeros(values.shape, np.bool_) if chart.blank is None else chart.blank.copy()
    np.fill_diagonal(blank, False)
    if (neither := blank & blank.T).any():
        row, column = divmod(int(neither.argmax()), chart.size)
        entry = f"row {row + 1} to column {column + 1}"
        entry = f"{chart.rows[row]!r} to {chart.rows[column]!r}" if chart.rows else entry
        remedies: list[Remedy] = [{"distance_format": "coordinates"}]
        if isinstance(path, str | os.PathLike):
            remedies.insert(0, {"distance": None, "network": os.fspath(path)})
        raise Doubt(f"{chart.source} has no distance from {entry}, either way", *remedies)
    zeros = _unfilled_zeros(values, blank) & ~blank
    if not (mirror and (gaps := blank | zeros).any()):
        return chart
    chart.reading.details.append("mirrored")
    kept = f"; if its zeros are distances, use {option('mirror', False)}" * bool(zeros.any())
    chart.reading.note(
        f"{chart.source} gives distances one way only, and was read as symmetric{kept}"
    )
    return replace(chart, values=np.where(gaps, values.T, values))


def _unfilled_zeros(values: NDArray[Any], blank: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Zeros that face a distance stand for none, where most pairs are given one way only."""
    facing: NDArray[np.bool_] = (values == 0) & (values.T != 0)
    pairs = len(values) * (len(values) - 1) // 2
    below = np.tri(len(values), k=-1, dtype=np.bool_)
    counts = [np.count_nonzero(part) for part in (facing & below, facing & below.T, blank)]
    return facing if 2 * max(counts) > pairs else np.zeros_like(facing)
