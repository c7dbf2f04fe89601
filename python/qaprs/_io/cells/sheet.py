"""A grid of text cells, whatever kind of file they came from."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.numbers import Numbers
from qaprs._input.wording import listing
from qaprs._io.cells import numerals, units
from qaprs._io.chart import check_size
from qaprs._io.reading import Omission, Reading
from qaprs._io.text import clean, quoted

# There is room for labels, totals and margins beside the largest matrix.
MAX_SIDE = _native.MAX_SIZE + 50

Indices: TypeAlias = NDArray[np.intp]
_Codes: TypeAlias = NDArray[np.int32]
# The row's number in a spreadsheet, the line that it starts on, and its cells.
Record: TypeAlias = tuple[int, int, Sequence[str]]
# A sheet's words, the codes of all its rows end to end, and their lengths, lines and row numbers.
Cells: TypeAlias = tuple[list[str], _Codes, _Codes, _Codes, _Codes]


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def indent(self) -> int:
        """The number of empty cells before the first filled one."""
        return next((index for index, cell in enumerate(self.cells) if cell), 0)

    @property
    def width(self) -> int:
        """The number of cells up to the last filled one."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


@dataclass(frozen=True)
class Sheet:
    """Each distinct text is kept once, so that a long column costs little to hold or to judge.

    Attributes:
        words: The distinct texts. The first is the empty one.
        codes: Each cell's index in `words`.
        lengths: How many cells the file gave each row, empty ones too.
        lines, row_numbers, column_numbers: Where the rows and columns are in the file, from 1.
        separator: " " for any white space, and None for a file that is not text.
        hidden: The numbers of the rows and of the columns that a workbook hides.
        titles: The text of comments, by line.
    """

    reading: Reading
    words: list[str]
    codes: _Codes
    lengths: _Codes
    lines: _Codes
    row_numbers: _Codes
    column_numbers: Indices
    separator: str | None = None
    decimal: str | None = None
    hidden: tuple[Sequence[int], Sequence[int]] = ((), ())
    titles: dict[int, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.reading.source

    def __len__(self) -> int:
        return len(self.codes)

    def row(self, index: Any) -> Row:
        codes = self.codes[index, : self.lengths[index]].tolist()
        return Row(int(self.lines[index]), list(map(self.words.__getitem__, codes)))

    @cached_property
    def rows(self) -> list[Row]:
        """As many as a matrix can have. Longer tables are read by column."""
        if len(self.words) > self.codes[:MAX_SIDE].size:
            return [self.row(index) for index in range(min(len(self), MAX_SIDE))]
        words = np.array(self.words, object)
        top = zip(self.lines[:MAX_SIDE].tolist(), self.codes, self.lengths, strict=False)
        return [Row(line, words[codes[:length]].tolist()) for line, codes, length in top]

    def filled_columns(self) -> list[int]:
        """A glance at the first rows settles most."""
        filled: Any = self.codes[:100].any(axis=0)
        filled[~filled] = self.codes[100:, ~filled].any(axis=0)
        return [*np.flatnonzero(filled).tolist()]

    def part(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Sheet":
        """Some of the rows and columns, each chosen by a slice or a mask."""
        kept = np.arange(self.codes.shape[1])[columns]
        return replace(
            self,
            codes=self.codes[rows][:, columns],
            lengths=np.searchsorted(kept, self.lengths[rows]).astype(np.int32),
            lines=self.lines[rows],
            row_numbers=self.row_numbers[rows],
            column_numbers=self.column_numbers[columns],
        )

    def mirrored(self) -> "Sheet":
        lengths = np.full_like(self.lengths, self.codes.shape[1])
        numbers = self.column_numbers[::-1]
        return replace(self, codes=self.codes[:, ::-1], lengths=lengths, column_numbers=numbers)

    def afresh(self) -> "Sheet":
        """For another attempt at reading, which keeps only what opening the file noted."""
        notes = list(self.reading.notes)
        fresh = replace(self.reading, details=[], columns={}, left_out=[], notes=notes)
        return replace(self, reading=fresh)

    def place(self, line: Any, column: int | None = None) -> str:
        where = f"{self.name}, {'row' if self.separator is None else 'line'} {line}"
        return where if column is None else f"{where}, column {self.column_number(column)}"

    def column_number(self, column: int) -> int:
        beyond = max(column + 1 - len(self.column_numbers), 0)
        return int(self.column_numbers[column - beyond]) + beyond

    def row_number(self, line: Any) -> int:
        return int(self.row_numbers[np.searchsorted(self.lines, np.int32(line))])

    def skip(self, row: Row, why: str = "no part of the table") -> None:
        text = (row.filled or [""])[0] if len(row.filled) > 3 else " ".join(row.filled)
        self.reading.left_out.append(Omission("row", self.row_number(row.line), text, why))

    def skip_column(self, column: int, heading: str, why: str) -> None:
        omission = Omission("column", self.column_number(column), str(heading), why)
        self.reading.left_out.append(omission)

    def used(self, first_line: Any, last_line: Any) -> None:
        self.reading.rows = self.row_number(first_line), self.row_number(last_line)

    def note_hidden(self) -> None:
        """They count, as they do in a spreadsheet's sums, though a filter may be what hid them."""
        reading = self.reading
        first, last = reading.rows or (0, 0)
        spans = (
            set(range(first, last + 1)) if self.hidden[0] else set(),
            set(map(self.column_number, self.filled_columns())),
        )
        for axis, hidden, span in zip(("row", "column"), self.hidden, spans, strict=True):
            span -= {omission.number for omission in reading.left_out if omission.axis == axis}
            if numbers := [str(number) for number in hidden if number in span]:
                which = f"hidden {axis}{'s' * (len(numbers) > 1)} {listing(numbers)}"
                reading.details.append(f"with the {which}")
                reading.note(f"{self.name}: read the {which} too; delete what should not count")

    def check_unsplit(self, row: Row, column: int) -> None:
        """For a row that should end at `column`. Digits after it may be the rest of its number."""
        start, rest = row[column], row[column + 1]
        if self.separator == "," and start[-1:].isdigit() and re.fullmatch(r"[\d.]+", rest):
            raise InputError(
                f"{self.place(row.line, column)}: {quoted(f'{start},{rest}')} could be one number "
                "or two; put quotes around any cell that holds the separator"
            )

    def numbers(self, rows: Sequence[Row], columns: Sequence[int]) -> Numbers:
        """The given cells as an array. All of them share one decimal mark and one unit."""
        if numerals.Measured in map(type, self.words):
            units.check_one(
                (cell, partial(self.place, row.line, column))
                for row in rows
                for cell, column in zip(_pick(row, columns), columns, strict=True)
            )
        picked = ((self.place(row.line), _pick(row, columns)) for row in rows)
        mark = self.decimal or numerals.decimal_mark(picked, self.separator)

        def parsed(row: Row) -> NDArray[Any]:
            cells = _pick(row, columns)
            return numerals.parse(cells, mark, lambda at: self.place(row.line, columns[at]))

        return np.stack(list(map(parsed, rows)))


def sheet_of(
    records: Iterable[Record],
    reading: Reading,
    separator: str | None = None,
    decimal: str | None = None,
    *,
    verbatim: bool = False,
) -> Sheet:
    """In a file that is not text, a stored 1.234 is kept apart from the doubtful text 1.234."""
    index: dict[Any, int] = defaultdict(count().__next__)
    code, typed = index.__getitem__, separator is None
    code((str, "") if typed else "")
    flat, facts = array("i"), array("i")
    for number, line, row in records:
        flat.extend(map(code, zip(map(type, row), row, strict=True) if typed else row))
        facts.extend((len(row), line, number))
    words = [key[1] for key in index] if typed else list(index)
    lengths, lines, numbers = np.frombuffer(facts, "i").reshape(-1, 3).T.copy()
    cells = words, np.frombuffer(flat, "i"), lengths, lines, numbers
    return sheet_of_cells(cells, reading, separator, decimal, verbatim)


def sheet_of_grid(words: list[str], grid: _Codes, reading: Reading, decimal: str | None) -> Sheet:
    """For a frame or an array, whose rows are all of one length."""
    lines = np.arange(1, len(grid) + 1, dtype=np.int32)
    cells = words, grid.ravel(), np.full_like(lines, grid.shape[1]), lines, lines
    return sheet_of_cells(cells, reading, None, decimal, False)


def sheet_of_cells(
    cells: Cells, reading: Reading, separator: str | None, decimal: str | None, verbatim: bool
) -> Sheet:
    """`verbatim` keeps the white space around cells."""
    words, codes, lengths, lines, numbers = cells
    if separator is not None and not verbatim:
        cleaned = list(map(str.strip if all(map(str.isascii, words)) else clean, words))
        words, codes = (words, codes) if cleaned == words else merged(cleaned, codes)
    grid = _as_grid(codes, lengths, lines, reading.source)
    columns = np.arange(1, grid.shape[1] + 1)
    words = words if verbatim else units.marked(words, grid)
    return Sheet(reading, words, grid, lengths, lines, numbers, columns, separator, decimal)


def merged(words: list[str], codes: _Codes) -> tuple[list[str], _Codes]:
    """For words that have been changed, so that some may now be the same."""
    index: dict[str, int] = defaultdict(count().__next__)
    becomes = np.fromiter(map(index.__getitem__, words), np.int32, len(words))
    return list(index), becomes[codes]


def _as_grid(codes: NDArray[Any], lengths: _Codes, lines: _Codes, name: str) -> _Codes:
    width = int(lengths.max(initial=1))
    if width > MAX_SIDE or len(lengths) * width > max(MAX_SIDE**2, 4 * len(codes)):
        # Spreadsheets may pad rows with thousands of empty cells.
        starts = np.cumsum(lengths) - lengths
        columns = np.arange(len(codes)) - np.repeat(starts, lengths)
        widest = int(np.where(codes, columns, 0).argmax())
        width, line = int(columns[widest]) + 1, lines[np.searchsorted(starts, widest, "right") - 1]
        limit = min(MAX_SIDE, max(MAX_SIDE**2, 4 * len(codes)) // len(lengths))
        if width > limit:
            check_size(width, "columns", f"{name}, line {line}", min(limit, _native.MAX_SIZE))
        codes = codes[columns < width]
        np.minimum(lengths, width, out=lengths)
    if len(codes) == len(lengths) * width:
        return codes.reshape(len(lengths), width)
    grid = np.zeros((len(lengths), width), np.int32)
    grid[np.arange(width) < lengths[:, None]] = codes
    return grid


def _pick(row: Row, columns: Sequence[int]) -> list[str]:
    if isinstance(columns, range) and columns.stop <= len(row.cells):
        return row.cells[columns.start : columns.stop]
    return [row[column] for column in columns]
