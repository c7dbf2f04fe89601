"""Solutions as a table of item and location, by label or by 0-based index."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._input.headings import heading, is_total
from qaprs._io.cells.numerals import DASHES, whole
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.output import csv_text, plain_text
from qaprs._io.solutions.solution import Placements
from qaprs._io.tables.labels import Names
from qaprs._io.text import clean
from qaprs._problem import Problem

_MOST_TITLE_ROWS = 100
_ROWS_JUDGED = 200
# Bare, these could be taken for padding or for the separator.
_NEEDS_QUOTES = re.compile(r"^\s|[;|\t]")
_ESCAPE = re.compile(r"\\(?:x[\da-f]{2}|u[\da-f]{4}|U00(?:0[\da-f]|10)[\da-f]{4})")


def render(problem: Problem, permutation: Sequence[int]) -> str:
    text, (items, locations) = io.StringIO(), Names.both(problem)
    rows: Any = enumerate(permutation)
    delicate = False
    if items.labels is not None or locations.labels is not None:
        named, places = (_spelt(each, csv_text, _through_text) for each in (items, locations))
        rows = list(zip(named, map(places.__getitem__, permutation), strict=True))
        delicate = any(map(_NEEDS_QUOTES.search, chain.from_iterable(rows)))
    writer = csv.writer(text, quoting=csv.QUOTE_ALL if delicate else csv.QUOTE_MINIMAL)
    writer.writerows(chain([("item", "location")], rows))
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"


def workbook_names(problem: Problem, shown: Callable[[str], str]) -> list[list[str]]:
    """The items and the locations, for a sheet that can be read back."""
    return [_spelt(names, shown, _through_workbook) for names in Names.both(problem)]


def _spelt(names: Names, shown: Callable[[str], str], kept: Callable[[str], str]) -> list[str]:
    """Each name as `shown`, or with escapes if what is `kept` of that would not lead back to it."""
    if names.labels is None:
        return names.texts
    cells = list(map(shown, names.texts))
    found = names.indices([_meant(kept(cell), names) for cell in cells])
    blank = np.array([not clean(kept(cell)) for cell in cells], np.bool_)
    for at in np.flatnonzero(blank | (found != np.arange(names.size))):
        plain = re.sub(
            r"[^A-Za-z0-9\x80-\U0010ffff]", lambda c: f"\\x{ord(c[0]):02x}", names.texts[at]
        )
        cells[at] = plain.encode("ascii", "backslashreplace").decode()
    return cells


def _through_workbook(cell: str) -> str:
    """Spreadsheets have escapes of their own."""
    return "" if re.search(r"_x[\da-fA-F]{4}_|x005F_", cell) else clean(cell)


def _through_text(cell: str) -> str:
    cell = cell.encode(errors="backslashreplace").decode()
    return "" if "\0" in cell else re.sub("\r\r?\n|\r", "\n", cell)


def _meant(cell: str, names: Names) -> str:
    """Less what writing has added, unless it is a name only as it stands."""
    if "\\" not in cell and not cell.startswith("'"):
        return cell
    text = _ESCAPE.sub(lambda escape: chr(int(escape[0][2:], 16)), plain_text(cell))
    return cell if names.get(text) is None and names.get(cell) is not None else text


def placements(sheet: Sheet, items: Names, locations: Names) -> Placements:
    sheet, left, right = _columns(sheet, items, locations)
    if len(sheet):
        sheet.used(sheet.lines[0], sheet.lines[-1])
    if max(left, right) >= sheet.codes.shape[1]:
        raise InputError(f"{sheet.name} needs two columns, of items and of their locations")
    # The other rows are unused locations, and totals.
    idle = (cell for cell in sheet.words if cell in DASHES or (cell.isalpha() and is_total(cell)))
    codes = [sheet.words.index(cell) for cell in idle if items.get(cell) is None]
    codes += [] if items.labels and "" in items.labels else [0]
    sheet = sheet.part(~np.isin(sheet.codes[:, left], codes))
    named, places = (
        [_meant(sheet.words[code], names) for code in sheet.codes[:, at].tolist()]
        for at, names in ((left, items), (right, locations))
    )
    sheet.part(columns=sorted([left, right])).note_hidden()
    return Placements(named, places, lambda at: sheet.place(sheet.lines[at]), sheet.reading)


def _columns(sheet: Sheet, items: Names, locations: Names) -> tuple[Sheet, int, int]:
    """The rows of placements, the items' column and the locations' column."""
    # A lone cell that names no item is a title, a comment or a footnote.
    kept = np.count_nonzero(sheet.codes, axis=1) > 1
    for lone in np.flatnonzero(~kept):
        kept[lone] = bool(_naming(sheet.row(lone), items))
    sheet = sheet.part(kept)
    rows = [sheet.row(index) for index in range(min(len(sheet), _MOST_TITLE_ROWS))]
    for index, row in enumerate(rows):
        words = [" ".join(heading(cell)) for cell in row.cells]
        if "item" in words and "location" in words:
            return sheet.part(slice(index + 1, None)), words.index("item"), words.index("location")
    for index, row in enumerate(rows):
        if (lefts := _naming(row, items)) and (rights := _naming(row, locations) - {min(lefts)}):
            # The first rows may be of items that have no flow, or that are new.
            while index and (
                rights & _naming(rows[index - 1], locations)
                or lefts & _naming(rows[index - 1], items)
            ):
                index -= 1
            body, header = sheet.part(slice(index, None)), rows[index - 1] if index else Row(0, [])
            return body, *_by_content(body, header, items, locations)
    return sheet.part(slice(int(len(sheet) > 1), None)), 0, 1


def _by_content(body: Sheet, header: Row, items: Names, locations: Names) -> tuple[int, int]:
    """Where locations go by number, a column of other numbers could pass for them."""
    rows = [body.row(index) for index in range(min(len(body), _ROWS_JUDGED))]

    def naming(names: Names, columns: list[int]) -> list[int]:
        found = Counter(at for row in rows for at in _naming(row, names))
        most = [at for at in columns if 2 * found[at] >= len(rows)]
        return most or [at for at in columns if found[at]] or columns[:1]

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


def _naming(row: Row, names: Names) -> set[int]:
    """The columns whose cells are among the names."""
    return {at for at, cell in enumerate(row.cells) if names.get(_meant(cell, names)) is not None}
