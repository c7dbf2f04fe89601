"""The numbers and the labels of a matrix, once it is known where they are."""

from collections.abc import Sequence

import numpy as np

from qaprs._input.wording import listing
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.chart import Chart
from qaprs._io.tables.labels import Names
from qaprs._io.tables.matrices.outline import Outline
from qaprs._io.text import quoted

_ZERO = numerals.Stored("0")


def entries(
    sheet: Sheet, body: list[Row], first: int, width: int, own: Sequence[int | None]
) -> Chart:
    """The numbers from column `first` on, with zeros for blanks. Overwrites the blank cells.

    `own` has the column of each row's diagonal entry, which may be crossed out in many ways.
    """
    blank = np.zeros((len(body), width), np.bool_)
    for index, row in enumerate(body):
        cells, diagonal = row.cells, own[index] if own else None
        cells += [""] * (first + width - len(cells))
        if diagonal is not None and cells[first + diagonal] in numerals.DIAGONAL_BLANKS:
            cells[first + diagonal] = ""
        if not numerals.BLANKS.isdisjoint(cells[first : first + width]):
            part = cells[first : first + width]
            blank[index] = [cell in numerals.BLANKS for cell in part]
            cells[first : first + width] = [_ZERO if c in numerals.BLANKS else c for c in part]
    return Chart(sheet.reading, sheet.numbers(body, range(first, first + width)), blank=blank)


def column_labels(table: Outline, first: int, count: int, rows: list[str] | None) -> list[str]:
    """The header less its corner, which some programs leave out. About `count` are expected."""
    header = table.header or Row(0, [])
    cells = [str(cell) for cell in header.cells[table.margin : header.width]]
    cornerless = len(cells) == count and cells[0] and (rows is None or cells[0] in rows)
    if table.sheet.separator == " " and len(cells) > count > 0:
        return cells[-count:]  # The corner may be several words.
    return cells[1:] if first > table.margin and not cornerless else cells


def matching(labels: list[str], wanted: list[str]) -> list[int | None]:
    """Where each of `wanted` is among `labels`, if it is."""
    names = Names("label", len(labels), labels)
    return [names.get(label) if label else None for label in wanted]


def mismatch(columns: list[str], rows: list[str]) -> str:
    own = matching(columns, rows)
    missing = [quoted(label) for label, column in zip(rows, own, strict=True) if column is None]
    extra = [quoted(columns[at]) for at in sorted(set(range(len(columns))) - set(own))]
    causes = [f"only the rows have {listing(missing)}"] * bool(missing)
    causes += [f"only the columns have {listing(extra)}"] * bool(extra)
    cause = "; ".join(causes) or "two labels differ only in spelling"
    return f"the columns do not match the rows: {cause}"
