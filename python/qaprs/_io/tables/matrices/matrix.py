"""Reads a matrix, with labels on both sides, one or neither, in full or as a triangle."""

from dataclasses import replace

import numpy as np

from qaprs._errors import InputError
from qaprs._input.headings import is_total
from qaprs._input.wording import counted
from qaprs._io.cells.numerals import Formula, is_text
from qaprs._io.cells.sheet import MAX_SIDE, Row
from qaprs._io.chart import Chart, check_size
from qaprs._io.options import Request
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names, totals
from qaprs._io.tables.labels import loosely
from qaprs._io.tables.matrices import crosstab, short_rows
from qaprs._io.tables.matrices.entries import (
    check_labels,
    column_labels,
    entries,
    matching,
    row_labels,
)
from qaprs._io.tables.matrices.outline import Outline


def read(table: Outline, request: Request) -> Chart:
    sheet, header = table.sheet, table.header
    if len(sheet) > MAX_SIDE:
        check_size(int(np.count_nonzero(sheet.codes.any(axis=1))), "rows", sheet.name)
    labelled = table.has_text(0) or (table.names_its_rows() and _has_room(table))
    labelled = labelled or table.framed
    body = _without_footer(table, keep_totals=labelled and header is not None)
    sheet.used(body[0].line, body[-1].line)
    if header is not None and labelled:
        chart = _labelled_twice(table, body, request)
    else:
        chart = _without_totals(table, *_labelled_at_most_once(table, body, labelled))
    check_size(chart.size, "rows", sheet.name)
    sheet.reading.found("matrix", describe(chart, request.role))
    return chart


def describe(chart: Chart, role: str) -> str:
    if role != "flow":
        return f"a matrix of the distances among {counted(chart.size, 'location')}"
    flows = counted(int(np.count_nonzero(chart.values)), "flow")
    return f"a matrix of {flows} among {counted(chart.size, 'item')}"


def _labelled_twice(table: Outline, body: list[Row], request: Request) -> Chart:
    sheet, first = table.sheet, table.margin + 1
    rows = [str(row[table.margin]) for row in body]
    columns = column_labels(table, first, _labels_expected(table, body, rows), rows)
    distinct = all(rows + columns) and len(set(rows)) + len(set(columns)) == 2 * len(rows)
    if distinct and (whole := short_rows.staircase(body, first, rows, columns)):
        body, rows = whole
        columns = rows
    own = matching(columns, rows)
    overhang = 2 * sum(row.width - first > len(columns) for row in body) > len(body) > 2
    found = [column for column in own if column is not None]
    summed = is_total(rows[-1]) or Formula in map(type, body[-1].cells)
    if not distinct or len(set(found)) < len(rows) or overhang or summed:
        return crosstab.read(table, body, rows, columns, request)
    names.check(rows, lambda row: sheet.place(body[row].line))
    chart = entries(sheet, short_rows.filled_out(table, body, first, False), first, len(body), own)
    if found != sorted(found) and chart.blank is not None:
        chart = replace(chart, values=chart.values[:, found], blank=chart.blank[:, found])
    return _without_totals(table, replace(chart, rows=rows), body, [first + c for c in found])


def _labels_expected(table: Outline, body: list[Row], rows: list[str]) -> int:
    """As many as the widest row has entries, or more if its diagonal or triangle is left out."""
    widest = max(row.width for row in body) - table.margin - 1
    cells = table.header.filled if table.header else []
    return max(widest, len(set(cells).intersection(rows)))


def _labelled_at_most_once(
    table: Outline, body: list[Row], labelled: bool
) -> tuple[Chart, list[Row], list[int]]:
    sheet, header = table.sheet, table.header
    if header is None and not labelled:
        body, first = short_rows.unlabelled(table, body)
    else:
        first = table.margin + labelled
    labels = row_labels(sheet, body, table.margin) if labelled else None
    totalled = header is not None and is_total(header.filled[-1])
    if header is not None:
        labels = check_labels(table, column_labels(table, first, len(body) + totalled, None), first)
        if totalled:
            sheet.skip_column(header.width - 1, labels.pop(), TOTAL)
        if len(labels) != len(body):
            raise InputError(
                f"{sheet.place(header.line)}: there are {len(labels)} labels, "
                f"but {len(body)} rows follow"
            )
    n, body = len(body), short_rows.filled_out(table, body, first, totalled)
    chart = replace(entries(sheet, body, first, n, range(n)), rows=labels)
    return chart, body, list(range(first, first + n))


def _without_totals(table: Outline, chart: Chart, body: list[Row], columns: list[int]) -> Chart:
    """Less totals that have the same label on both sides, or none, and so passed for an item."""
    if chart.rows is None and (chart.size < 4 or np.count_nonzero(chart.values.diagonal()) != 1):
        return chart
    found, _ = totals.in_chart(chart.values, list(range(chart.size)))
    if not found or chart.blank is None:
        return chart
    for index in found:
        table.sheet.skip(body[index], TOTAL)
        table.sheet.skip_column(columns[index], chart.rows[index] if chart.rows else "", TOTAL)
    kept = np.delete(np.arange(chart.size), found)
    rows, cells = chart.rows and [chart.rows[index] for index in kept], np.ix_(kept, kept)
    return replace(chart, values=chart.values[cells], blank=chart.blank[cells], rows=rows)


def _has_room(table: Outline) -> bool:
    """Whether the rows are long enough to hold a label as well as an entry for each row."""
    header = table.header or Row(0, [])
    return max(table.width, header.width - table.margin) > len(table.body) or (
        not header[table.margin] or table.width > len(header.filled) - is_text(header[table.margin])
    )


def _without_footer(table: Outline, *, keep_totals: bool) -> list[Row]:
    body = list(table.body)
    across = set(map(loosely, table.header.filled)) if table.header else set()
    while len(body) > 1:
        label = body[-1].filled[0]
        note = len(body[-1].filled) == 1 and is_text(label) and loosely(label) not in across
        # A lone label also ends an upper triangle that has neither header nor diagonal.
        note = note and (table.header is not None or len(body) > table.width - table.has_text(0))
        if note:
            table.sheet.skip(body.pop())
        elif is_total(label) and not keep_totals:
            table.sheet.skip(body.pop(), TOTAL)
        else:
            break
    return body
