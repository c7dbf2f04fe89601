"""The separate tables of a sheet, and the words that stand above each."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from qaprs._input.headings import MOST_TITLE_ROWS, announced_kind, is_of
from qaprs._io.cells.numerals import DIAGONAL_BLANKS, is_number, is_word
from qaprs._io.cells.sheet import MAX_SIDE, Row, Sheet
from qaprs._io.tables.matrices.number_labels import is_plain

_MOST_TABLES = 20
_CELLS_JUDGED = 12


class Titled(NamedTuple):
    table: Sheet
    is_unlike_another: bool


def tables(sheet: Sheet) -> list[Sheet]:
    """What empty rows, empty columns and fresh headings part, less titles and lone cells."""
    found: list[Sheet] = []
    for strip in _side_by_side(sheet):
        for band in _stacked(strip):
            for block in map(_untitled, _side_by_side(band)):
                if np.count_nonzero(np.count_nonzero(block.codes, axis=1) > 1) > 1:
                    bare = not any(map(is_word, block.row(0).cells)) and block.row(0)[0]
                    found += (_squares(block) if bare else []) or [block]
                if len(found) > _MOST_TABLES:
                    return []
    return found


def _squares(sheet: Sheet) -> list[Sheet]:
    """The bare matrices among rows of other lengths. A long run of rows may hold several."""
    found, start = [], 0
    for n, run in groupby(sheet.rows, _count_of_entries):
        rows, at = [row.cells for row in run], 0
        while 1 < n <= len(rows) - at:
            fits = len(rows) == n > 3 or (is_plain(rows[at : at + n]) and (n > 2 or len(rows) < 5))
            found += [sheet.part(slice(start + at, start + at + n))] * fits
            at += n if fits else 1 if at < 3 else len(rows)
        start += len(rows)
    return [square.part(columns=square.codes.any(axis=0)) for square in found]


def without_sentences(sheet: Sheet) -> Sheet:
    """Less titles that a comma or white space has cut into cells, which look like rows."""
    filled = np.count_nonzero(sheet.codes[:MAX_SIDE], axis=1)
    start = 0
    for at in np.flatnonzero(filled[:MOST_TITLE_ROWS])[:-1].tolist():
        cells, widest = sheet.row(at).filled, filled[at + 1 :].max()
        words = " ".join(cells).split()
        prose = len(words) > 3 and sum(word.isalpha() and word.islower() for word in words) > 1
        cut = len(cells) < 3 or (sheet.separator == " " and not announced_kind(cells))
        apart = sheet.row_numbers[at + 1] > sheet.row_numbers[at] + 1
        own = [code for code in sheet.codes[at] if code and is_word(sheet.words[code])]
        misfit = apart or widest - len(cells) not in (0, sheet.separator == " ")
        if prose and cut and misfit and not np.isin(sheet.codes[at + 1 : MAX_SIDE, :2], own).any():
            start = at + 1
        elif len(cells) > 1:
            break
    return sheet.part(slice(start, None)) if start else sheet


def titled(sheet: Sheet, role: str) -> Titled | None:
    """The one table whose title names the role, unless another without a title may continue it."""
    short = np.flatnonzero(np.count_nonzero(sheet.codes[:MAX_SIDE], axis=1) < 5)
    words = {sheet.words[code] for code in np.unique(sheet.codes[short]).tolist()}
    if len(sheet) > MAX_SIDE or not any(
        is_of(role, t) for t in [*sheet.titles.values(), *filter(is_word, words)]
    ):
        return None
    found = [(table, _title(sheet, table), _form(table)) for table in tables(sheet)]
    own = [each for each in found if is_of(role, each[1])]
    others = [each for each in found if not is_of(role, each[1])]
    if len(own) != 1 or np.count_nonzero(sheet.codes.any(axis=1)) < len(own[0][0]) + 3:
        return None
    table, _, form = own[0]
    if any(not title and each == form for _, title, each in others):
        return None
    return Titled(table, any(title and each != form for _, title, each in others))


def _form(table: Sheet) -> list[bool]:
    return [*map(is_number, table.row(-1).filled[:2]), table.codes.shape[1] > 2]


def _title(sheet: Sheet, table: Sheet) -> str:
    """The nearest words in the three lines above a table, a comment included."""
    first, left = int(table.lines[0]), int(table.column_numbers[0])
    for line in range(first, first - 4, -1):
        rows = [sheet.row(at) for at in np.flatnonzero(sheet.lines == line) if line < first]
        cells = [cell for row in rows for cell in row.cells[left - sheet.column_numbers[0] :]]
        if words := sheet.titles.get(line) or " ".join(cells[: table.codes.shape[1]]).strip():
            return words
    return ""


def _count_of_entries(row: Row) -> int:
    return 0 if any(map(is_word, row.filled[:_CELLS_JUDGED])) else row.width


def _untitled(block: Sheet) -> Sheet:
    """Less the lines that are too short for a header, or that end as `flows :=` does."""
    counts, start = np.count_nonzero(block.codes, axis=1), 0
    for index, row in enumerate(block.rows[:-1]):
        worded = not any(map(is_number, row.filled))
        year = counts[index] == 1 < counts[index + 1] - 1
        short = worded and counts[index] < max(2, min(np.median(counts) - 1, 4))
        if short or year or row.filled[-1][-1] in ":=":
            start = index + 1
        elif not worded:
            break
    block = block.part(slice(start, None))
    return block.part(columns=slice(block.filled_columns()[-1] + 1))


def _side_by_side(sheet: Sheet) -> Iterator[Sheet]:
    edges = np.flatnonzero(np.diff(sheet.codes.any(axis=0), prepend=False, append=False))
    for left, right in edges.reshape(-1, 2):
        yield sheet.part(sheet.codes[:, left:right].any(axis=1), slice(left, right))


def _stacked(sheet: Sheet) -> Iterator[Sheet]:
    """A row of words begins a table, unless it has lost its number, or is an item with no flow."""
    starts = set((np.flatnonzero(np.diff(sheet.row_numbers) > 1) + 1).tolist())
    uses = np.bincount(sheet.codes[:, 0], minlength=1)
    header, numbered, across = None, False, list[str]()
    for index, row in enumerate(sheet.rows):
        year = (
            len(row.filled) == 1
            and 0 < index < len(sheet) - 1
            and sheet.codes[[index - 1, index + 1], 1:3].all()
        )
        cells = row.filled[:_CELLS_JUDGED]
        idle = numbered and set(cells[1:]) <= DIAGONAL_BLANKS
        idle = idle and (cells[0] in across or cells[0] in DIAGONAL_BLANKS)
        if idle or (not year and any(map(is_number, cells))):
            numbered = True
            continue
        across = row.filled if len(cells) > 2 else across
        spoilt = row[0] and uses[sheet.codes[index, 0]] > 2 and len(row.filled) > 1
        bracketed = len(cells) == 1 and cells[0][0] + cells[0][-1] == "[]"
        if row.filled == header or bracketed or (numbered and not spoilt):
            starts.add(index)
        header, numbered = header or (row.filled if len(row.filled) > 2 else None), False
    for top, bottom in pairwise([0, *sorted(starts)[: 10 * _MOST_TABLES], len(sheet)]):
        yield sheet.part(slice(top, bottom))
