"""Reads a matrix, with labels on both sides, one or neither, in full or as a triangle."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qaprs._errors import InputError
from qaprs._input.axis import listing
from qaprs._io import numerals
from qaprs._io.chart import Chart
from qaprs._io.labels import Names, loosely
from qaprs._io.outline import Outline
from qaprs._io.sheet import Row, Sheet, check_size, is_text, is_total
from qaprs._io.text import notice, quoted


def read_square(table: Outline) -> Chart:
    sheet, header = table.sheet, table.header
    across = {loosely(cell) for cell in header.filled} if header else set()
    beside = sum(loosely(row[table.margin]) in across for row in table.body)
    labelled = table.has_text(0) or (2 * beside > len(table.body) and _has_room(table))
    body = _without_footer(table, across)
    if header is None and not labelled:
        body, first = _unlabelled_rows(table, body)
    else:
        first = table.margin + labelled
    check_size(len(body), "rows", sheet.name)
    rows = row_labels(sheet, body, table.margin) if labelled else None
    columns = column_labels(table, first, len(body), rows) if header else None
    if header and columns is not None and len(columns) != len(body) and rows is None:
        raise InputError(
            f"{sheet.place(header)}: there are {len(columns)} labels, but {len(body)} rows follow"
        )
    # The column that holds each row's own label, and so its diagonal entry.
    own = list(range(len(body)))
    if header and rows is not None and columns is not None:
        own = positions(columns, rows, sheet.place(header), "the columns", "the rows")
    totalled = (
        header is not None and is_total(header.filled[-1]) and not is_total((rows or "-")[-1])
    )
    chart = entries(sheet, _filled_out(table, body, first, totalled), first, len(body), own)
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


_ZERO = numerals.Stored("0")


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


def _unlabelled_rows(table: Outline, body: list[Row]) -> tuple[list[Row], int]:
    """The rows and the first column. Without labels, only the shape shows what empty ones mean."""
    sheet = table.sheet
    if len(body) == table.width:
        lengths = [len(row.filled) for row in body]
        steps = list(range(1, len(body) + 1))
        corner = body[0].filled[0]
        hollow = corner in numerals.DIAGONAL_BLANKS or not corner.strip("0.,")
        if len(body) > 1 and not hollow and lengths in (steps, steps[::-1]):
            # A triangle with no diagonal, which has one row fewer than the matrix.
            if lengths == steps:
                return [Row(body[0].line, []), *body], table.margin
            if table.margin or sheet.separator == " ":
                return [*body, Row(body[-1].line, [])], max(table.margin - 1, 0)
        return body, table.margin
    spanned = [
        row for row in sheet.rows if not row.width or row in body[:1] or row.line > body[0].line
    ]
    if all(len(row.cells) == len(spanned) for row in spanned):
        return spanned, 0
    return body, table.margin


def _filled_out(table: Outline, body: list[Row], first: int, totalled: bool) -> list[Row]:
    """Rows of full length. Short ones are a triangle if they all are, and otherwise damage."""
    sheet, n = table.sheet, len(body)
    lengths = [max(len(row.cells) - first, 0) for row in body]
    for row in body:
        if row.width - first > n + totalled:
            raise InputError(_misfit(table, row, row.width - first, n))
    if sheet.separator is None:
        return body
    short = [index for index, length in enumerate(lengths) if length < n]
    lower = all(index <= lengths[index] <= index + 1 for index in range(n))
    if not short or lower or (short == [n - 1] and lengths[-1] == n - 1 and not body[0][first]):
        return body
    for diagonal in (1, 0):
        if all(length == n - index - 1 + diagonal for index, length in enumerate(lengths)):
            return [
                _with_gap(row, first, n - len_) for row, len_ in zip(body, lengths, strict=True)
            ]
    if sheet.separator == " " and table.header and set(lengths) == {n - 1}:
        return [_with_gap(row, first + index, 1) for index, row in enumerate(body)]
    raise InputError(_misfit(table, body[short[0]], lengths[short[0]], n))


def _with_gap(row: Row, column: int, width: int) -> Row:
    return Row(row.line, [*row.cells[:column], *[""] * width, *row.cells[column:]])


def _misfit(table: Outline, row: Row, length: int, n: int) -> str:
    return (
        f"{table.sheet.place(row)}: this row has {length} entries, but a matrix of {n} rows needs "
        f"{n}. If it is no matrix, see --flow-format and --distance-format"
    )
