"""A floor's layout in a file: a rectangle for each room."""

import csv
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._io.formats import json_tables
from qaprs._io.formats.opening import address, open_sheet
from qaprs._io.options import Dialect, FilePath, Request
from qaprs._io.output import csv_text, plain_text, write_atomically
from qaprs._io.packing import plain_name
from qaprs._io.tables.labels import Names, Place
from qaprs._io.tables.lists import registers
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records
from qaprs._io.text import decode, file_name, quoted, read_bytes
from qaprs._problem import FloorProblem
from qaprs._problem.floor import Rectangles

FORMAT, VERSION = "qaprs-floor", 1
_HEADINGS = {
    "x": ("x", "left"),
    "y": ("y", "bottom"),
    "width": ("width", "w", "length"),
    "height": ("height", "h", "depth"),
}


def read(path: FilePath, problem: FloorProblem, dialect: Dialect) -> Rectangles:
    name = file_name(path)
    if plain_name(address(path).file).lower().endswith(".json"):
        text = decode(read_bytes(path), name, dialect.encoding)
        return _from_json(json_tables.load(text, name, distinct_keys=True), name, problem)
    sheet = open_sheet(path, Request("solution", dialect), verbatim=True)
    if problem._is_row and len(sheet) == 1 and len(problem.rooms) > 1:
        return _side_by_side(sheet.row(0).filled, lambda _: name, name, problem)
    table = records(sheet)
    columns = table.columns
    if problem._is_row and len(columns) == 1:
        cells = columns[0].cells()
        titled = int(len(cells) == len(problem.rooms) + 1)
        return _side_by_side(
            cells[titled:], lambda row: columns[0].place(row + titled), name, problem
        )
    sides = columns[-4:] if table.header is None and len(columns) in (4, 5) else _sides(table)
    if len(sides) < 4:
        raise InputError(
            f"{table.place}: a layout has the columns room, x, y, width and height"
            + ", or just the machines' names from left to right" * problem._is_row
        )
    rows = np.column_stack([column.numbers() for column in sides]).tolist()
    others = [column for column in columns if column not in sides]
    if not others:
        return problem._layout(rows, name)
    others = [column for column in others if column.filled == len(table)] or others
    naming = registers.naming(others, _names(problem)) or next(
        (each for each in others if each.kind == "text"), others[0]
    )
    return _laid_out(_rooms(naming.cells(), naming.place, problem), rows, name, problem)


def _sides(table: Records) -> list[Column]:
    """Those that it has. Beside a depth, a height may be that of the ceiling."""
    found = []
    for side, words in _HEADINGS.items():
        own = [c for c in table.columns if " ".join(headings.heading(c.heading)) in words]
        if len(own) > 1:
            raise InputError(
                f"{table.place}: {quoted(own[0].heading)} and {quoted(own[1].heading)} could each "
                f"be the {side}; a layout has x, y, the width along x and the height along y"
            )
        found += own
    return found


def _side_by_side(texts: list[str], place: Place, name: str, problem: FloorProblem) -> Rectangles:
    order = _rooms(texts, place, problem)
    lengths = problem.areas[order].tolist()
    rows = [
        [x - length, 0, length, 1] for x, length in zip(np.cumsum(lengths), lengths, strict=True)
    ]
    return _laid_out(order, rows, name, problem)


def _from_json(content: Any, name: str, problem: FloorProblem) -> Rectangles:
    """Ours, a rectangle for each room's name, or a list of them in order."""
    if isinstance(content, dict) and "rectangles" in content:
        if content.get("format") == FORMAT and content.get("version") != VERSION:
            raise InputError(
                f"{name} is of version {content.get('version')}; it needs a later qaprs"
            )
        rooms, content = content.get("rooms"), content["rectangles"]
        if isinstance(rooms, list) and isinstance(content, list) and len(rooms) == len(content):
            content = dict(zip(map(str, rooms), content, strict=True))
    if not isinstance(content, dict):
        return problem._layout(content, name)
    return _laid_out(
        _rooms(list(content), lambda _: name, problem), list(content.values()), name, problem
    )


def _names(problem: FloorProblem) -> Names:
    return Names("room", problem._rooms.size, problem._rooms.labels)


def _rooms(texts: list[str], place: Place, problem: FloorProblem) -> list[int]:
    names, texts = _names(problem), list(map(plain_text, texts))
    found = names.as_counted(texts).find_all(texts, place)
    names.rows(found, None, place, "is listed twice")
    return [*found.tolist()]


def _laid_out(rooms: list[int], rows: list[Any], name: str, problem: FloorProblem) -> Rectangles:
    return problem._layout(dict(zip(problem._rooms.labelled(rooms), rows, strict=True)), name)


def write(
    path: FilePath, problem: FloorProblem, layout: Rectangles, details: Mapping[str, Any]
) -> None:
    suffix, text = Path(file_name(path)).suffix.lower(), io.StringIO()
    if suffix == ".json":
        rooms = [room if isinstance(room, int) else str(room) for room in problem.rooms]
        own = {"rooms": rooms, "rectangles": layout.tolist(), "cost": problem.cost(layout)}
        text.write(json.dumps({"format": FORMAT, "version": VERSION, **details, **own}) + "\n")
    elif suffix == ".csv":
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["room", *_HEADINGS])
        for room, sides in zip(problem.rooms, layout.tolist(), strict=True):
            writer.writerow([csv_text(str(room)), *(f"{side:.15g}" for side in sides)])
    else:
        raise InputError(f"cannot write {path}: a floor's layout is saved as .csv or .json")
    write_atomically(path, text.getvalue().encode(errors="backslashreplace"))
