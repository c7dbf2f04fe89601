"""Opens a file of any kind, going by its content and not by its name."""

import io
import os
import re
import zipfile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input.table import is_instance
from qaprs._io.cells import delimited, frames, ranges, workbook
from qaprs._io.cells.numerals import as_cell
from qaprs._io.cells.sheet import Sheet, sheet_of_grid
from qaprs._io.chart import Chart, check_size
from qaprs._io.formats import arrays, bigrams, edge_list, json_tables, matrix_market, metis
from qaprs._io.formats.lines import plain_bytes
from qaprs._io.options import Doubt, FilePath, Request, Table
from qaprs._io.packing import NUMPY, WITH_PARTS, XLS, ZIP, refusing_damage
from qaprs._io.reading import Reading
from qaprs._io.text import decode, file_name, read_bytes

_WITH_PARTS = re.compile(f"(.+?{WITH_PARTS})#(.+)", re.IGNORECASE)
_WIDEST_LIST = 3
_SQUARE = ("flow", "distance", "linear")


class Address(NamedTuple):
    """`book.xlsx#Trips!A3:H9` is a file, a sheet, array or key within it, and a range of cells."""

    file: str
    part: str | None = None
    cells: str | None = None


class Opened(NamedTuple):
    """`form` is the table's shape, if the user or the file's grammar has settled it."""

    content: Sheet | Chart
    form: str | None = None


def address(path: FilePath) -> Address:
    file_name(path)
    text = os.fspath(path)
    if "#" not in text or os.path.exists(text):  # noqa: PTH110
        return Address(text)
    before, cells = re.split(r"[#!](?=[^#!]*$)", text)
    if cells == ":" or not ranges.PATTERN.fullmatch(cells):
        before, cells = text, None
    match = _WITH_PARTS.fullmatch(before)
    return Address(match[1], match[2].strip("'"), cells) if match else Address(before, None, cells)


def open_file(path: Table, request: Request, *, verbatim: bool = False) -> Opened:
    if is_instance(path, "pandas", "DataFrame"):
        reading = Reading(request.role, f"the frame of {request.role}")
        content, form = Opened(frames.read(path, reading, request))
    else:
        content, form = _from_file(address(path), request, verbatim)
    if isinstance(content, Sheet) and not content.codes.any():
        raise InputError(f"{content.name} is empty")
    return Opened(content, request.form or form)


def open_sheet(path: Table, request: Request, *, verbatim: bool = False) -> Sheet:
    return as_sheet(open_file(path, request, verbatim=verbatim).content)


def as_sheet(content: Sheet | Chart) -> Sheet:
    """An array that is not a matrix holds a list or coordinates."""
    if isinstance(content, Sheet):
        return content
    table: NDArray[Any] = content.values
    if not isinstance(table, np.ndarray):
        raise InputError(f"{content.source} is a sparse matrix, where a table is needed")
    height, width = len(table), table[0].size
    if width > _WIDEST_LIST:
        check_size(max(height, width), "rows or columns", content.source)
        raise InputError(f"{content.source} must be square, but is {height} x {width}")
    check_size(height, "rows", content.source, arrays.most_rows(content.reading.role))
    values, codes = np.unique(table.ravel(), return_inverse=True)
    words = ["", *map(as_cell, (values.astype(int) if values.dtype == bool else values).tolist())]
    grid = codes.astype(np.int32).reshape(height, width) + 1
    return sheet_of_grid(words, grid, content.reading, None)


def _from_file(where: Address, request: Request, verbatim: bool) -> Opened:
    data, name = read_bytes(where.file), file_name(where.file)
    try:
        if data.startswith(NUMPY):
            opened = Opened(Chart(Reading(request.role, name), arrays.read(data, name)))
        elif data.startswith((ZIP, XLS)):
            opened = Opened(_unpack(data, name, where.part, request))
        elif where.cells is None and (graph := _graph(data, name, request)):
            opened = Opened(graph)
        else:
            text = decode(data, name, request.dialect.encoding)
            del data
            opened = _from_text(text, name, where, request, verbatim)
    except Doubt as doubt:  # The range that was given holds for whichever part is chosen.
        for remedy in doubt.remedies:
            if where.cells and request.role in remedy:
                remedy[request.role] = ranges.within(remedy[request.role], where.cells)
        raise
    if where.cells is None:
        return opened
    sheet = ranges.cut(as_sheet(opened.content), where.cells)
    sheet.reading.source = ranges.within(sheet.name, where.cells)
    return Opened(sheet, opened.form)


def _graph(data: bytes, name: str, request: Request) -> Chart | None:
    plain = request.pair is None and request.form in (None, "matrix", "mtx")
    if request.form != "metis" and not (plain and request.role in _SQUARE):
        return None
    data = plain_bytes(data, name)
    if request.form == "metis":
        return metis.read(data, name, request.role)
    if request.form == "mtx" or matrix_market.is_one(data):
        return matrix_market.read(data, name, request.role)
    guessing = request.form is None and request.role != "linear"
    return metis.recognise(data, name, request.role) if guessing else None


def _from_text(text: str, name: str, where: Address, request: Request, verbatim: bool) -> Opened:
    reading, decimal = Reading(request.role, name), request.dialect.decimal
    if request.role != "solution" and (bare := json_tables.recognise(text)):
        return Opened(*json_tables.read(bare, name, where.part, request))
    if where.part is not None:
        raise InputError(f"{name} is plain text, and has no part {where.part!r}")
    listed = request.role in ("flow", "distance") and request.form in (None, "list")
    if listed and where.cells is None and (edges := edge_list.recognise(text, reading, request)):
        return Opened(edges, "list")
    if request.role == "flow" and request.form in (None, "bigrams") and where.cells is None:
        pairs = bigrams.recognise(text, reading, decimal, told=request.form is not None)
        if pairs is not None:
            return Opened(pairs, "bigrams")
    wanted = ranges.spans(where.cells)[0] if where.cells else None
    return Opened(delimited.split(text, reading, decimal, verbatim=verbatim, wanted=wanted))


def _unpack(data: bytes, name: str, part: str | None, request: Request) -> Sheet | Chart:
    """Most workbooks are zip archives, as .npz files are."""
    with refusing_damage(name):
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP) else None
        if archive and all(member.endswith(".npy") for member in archive.namelist()):
            return arrays.read_archive(archive, len(data), name, part, request.role)
        return workbook.read(data, name, part, request)
