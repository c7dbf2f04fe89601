"""Matchings in files: a row for each pair, or JSON with a list of them."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from qaprs._errors import InputError, notice
from qaprs._input.placements import Indices
from qaprs._io.cells.numerals import is_number
from qaprs._io.cells.sheet import Sheet
from qaprs._io.formats import json_tables
from qaprs._io.formats.opening import address, open_sheet
from qaprs._io.options import Dialect, FilePath, Request
from qaprs._io.output import check_writable, csv_text, plain_text, write_atomically
from qaprs._io.packing import plain_name
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists.records import Column
from qaprs._io.text import decode, file_name, read_bytes
from qaprs._problem.pairs import Sides

_USUAL = Dialect()
_HEADERS = (["a", "b"], ["left", "right"])


def names_of(sides: Sides) -> tuple[Names, Names]:
    first, second = (Names(axis.noun, axis.size, axis.labels) for axis in (sides.left, sides.right))
    return first, second


def ends(body: Sheet, sides: Sides) -> tuple[Indices, Indices]:
    """The nodes in the first two columns."""
    found = []
    for column, names in enumerate(names_of(sides)):
        words, firsts, own = Column(body, column, "").words()
        graph = (sides.left_name, sides.right_name)[column]

        def place(word: int, firsts: Any = firsts, graph: str = graph) -> str:
            return body.place(body.lines[firsts[word]]) + f", in {graph}" * bool(graph)

        found.append(names.find_all(list(map(plain_text, words)), place)[own].astype(np.int64))
    return found[0], found[1]


def read(
    path: FilePath, sides: Sides, dialect: Dialect = _USUAL, *, seeds: bool = False
) -> Indices:
    """Each left one's partner, or -1. As `seeds`, only those that a column headed seed marks."""
    name = file_name(path)
    if plain_name(address(path).file).lower().endswith(".json"):
        return _from_json(
            json_tables.load(decode(read_bytes(path), name, dialect.encoding), name), name, sides
        )
    sheet = open_sheet(path, Request("solution", dialect), verbatim=name.lower().endswith(".csv"))
    sheet = sheet.part(sheet.codes.any(axis=1), sheet.codes.any(axis=0))
    if sheet.codes.shape[1] < 2:
        raise InputError(f"{name} must have two columns, with a row for each pair")
    titles, sheet = headed(sheet, sides, 2)
    if seeds and "seed" in titles[2:]:
        marks = [cell.casefold() for cell in Column(sheet, titles.index("seed", 2), "").cells()]
        sheet = sheet.part(~np.isin(marks, ["", "0", "0.0", "false", "no"]))
    # An empty cell says that the partner is not known. A row that ends early says nothing.
    sheet = sheet.part((sheet.codes[:, 1] != 0) | (sheet.lengths < 2))
    if seeds and not len(sheet):
        notice(f"{name} gives no seeds")
    return sides.partners(*ends(sheet, sides), lambda at: sheet.place(sheet.lines[at]))


def headed(sheet: Sheet, sides: Sides, width: int) -> tuple[list[str], Sheet]:
    """The titles, if any, and the rows of a list of pairs that needs `width` columns."""
    top, (first, second) = sheet.row(0), names_of(sides)
    titles = [cell.casefold() for cell in top.cells]
    # pandas saves its index under no title. That is a count of the rows, or else the first nodes.
    if top[0] in ("", "Unnamed: 0"):
        body, spare = sheet.part(slice(1, None)), titles[width : width + 1]
        is_count = (
            spare not in ([], ["confidence"], ["seed"]) and Column(body, 0, "").kind != "text"
        )
        return (titles[1:], body.part(columns=slice(1, None))) if is_count else (titles, body)
    unknown = first.get(top[0]) is None and second.get(top[1]) is None
    swapped = second.get(top[0]) is not None and first.get(top[1]) is not None
    # Nodes may be called a and b too, but then no word heads a column of numbers beside them.
    ours = titles[:2] in _HEADERS and len(titles) > 2 and not is_number(top[2])
    if ours or (unknown and not swapped and not any(map(is_number, top.cells[:width]))):
        return titles, sheet.part(slice(1, None))
    return [], sheet


def _from_json(content: Any, name: str, sides: Sides) -> Indices:
    """A saved result, an object that maps the left ones to their partners, or a list of pairs."""
    if isinstance(content, dict):
        saved = content.get("assignment")
        content = list(map(list, (saved if isinstance(saved, dict) else content).items()))
    if not isinstance(content, list) or any(
        not isinstance(p, list) or len(p) != 2 for p in content
    ):
        raise InputError(f"{name} must hold a saved result, or an object or a list of pairs")
    left, right = (
        names.find_all([str(pair[at]) for pair in content], lambda _: name).astype(np.int64)
        for at, names in enumerate(names_of(sides))
    )
    return sides.partners(left, right, lambda _: name)


def check(path: FilePath) -> None:
    if Path(file_name(path)).suffix.lower() not in (".csv", ".json"):
        raise InputError(f"cannot write {path}: a matching's name must end in .csv or .json")
    check_writable(path)


def write(
    path: FilePath, header: Sequence[str], rows: Iterable[Sequence[Any]], fields: Mapping[str, Any]
) -> None:
    """A .csv file has the rows, whose first two cells are labels, and a .json file the fields."""
    check(path)
    text = io.StringIO()
    if Path(file_name(path)).suffix.lower() == ".json":
        text.write(json.dumps(fields) + "\n")
    else:
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([csv_text(str(a)), csv_text(str(b)), *rest] for a, b, *rest in rows)
    write_atomically(path, text.getvalue().encode(errors="backslashreplace"))
