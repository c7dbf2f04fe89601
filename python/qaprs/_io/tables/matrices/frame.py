"""Finds a matrix by the names that it has on both sides, and cuts away what surrounds them."""

from dataclasses import replace
from typing import Any

import numpy as np

from qaprs._input import headings
from qaprs._input.headings import MOST_TITLE_ROWS
from qaprs._io.cells import numerals
from qaprs._io.cells.numerals import Label, is_word
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.options import Request
from qaprs._io.reading import UNUSED
from qaprs._io.tables import ratings
from qaprs._io.tables.labels import loosely
from qaprs._io.tables.matrices.outline import Outline

_MOST_BANNERS = 3
_SAMPLED = 100


def find(sheet: Sheet, request: Request) -> Outline | None:
    filled = sheet.filled_columns()
    last = [row[filled[-1]] for row in sheet.rows[-_SAMPLED:]]
    found = _from_the_left(sheet, request)
    # Where people write from right to left, the names may stand on the right.
    if found is None and sheet.separator != " " and 2 * sum(map(is_word, last)) > len(last):
        return _from_the_left(sheet.mirrored(), request)
    return found


def _from_the_left(sheet: Sheet, request: Request) -> Outline | None:
    starts = sheet.filled_columns()[: _MOST_BANNERS + 1]
    sheet = _named_by_number(sheet, starts)
    sides = {column: [loosely(row[column]) for row in sheet.rows] for column in starts}
    bannered = (
        len({row[starts[0]] for row in sheet.rows if row.width > 2 and is_word(row[starts[0]])})
        == 1
    )
    frames = [
        (at, column, shared)
        for at, header in enumerate(sheet.rows[:MOST_TITLE_ROWS])
        for column, keys in sides.items()
        if (
            shared := _shared_columns(
                header, column, keys[at + 1 :], bannered and column > starts[0]
            )
        )
        # If the names began further up, this row is one of a list.
        if {loosely(header[each]) for each in shared}.isdisjoint(keys[:at])
    ]
    if not frames:
        return None
    # Banners that group the items may stand on both sides too.
    at, column, shared = max(frames, key=lambda frame: len(frame[2]))
    header, down = sheet.rows[at], sides[column][at + 1 :]
    across = set(map(loosely, header.cells[column:])) - {""}
    body = sheet.rows[at + 1 :]
    named = [row for row, key in zip(body, down, strict=True) if key in across]
    scale, chart = request.dialect.ratings, sheet.part(slice(at, None))
    cells = [row[each] for row in named[:_SAMPLED] for each in shared]
    # A triangle may have most of its entries in a row and a column that are on one side only.
    top = [cell for row in body[: len(shared)] for cell in row.cells[column + 1 : shared[-1] + 2]]
    rated = _are_ratings(cells, scale) or _are_ratings(top, scale)
    if rated and len(named) == len(across.intersection(down)):
        return _rated(chart, column, request)
    if not any(map(numerals.is_number, top + cells)):
        return None
    if sheet.separator == " " or 4 * sum(map(is_word, cells)) > sum(map(bool, cells)):
        return None
    # Beside bare numbers, "2 shifts" is a remark.
    measured = numerals.Measured in map(type, cells)
    return _trimmed(
        chart,
        column,
        lambda cell: numerals.is_number(cell) and (measured or type(cell) is not numerals.Measured),
    )


def _named_by_number(sheet: Sheet, starts: list[int]) -> Sheet:
    """Columns headed 1, 2, 3 stand for the rows in turn, if that leaves the diagonal empty."""
    for at, header in enumerate(sheet.rows[:MOST_TITLE_ROWS] if sheet.separator != " " else ()):
        for column in (column for column in starts if header[column + 1] == "1"):
            labels = [cell for cell in header.cells[column + 1 :] if cell.isdigit()]
            n, body = len(labels), sheet.rows[at + 1 :][: len(labels)]
            counted = n == len(body) > 2 and labels == [str(number + 1) for number in range(n)]
            if counted and all(
                is_word(row[column])
                and not row[column].isdigit()
                and row[column + 1 + index] in numerals.DIAGONAL_BLANKS | {"0"}
                for index, row in enumerate(body)
            ):
                codes = sheet.codes.copy()
                codes[at, column + 1 :][:n] = codes[at + 1 :, column][:n]
                return replace(sheet, codes=codes)
    return sheet


def _shared_columns(header: Row, column: int, down: list[str], indented: bool) -> list[int]:
    """Those whose labels name rows too, if there are too many of them for chance."""
    corner, known = header[column], set(down) - {""}
    if any(map(numerals.is_number, header.cells[: column + 1])) or isinstance(corner, Label):
        return []
    labels = {
        at: cell
        for at, cell in enumerate(header.cells[: column + _SAMPLED])
        if at > column and cell
    }
    shared = [at for at, cell in labels.items() if loosely(cell) in known]
    if len(shared) < 2:
        return []
    numbered = not any(is_word(labels[at]) for at in shared)
    if numbered:
        # Other numbers that are labels have been marked, but those beside a banner have not.
        if not indented or len({labels[at] for at in shared}) < len(shared):
            return []
    elif any(numerals.is_number(cell) for at, cell in labels.items() if at not in shared):
        return []
    sure = not numbered and headings.announced_kind(header.cells) is None
    size = (min if sure else max)(len(labels), min(len(known), _SAMPLED))
    return shared if 2 * len(shared) + sure > size else []


def _are_ratings(cells: list[str], scale: Any) -> bool:
    found = ratings.letters([cell for cell in cells if cell.strip("0.,")], scale)
    return len(found) > 1 and not (
        set(found) == {"X"} and len(found) ** 2 <= len(cells) and scale is None
    )


def _rated(sheet: Sheet, column: int, request: Request) -> Outline:
    def is_rating(cell: str) -> bool:
        return ratings.letter(cell, request.dialect.ratings) is not None

    if sheet.separator == " " and sheet.lengths[0] < sheet.lengths[1]:
        # White space leaves no room for an empty corner.
        sheet = replace(sheet, codes=sheet.codes.copy(), lengths=sheet.lengths.copy())
        sheet.codes[0], sheet.lengths[0] = np.roll(sheet.codes[0], 1), sheet.lengths[0] + 1
    sheet = _trimmed(sheet, column, is_rating).sheet
    cells = np.ones(sheet.codes.shape, np.bool_)
    cells[0], cells[:, 0] = False, False
    own = {loosely(label): at for at, label in enumerate(sheet.rows[0].cells)}
    for index, row in enumerate(sheet.rows[1:], 1):
        at = own.get(loosely(row[0]), 0)
        cells[index, at] &= row[at] not in numerals.DIAGONAL_BLANKS
    return _outline(ratings.as_numbers(sheet, cells, request))


def _trimmed(sheet: Sheet, column: int, is_entry: Any) -> Outline:
    """Less banners, remarks and spacers: lines that have no entries and name no item."""
    header, *body = sheet.rows
    across, down = (
        set(map(loosely, side)) - {""}
        for side in (header.cells[column + 1 :], [row[column] for row in body])
    )
    across |= {loosely(header[column])} & down
    rows = np.ones(len(sheet), np.bool_)
    for index, row in enumerate(body, 1):
        cells = row.cells[column + 1 :]
        if loosely(row[column]) not in across and not any(map(is_entry, cells)):
            rows[index] = False
            if row[column]:
                sheet.skip(row, "no entries")
    body = [row for row, kept in zip(body, rows[1:], strict=True) if kept]
    columns = np.arange(sheet.codes.shape[1]) >= column
    for at in range(len(columns)):
        if at != column and (at < column or loosely(header[at]) not in down):
            cells = [row[at] for row in body if row[at] not in numerals.BLANKS]
            entered = 2 * sum(map(is_entry, cells)) > len(cells)
            # A header may lack its corner, and then ends one column early.
            columns[at] &= entered or (at == header.width and not cells and bool(header[column]))
            if not columns[at] and (cells or header[at]):
                sheet.skip_column(at, header[at] or cells[0], UNUSED)
    return _outline(sheet.part(rows, columns))


def _outline(sheet: Sheet) -> Outline:
    header, *body = [row for row in sheet.rows if row.width]
    return Outline(sheet, header, body, labelled=True)
