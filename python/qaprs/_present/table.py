"""A table, which the terminal, the page and the workbook each show in their way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TypeAlias

from qaprs._present.wording import number_text


class Percent(float):
    """Out of 100."""


Cell: TypeAlias = str | int | float | None


@dataclass(frozen=True)
class Table:
    """
    Attributes:
        left_out: Whether there are more rows than were asked for.
        verbatim: The headings of the user's own columns, whose numbers may be codes or years.
    """

    title: str
    headings: list[str]
    rows: list[Sequence[Cell]]
    note: str = ""
    left_out: bool = False
    verbatim: Sequence[str] = ()

    @classmethod
    def of(
        cls,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        most: int,
        note: str = "",
        verbatim: Sequence[str] = (),
    ) -> "Table":
        """Without the columns that are empty."""
        taken = list(islice(rows, most + 1))
        shown = taken[:most]
        used = [at for at in range(len(headings)) if any(row[at] is not None for row in shown)]
        if len(used) < len(headings):
            shown = [[row[at] for at in used] for row in shown]
        return cls(title, [headings[at] for at in used], shown, note, len(taken) > most, verbatim)

    @cached_property
    def numeric(self) -> list[bool]:
        return [str not in set(map(type, column)) for column in zip(*self.rows, strict=True)]

    @cached_property
    def widths(self) -> list[int]:
        """The characters in each column, judging by the first rows."""
        columns = zip(self.headings, *self.rows[:1000], strict=True)
        return [max(len(cell_text(cell)) for cell in column) for column in columns]

    @cached_property
    def texts(self) -> list[tuple[str, ...]]:
        """The rows, as they are to be read."""
        columns = [
            column
            if set(map(type, column)) == {str}
            else map(_verbatim_text if heading in self.verbatim else cell_text, column)
            for heading, column in zip(self.headings, zip(*self.rows, strict=True), strict=True)
        ]
        return list(zip(*columns, strict=True))


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Percent):
        return f"{cell:.1f}%"
    return "" if cell is None else cell if isinstance(cell, str) else number_text(cell)


def _verbatim_text(cell: Cell) -> str:
    return "" if cell is None else f"{cell:.12g}" if isinstance(cell, float) else str(cell)
