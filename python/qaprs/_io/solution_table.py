"""Solutions as a table of item and location, by label or by 0-based index."""

import csv
import io
import re
from collections.abc import Sequence

from qaprs._errors import InputError
from qaprs._io.headings import heading
from qaprs._io.labels import Names
from qaprs._io.numerals import whole
from qaprs._io.output import csv_text, plain_text
from qaprs._io.sheet import Row, Sheet
from qaprs._io.solution import Solution, evaluated
from qaprs._io.text import clean
from qaprs._problem import Problem

_Placement = tuple[str, str, str]
# Bare, these could be taken for padding or for the separator.
_NEEDS_QUOTES = re.compile(r"^\s|[;|\t]")


def render(problem: Problem, permutation: Sequence[int]) -> str:
    text = io.StringIO()
    pairs = problem._assignment(permutation).items()
    rows = [[csv_text(str(label)) for label in pair] for pair in pairs]
    delicate = any(_NEEDS_QUOTES.search(cell) for row in rows for cell in row)
    writer = csv.writer(text, quoting=csv.QUOTE_ALL if delicate else csv.QUOTE_MINIMAL)
    writer.writerows([["item", "location"], *rows])
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"


def parse(sheet: Sheet, problem: Problem) -> Solution:
    items = Names("item", problem.m, problem.items)
    locations = Names("location", problem.n, problem.locations)
    rows, left, right = _columns(sheet, items, locations)
    pairs = [(sheet.place(row), plain_text(row[left]), plain_text(row[right])) for row in rows]
    pairs = [pair for pair in pairs if pair[1]]  # The others are unused locations.
    notes = []
    numbers = {whole(clean(item)) for _, item, _ in pairs}
    if problem.items is None and pairs and numbers == set(range(1, problem.m + 1)):
        notes.append("the file counts from 1; tables usually count from 0")
        items = Names("item", problem.m, [str(index + 1) for index in range(problem.m)])
        if problem.locations is None:
            locations = Names("location", problem.n, [str(index + 1) for index in range(problem.n)])
    return evaluated(problem, from_placements(pairs, items, locations, sheet.name), None, notes)


def from_placements(
    pairs: Sequence[_Placement], items: Names, locations: Names, name: str
) -> list[int]:
    """Each of `pairs` is a place in the file, an item and its location."""
    placed: dict[int, int] = {}
    holders: dict[int, int] = {}
    for where, item_text, location_text in pairs:
        item, location = items.find(item_text, where), locations.find(location_text, where)
        if placed.setdefault(item, location) != location:
            raise InputError(f"{where}: {items.axis.name(item)} is placed a second time")
        if holders.setdefault(location, item) != item:
            both = items.axis.names([holders[location], item])
            raise InputError(f"{where}: {both} cannot both be at {locations.axis.name(location)}")
    if missing := [item for item in range(items.axis.size) if item not in placed]:
        raise InputError(f"{name} gives no location for {items.axis.names(missing)}")
    return [placed[item] for item in range(items.axis.size)]


def _columns(sheet: Sheet, items: Names, locations: Names) -> tuple[list[Row], int, int]:
    """The rows of placements, the items' column and the locations' column."""
    # A lone cell that names no item is a title, a comment or a footnote.
    rows = [row for row in sheet.rows if len(row.filled) > 1 or _first(row, items) is not None]
    for index, row in enumerate(rows):
        words = [heading(cell) for cell in row.cells]
        if "item" in words and "location" in words:
            return rows[index + 1 :], words.index("item"), words.index("location")
    for index, row in enumerate(rows):
        left = _first(row, items)
        right = _first(row, locations, skipping=left)
        if left is not None and right is not None:
            return rows[index:], left, right
    return rows[1:] or rows, 0, 1


def _first(row: Row, names: Names, skipping: int | None = None) -> int | None:
    for column, cell in enumerate(row.cells):
        if column != skipping and names.get(plain_text(cell)) is not None:
            return column
    return None
