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
from qaprs._io.tables.lists.header import records
from qaprs._io.text import decode, file_name, read_bytes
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
        return _from_json(
            json_tables.load(decode(read_bytes(path), name, dialect.encoding), name), name, problem
        )
    table = records(open_sheet(path, Request("solution", dialect), verbatim=True))
    columns, titled = (
        table.columns,
        {" ".join(headings.heading(c.heading)): c for c in table.columns},
    )
    sides = [
        next((titled[word] for word in words if word in titled), None)
        for words in _HEADINGS.values()
    ]
    if table.header is None and len(columns) in (4, 5):
        sides = [*columns[-4:]]
    found = [column for column in sides if column is not None]
    if problem._is_row and not found:
        # Just the machines, from left to right.
        cells = columns[0].cells()
        titled_rows = int(len(cells) == len(problem.rooms) + 1)
        order = _rooms(
            cells[titled_rows:], lambda row: columns[0].place(row + titled_rows), problem
        )
        lengths = problem.areas[order].tolist()
        rows = [
            [x - length, 0, length, 1]
            for x, length in zip(np.cumsum(lengths), lengths, strict=True)
        ]
        return _laid_out(order, rows, name, problem)
    if len(found) < 4:
        raise InputError(f"{table.place}: a layout has the columns room, x, y, width and height")
    rows = np.column_stack([column.numbers() for column in found]).tolist()
    others = [column for column in columns if column not in found]
    naming = next((each for each in others if each.kind == "text"), others[0] if others else None)
    if naming is None:
        return problem._layout(rows, name)
    return _laid_out(_rooms(naming.cells(), naming.place, problem), rows, name, problem)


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


def _rooms(texts: list[str], place: Place, problem: FloorProblem) -> list[int]:
    names, texts = (
        Names("room", problem._rooms.size, problem._rooms.labels),
        list(map(plain_text, texts)),
    )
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
