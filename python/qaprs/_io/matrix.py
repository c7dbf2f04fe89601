"""Reads a matrix, with labels on both sides, one or neither, in full or as a triangle."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qaprs._errors import InputError
from qaprs._input.axis import listing
from qaprs._io import numerals, short_rows
from qaprs._io.chart import Chart
from qaprs._io.headings import is_total
from qaprs._io.labels import Names, loosely
from qaprs._io.outline import Outline
from qaprs._io.sheet import Row, Sheet, check_size, is_text
from qaprs._io.text import notice, quoted

_ZERO = numerals.Stored("0")


def read_square(table: Outline) -> Chart:
    sheet, header = table.sheet, table.header
    across = {loosely(cell) for cell in header.filled} if header else set()
    labelled = table.has_text(0) or (table.names_its_rows() and _has_room(table))
    body = _without_footer(table, across)
    if header is None and not labelled:
        body, first = short_rows.unlabelled(table, body)
    else:
        first = table.margin + labelled
    check_size(len(body), "rows", sheet.name)
    rows = row_labels(sheet, body, table.margin) if labelled else None
    columns = column_labels(table, first, len(body), rows) if header else None
    if header and columns is not None and len(columns) != len(body) and rows is None:
        raise InputError(
            f"{sheet.place(header)}: there are {len(columns)} labels, but {len(body)} rows follow"
        )
    if rows and columns and (whole := short_rows.staircase(body, first, rows, columns)):
        body, rows = whole
        columns = rows
    # The column that holds each row's own label, and so its diagonal entry.
    own = list(range(len(body)))
    if header and rows is not None and columns is not None:
        own = positions(columns, rows, sheet.place(header), "the columns", "the rows")
    totalled = (
        header is not None and is_total(header.filled[-1]) and not is_total((rows or "-")[-1])
    )
    chart = entries(
        sheet, short_rows.filled_out(table, body, first, totalled), first, len(body), own
    )
    if own != sorted(own) and chart.blank is not None:
        chart = replace(chart, values=chart.values[:, own], blank=chart.blank[:, own])
    return replace(chart, rows=rows or columns)


def entries(sheet: Sheet, body: list[Row], first: int, width: int, own: Sequence[int]) -> Chart:
    """The numbers from column `first` on, with zeros for blanks. Overwrites the blank cells."""
    blank = np.zeros((len(body), width), np.bool_)
    for index, row in enumerate(body):
        cells = row.cells
        cells += [""] * (first + width - len(cells))
        if own and cells[first + own[index]] in numerals.DIAGONAL_BLANKS:
            cells[first + own[index]] = ""
        if not numerals.BLANKS.isdisjoint(cells[first : first + width]):
            part = cells[first : first + width]
            blank[index] = [cell in numerals.BLANKS for cell in part]
            cells[first : first + width] = [_ZERO if c in numerals.BLANKS else c for c in part]
    return Chart(sheet.name, sheet.numbers(body, range(first, first + width)), blank=blank)


def row_labels(sheet: Sheet, body: list[Row], column: int) -> list[str]:
    seen: dict[str, Row] = {}
    for row in body:
        if not row[column]:
            raise InputError(f"{sheet.place(row, column)}: the label is missing")
        if seen.setdefault(str(row[column]), row) is not row:
            raise InputError(f"{sheet.place(row)}: the label {quoted(row[column])} is used twice")
    return list(seen)


def column_labels(table: Outline, first: int, count: int, rows: list[str] | None) -> list[str]:
    """The header less its corner, which some programs leave out, and less a closing total."""
    header = table.header or Row(0, [])
    cells = [str(cell) for cell in header.cells[table.margin : header.width]]
    if cells and is_total(cells[-1]) and cells[-1] not in (rows or ()):
        notice(f"{table.sheet.place(header)}: left out the column {quoted(cells.pop())}")
    cornerless = len(cells) == count and cells[0] and (rows is None or cells[0] in rows)
    if table.sheet.separator == " " and len(cells) > count:
        cells = cells[-count:]  # The corner may be several words.
    elif first > table.margin and not cornerless:
        cells = cells[1:]
    if "" in cells:
        raise InputError(f"{table.sheet.place(header, first + cells.index(''))}: no label")
    if len(set(cells)) < len(cells):
        twice = next(cell for index, cell in enumerate(cells) if cell in cells[:index])
        raise InputError(f"{table.sheet.place(header)}: the label {quoted(twice)} is used twice")
    return cells


def positions(
    labels: list[str], wanted: list[str], where: str, these: str, those: str
) -> list[int]:
    """Where each of `wanted` is among `labels`, which must be the same but for their order."""
    names = Names("label", len(labels), labels)
    found = [names.get(label) for label in wanted]
    used = {index for index in found if index is not None}
    if len(used) == len(labels) == len(wanted):
        return [index for index in found if index is not None]
    missing = [quoted(label) for label, index in zip(wanted, found, strict=True) if index is None]
    extra = [quoted(label) for index, label in enumerate(labels) if index not in used]
    causes = [f"only {those} have {listing(missing)}"] * bool(missing)
    causes += [f"only {these} have {listing(extra)}"] * bool(extra)
    cause = "; ".join(causes) or "two labels differ only in spelling"
    raise InputError(f"{where}: {these} do not match {those}: {cause}")


def _has_room(table: Outline) -> bool:
    """Whether the rows are long enough to hold a label as well as an entry for each row."""
    header = table.header or Row(0, [])
    return max(table.width, header.width - table.margin) > len(table.body) or (
        not header[table.margin] or table.width > len(header.filled) - is_text(header[table.margin])
    )


def _without_footer(table: Outline, across: set[str]) -> list[Row]:
    body = list(table.body)
    while len(body) > 1:
        label = body[-1].filled[0]
        note = len(body[-1].filled) == 1 and is_text(label) and loosely(label) not in across
        # A lone label also ends an upper triangle that has neither header nor diagonal.
        note = note and (table.header is not None or len(body) > table.width - table.has_text(0))
        if not (note or is_total(label)):
            break
        table.sheet.skip(body.pop())
    return body
