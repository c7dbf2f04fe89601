"""Rows of text cells, whatever kind of file they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.numbers import Numbers
from qaprs._io import numerals
from qaprs._io.headings import is_total
from qaprs._io.text import notice, quoted

# There is room for labels, totals and margins beside the largest matrix.
MAX_COLUMNS = _native.MAX_SIZE + 50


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
    """`separator` is " " for any white space, and None for a workbook or an array."""

    name: str
    rows: list[Row]
    separator: str | None = None
    decimal: str | None = None

    def place(self, row: Row, column: int | None = None) -> str:
        where = f"{self.name}, {'row' if self.separator is None else 'line'} {row.line}"
        return where if column is None else f"{where}, column {column + 1}"

    def numbers(self, rows: Sequence[Row], columns: Sequence[int]) -> Numbers:
        """The given cells as an array. All of them share one decimal mark."""
        picked = ((self.place(row), _pick(row, columns)) for row in rows)
        mark = self.decimal or numerals.decimal_mark(picked, self.separator)
        parsed = [
            numerals.parse(_pick(row, columns), mark, partial(self._place_among, row, columns))
            for row in rows
        ]
        numbers: NDArray[Any] = np.stack(parsed)
        return numbers

    def _place_among(self, row: Row, columns: Sequence[int], index: int) -> str:
        return self.place(row, columns[index])

    def records(self, header: Row | None, rows: Iterable[Row]) -> list[Row]:
        """A list's rows, less repeats of its header, a closing total and footnotes."""
        kept = [row for row in rows if header is None or row.filled != header.filled]
        while kept and (len(kept[-1].filled) == 1 or _is_total_row(kept[-1])):
            self.skip(kept.pop())
        width = len(header.cells) if header else max((row.width for row in kept), default=0)
        for row in kept:
            if row.width > width:
                raise InputError(
                    f"{self.place(row)}: there are {row.width} cells, but the header has {width}; "
                    "put quotes around any cell that holds the separator"
                )
        return kept

    def skip(self, row: Row) -> None:
        notice(
            f"{self.place(row)}: left out {quoted(' '.join(row.filled))}, as no part of the table"
        )


def is_text(cell: str) -> bool:
    return cell not in numerals.BLANKS and not numerals.is_number(cell)


def check_size(count: int, what: str, where: str) -> None:
    if count > _native.MAX_SIZE:
        raise InputError(f"{where} has {count:,} {what}, but the limit is n = {_native.MAX_SIZE:,}")


def _pick(row: Row, columns: Sequence[int]) -> list[str]:
    if isinstance(columns, range) and columns.stop <= len(row.cells):
        return row.cells[columns.start : columns.stop]
    return [row[column] for column in columns]


def _is_total_row(row: Row) -> bool:
    """In a list, a row from Total to somewhere else is a flow like any other."""
    first, *rest = row.filled
    return is_total(first) and not any(map(is_text, rest))
