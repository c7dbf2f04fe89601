"""Solutions as a table of item and location, by label or by 0-based index."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input.headings import heading
from qaprs._io.cells.numerals import whole
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.output import csv_text, plain_text
from qaprs._io.solutions.solution import Solution, evaluated, first_shared
from qaprs._io.tables.labels import Names
from qaprs._io.text import clean
from qaprs._problem import Problem

_MOST_TITLE_ROWS = 100
_ROWS_JUDGED = 200
# Bare, these could be taken for padding or for the separator.
_NEEDS_QUOTES = re.compile(r"^\s|[;|\t]")


def render(problem: Problem, permutation: Sequence[int]) -> str:
    text = io.StringIO()
    rows: Any = enumerate(permutation)
    delicate = False
    if problem.items is not None or problem.locations is not None:
        pairs = problem._assignment(permutation).items()
        rows = [(csv_text(str(item)), csv_text(str(location))) for item, location in pairs]
        delicate = any(map(_NEEDS_QUOTES.search, chain.from_iterable(rows)))
    writer = csv.writer(text, quoting=csv.QUOTE_ALL if delicate else csv.QUOTE_MINIMAL)
    writer.writerows(chain([("item", "location")], rows))
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"


def placements(sheet: Sheet, items: Names, locations: Names) -> tuple[Sheet, list[str], list[str]]:
    """The rows that place an item, with the item and the location of each."""
    sheet, left, right = _columns(sheet, items, locations)
    if len(sheet):
        sheet.used(sheet.lines[0], sheet.lines[-1])
    if max(left, right) >= sheet.codes.shape[1]:
        raise InputError(f"{sheet.name} needs two columns, of items and of their locations")
    sheet = sheet.part(sheet.codes[:, left] > 0)  # The others are unused locations.
    words = list(map(plain_text, sheet.words))
    named, places = ([words[code] for code in sheet.codes[:, at].tolist()] for at in (left, right))
    sheet.part(columns=sorted([left, right])).note_hidden()
    return sheet, named, places


def parse(sheet: Sheet, problem: Problem) -> Solution:
    items = Names("item", problem.m, problem.items)
    locations = Names("location", problem.n, problem.locations)
    sheet, named, places = placements(sheet, items, locations)
    notes = list(sheet.reading.notes)
    if problem.items is None and "0" not in named and _counts_from_one(named, problem.m):
        notes.append("the file counts from 1; tables usually count from 0")
        items = Names("item", problem.m, range(1, problem.m + 1))
        if problem.locations is None:
            locations = Names("location", problem.n, range(1, problem.n + 1))
    layout = from_placements(
        (named, places),
        (items, locations),
        lambda i: sheet.place(sheet.lines[i]),
        sheet.name,
        problem,
    )
    return evaluated(problem, layout, None, notes)


def from_placements(
    texts: tuple[list[str], list[str]],
    names: tuple[Names, Names],
    place: Callable[[Any], str],
    source: str,
    problem: Problem,
) -> NDArray[np.intp]:
    """`texts` has the items and their locations, and `place` says where each pair was found."""
    named, places = (axis.find_all(each, place) for axis, each in zip(names, texts, strict=True))
    items, locations = names
    layout = np.full(problem.m, -1)
    layout[named[::-1]] = places[::-1]
    for index in np.flatnonzero(layout[named] != places)[:1]:
        raise InputError(
            f"{place(index)}: {items.axis.name(named[index].item())} is placed a second time"
        )
    rows = np.sort(np.unique(named, True)[1])
    if problem.capacity is None and (shared := first_shared(places[rows])):
        both, later = items.axis.names(named[rows[list(shared)]].tolist()), rows[shared[1]]
        location = locations.axis.name(places[later].item())
        raise InputError(f"{place(later)}: {both} cannot both be at {location}")
    if missing := np.flatnonzero(layout < 0).tolist():
        raise InputError(f"{source} gives no location for {items.axis.names(missing)}")
    return layout


def _counts_from_one(named: list[str], count: int) -> bool:
    return bool(named) and {whole(clean(item)) for item in named} == set(range(1, count + 1))


def _columns(sheet: Sheet, items: Names, locations: Names) -> tuple[Sheet, int, int]:
    """The rows of placements, the items' column and the locations' column."""
    # A lone cell that names no item is a title, a comment or a footnote.
    kept = np.count_nonzero(sheet.codes, axis=1) > 1
    for lone in np.flatnonzero(~kept):
        kept[lone] = _first(sheet.row(lone), items) is not None
    sheet = sheet.part(kept)
    rows = [sheet.row(index) for index in range(min(len(sheet), _MOST_TITLE_ROWS))]
    for index, row in enumerate(rows):
        words = [" ".join(heading(cell)) for cell in row.cells]
        if "item" in words and "location" in words:
            return sheet.part(slice(index + 1, None)), words.index("item"), words.index("location")
    for index, row in enumerate(rows):
        left = _first(row, items)
        if left is not None and _first(row, locations, skipping=left) is not None:
            body = sheet.part(slice(index, None))
            header = rows[index - 1] if index else Row(0, [])
            return body, *_by_content(body, header, items, locations)
    return sheet.part(slice(int(len(sheet) > 1), None)), 0, 1


def _by_content(body: Sheet, header: Row, items: Names, locations: Names) -> tuple[int, int]:
    """Where locations go by number, a column of other numbers could pass for them."""
    rows = [body.row(index) for index in range(min(len(body), _ROWS_JUDGED))]

    def naming(names: Names, columns: list[int]) -> list[int]:
        most = [
            at for at in columns if 2 * sum(_names(row[at], names) for row in rows) >= len(rows)
        ]
        return most or [at for at in columns if _names(rows[0][at], names)] or columns[:1]

    def numbers_the_rows(column: int) -> bool:
        numbers = [whole(clean(row[column])) for row in rows]
        return any(numbers == list(range(first, first + len(rows))) for first in (0, 1))

    columns = body.filled_columns()
    # pandas writes its index first, under no heading.
    if len(columns) > 2 and numbers_the_rows(0) and not header[0] and header[1] and header[2]:
        columns = columns[1:]
    headed = [at for at in columns if heading(header[at]) == ["location"]][:1]
    left = naming(items, [at for at in columns if at not in headed])[0]
    others = naming(locations, headed or [at for at in columns if at != left])
    right, *rivals = [at for at in others if at > left or not numbers_the_rows(at)] or others
    if rivals:
        body.reading.note(
            f"the locations were taken from column {body.column_number(right)}; "
            "if another holds them, head it 'location'"
        )
    return left, right


def _names(cell: str, names: Names) -> bool:
    return names.get(plain_text(cell)) is not None


def _first(row: Row, names: Names, skipping: int | None = None) -> int | None:
    for column, cell in enumerate(row.cells):
        if column != skipping and _names(cell, names):
            return column
    return None
