"""Finds a list's header, and where its records begin and end."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.headings import MOST_TITLE_ROWS
from qaprs._io.cells import numerals
from qaprs._io.cells.numerals import FAILED_NUMBER
from qaprs._io.cells.sheet import Indices, Row, Sheet
from qaprs._io.tables.lists.records import Column, Records, kind_of, pattern

_ROWS_SAMPLED = 200


def records(
    sheet: Sheet, heads: Callable[[Row], bool] | None = None, *, footnotes: bool = True
) -> Records:
    """Less titles, a row of units, repeats of the header and footnotes.

    `heads` knows the header if it sees it. Without `footnotes`, a name may have a row to itself,
    so a closing line is a footnote only if it stands apart or reads as a sentence.
    """
    filled = np.count_nonzero(sheet.codes, axis=1)
    sheet, filled = (
        (sheet, filled) if filled.all() else (sheet.part(filled > 0), filled[filled > 0])
    )
    top = _Top(sheet, filled)
    at = next((at for at, row in enumerate(top.rows) if heads and heads(row)), None)
    at = top.header() if at is None else at
    start = top.first_record() if at is None else at + 1 + top.gives_units(at + 1)
    start -= at is None and top.is_a_name(start - 1)
    for index in range(start):
        if index != at and (top.is_record(index) or numerals.is_number(top.rows[index].filled[0])):
            sheet.skip(top.rows[index])
    header, body = None if at is None else top.rows[at], sheet.part(slice(start, None))
    if header and _lacks_a_heading_for_the_index(header, body):
        header = Row(header.line, ["", *header.cells])
    kept = np.ones(len(body), np.bool_)
    pages = []
    if at is not None:
        kept = (body.codes != sheet.codes[at]).any(axis=1)
        after_gap = np.diff(body.row_numbers, prepend=sheet.row_numbers[at]) > 1
        after_gap[1:] |= filled[start:-1] == 1
        pages = body.lines[~kept & after_gap].tolist()
    for index in range(len(body) - 1, 0, -1):
        if filled[start + index] >= top.fewest:
            break
        apart = body.row_numbers[index] - body.row_numbers[index - 1] > 1
        cell = body.row(index).filled[0]
        foreign = footnotes and not (body.row(index)[top.first.index] and top.first.is_like(cell))
        if foreign or apart or re.search(r": |(?: \S+){5}|^\*|^\W+$", cell):
            kept[index] = False
            body.skip(body.row(index))
    cells = body.row(0).filled if len(body) == 1 and header is None else []
    if not kept.any() or (len(cells) > 2 and all(map(_is_heading, cells))):
        raise InputError(f"{sheet.name} has a header, but lists nothing under it")
    return Records(body if kept.all() else body.part(kept), header, tuple(pages))


def _lacks_a_heading_for_the_index(header: Row, body: Sheet) -> bool:
    """As R writes a table, and as pandas prints one."""
    width = len(header.cells)
    longer = len(body) > 1 and (body.lengths == width + 1).all() and body.codes[:, width].all()
    indexed = longer and len(np.unique(body.codes[:, 0])) == len(body)
    counts = indexed and numerals.whole(body.row(0)[0]) in (0, 1)
    return bool(counts or (indexed and body.separator == " " and headings.axes(header.cells)))


class _Top:
    """Judges a sheet's first rows by what the columns hold further down."""

    def __init__(self, sheet: Sheet, filled: NDArray[Any]) -> None:
        self.sheet = sheet
        self.rows = [sheet.row(index) for index in range(min(len(sheet), MOST_TITLE_ROWS))]
        self.fewest = 2 if 4 * np.count_nonzero(filled > 1) > len(filled) else 1
        sample = sheet.part(np.flatnonzero(filled >= self.fewest)[-_ROWS_SAMPLED:])
        columns = Records(sample, None).columns
        self.dense = [column.index for column in columns if 2 * column.filled >= len(sample)]
        self.first = columns[0] if columns else Column(sample, 0, "")
        self.typed = [column.index for column in columns if column.kind in ("number", "date")]

    def header(self) -> int | None:
        best, rank, seen = None, (False, 0), 0
        for index, row in enumerate(self.rows):
            announces = self._announces(index)
            if announces or (seen < 2 and self._heads(index)):
                # "Trips from, to" may be a title above the true header.
                own = (announces and len(row.filled) >= min(len(self.dense), 3), len(row.filled))
                if own > rank or (own == rank and not announces):
                    best, rank = index, own
            elif self.is_record(index):
                seen += 1
                whole = len(row.filled) >= len(self.dense)
                if best is not None or seen > 3 or (whole and self._recurs(index)):
                    break
        return best

    def first_record(self) -> int:
        return next(filter(self.is_record, range(len(self.rows))), 0)

    def is_a_name(self, index: int) -> bool:
        """Whether the only row above a list of bare pairs is an item, and no title."""
        row, touching = self.rows[index], np.diff(self.sheet.row_numbers[:2]).tolist() == [1]
        alone = index == 0 and touching and len(row.filled) == 1 and len(self.dense) == 2
        return alone and self.first.kind == "text" and self.first.is_like(row.filled[0])

    def is_record(self, index: int) -> bool:
        row = self.rows[index]
        if len(row.filled) < self.fewest or self._counts_the_rest(index):
            return False
        if not self.typed or self._recurs(index):
            return True
        return any(row[column] and not _is_heading(row[column]) for column in self.typed)

    def gives_units(self, index: int) -> bool:
        """A second header row has no name and no number. It may be a mere rule."""
        if index >= len(self.rows) or not self.dense:
            return False
        row = self.rows[index]
        ruled = not "".join(row.cells).strip("-:=\u2013\u2014")
        return ruled or not (row[self.dense[0]] or self.is_record(index))

    def _counts_the_rest(self, index: int) -> bool:
        """As `nodes edges` does above a list of edges."""
        numbers = list(map(numerals.whole, self.rows[index].filled))
        rest = len(self.sheet) - 1 - index
        if index > 1 or None in numbers or numbers[-1] != rest or rest < 3:
            return False
        names = len(np.unique(self.sheet.codes[index + 1 :, :2]))
        return len(numbers) < len(self.dense) or (rest > 5 and numbers == [names, rest])

    def _announces(self, index: int) -> bool:
        row = self.rows[index]
        if headings.announced_kind(row.cells) is None:
            return False
        # Items may be called Start and End, and a column may be headed 2024.
        return not any(map(numerals.is_number, row.filled)) or (
            all(re.fullmatch(r"20\d\d|.*\D.*", cell) for cell in row.filled)
            and not self._recurs(index)
        )

    def _heads(self, index: int) -> bool:
        """Whether it has words where numbers follow, or else names that never come again."""
        row = self.rows[index]
        if len(row.filled) < self.fewest or index == len(self.sheet) - 1:
            return False
        most = self.sheet.lengths[index + 1 :].max()
        unindexed = _lacks_a_heading_for_the_index(row, self.sheet.part(slice(index + 1, None)))
        if self.sheet.separator == " " and not (unindexed or row.width in (len(self.dense), most)):
            return False
        above = [row[column] for column in self.typed if row[column]]
        words = [cell for cell in above if _is_heading(cell)]
        if 2 * len(words) > len(above) or (words and len(above) < len(row.filled)):
            known = any(headings.fit(word, headings.QUANTITY | headings.DISTANCE) for word in words)
            return known or not self._recurs(index)
        if self.typed and not (above and all(re.fullmatch(r"20\d\d", cell) for cell in above)):
            return False
        if self._recurs(index, even_whole=True):
            return False
        below = np.delete(self.sheet.codes[index + 1 :][:_ROWS_SAMPLED], self.typed, axis=1)
        below = below[below > 0]
        # Dept 1 and Dept 2 above are of another pattern than any name.
        patterns = {pattern(self.sheet.words[code]) for code in below.tolist()}
        own = {pattern(cell) for cell in row.filled}
        strange = own.isdisjoint(patterns) and (
            len(patterns) == 1
            or len(own) < len(row.filled)
            or (all("0" in each for each in patterns) and "0" not in "".join(own))
        )
        # Programs write edges with no header, and the first may be apart from all the others.
        written = self.sheet.separator == " " or headings.EDGES.search(self.sheet.name)
        logged = len(np.unique(self.sheet.codes[:_ROWS_SAMPLED], axis=0)) < 0.8 * min(
            len(self.sheet), _ROWS_SAMPLED
        )
        lonely = (written and not logged and len(row.filled) == 2) or any(
            "0" in each for each in own & patterns
        )
        repeated = len(below) > 7 and float(np.mean(self._counts[below] > 1)) > 0.8 and not lonely
        known = all(map(headings.is_usual, row.filled)) and len(row.filled) > 1
        # Hall A and Hall B head no columns of other halls, nor do a and b those of other letters.
        stems = {
            each[: max(len(row[0]) - 2, 0)]
            for each in patterns
            if (len(each) < 2) == (len(row[0]) < 2)
        }
        twins = headings.are_twins(row[0], row[1]) and pattern(row[0])[:-2] not in stems
        coded = all("0" in each for each in patterns)
        return known or repeated or twins or (strange and (coded or len(below) > 5))

    @cached_property
    def _counts(self) -> Indices:
        return np.bincount(self.sheet.codes.ravel())

    def _recurs(self, index: int, even_whole: bool = False) -> bool:
        """Whether one of its names comes again, other than in a repeat of the whole row."""
        codes, words = self.sheet.codes, self.sheet.words
        own = Counter(code for code in np.delete(codes[index], self.typed).tolist() if code)
        again = {c: n for c, n in own.items() if self._counts[c] > n and numerals.is_text(words[c])}
        if not again or even_whole:
            return bool(again)
        copies = np.count_nonzero((codes == codes[index]).all(axis=1))
        return any(self._counts[code] > copies * count for code, count in again.items())


def _is_heading(cell: str) -> bool:
    return (
        kind_of(cell) == "text"
        and cell not in numerals.DASHES
        and not FAILED_NUMBER.fullmatch(cell)
    )
