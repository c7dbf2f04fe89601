"""Reads the cost of each item at each location. The problem's sizes show what is a label."""

from dataclasses import replace

import numpy as np

from qaprs._errors import InputError
from qaprs._io import matrix
from qaprs._io.chart import Chart
from qaprs._io.headings import is_total
from qaprs._io.outline import Outline, outline
from qaprs._io.sheet import Sheet, check_size, is_text
from qaprs._io.text import notice


def read(sheet: Sheet, flows: Chart, distances: Chart) -> Chart:
    """In the order of the problem's labels, then any items that a list of flows lacks."""
    m, n = flows.size, distances.size
    table = _with_header(outline(sheet, labels=False), flows, distances)
    body = list(table.body)
    while len(body) > m and (is_total(body[-1].filled[0]) or _is_note(body[-1].filled)):
        sheet.skip(body.pop())
    check_size(len(body), "rows", sheet.name)
    header = table.header
    wide = max(table.width, header.width - table.margin if header else 0) > n
    labelled = table.has_text(0) or (header is not None and wide)
    first = table.margin + labelled
    rows = matrix.row_labels(sheet, body, table.margin) if labelled else None
    columns = matrix.column_labels(table, first, n, None) if header else None
    across = list(range(n))
    if header and columns is not None and distances.rows is not None:
        where = sheet.place(header)
        across = matrix.positions(columns, distances.rows, where, "the columns", "the locations")
    elif header and columns is not None and len(columns) != n:
        raise InputError(f"{sheet.place(header)}: {len(columns)} labels for {n} locations")
    elif columns is not None and (numbered := _index_order(columns)):
        across, columns = numbered, None
    totalled = header is not None and is_total(header.filled[-1])
    for row in body:
        cut = sheet.separator is not None and len(row.cells) - first < n
        if cut or row.width - first > n + totalled:
            raise InputError(
                f"{sheet.place(row)}: this row has {row.width - first} costs, "
                f"but there are {n} locations"
            )
    chart = matrix.entries(sheet, body, first, n, ())
    if chart.blank is not None and chart.blank.any():
        notice(f"{sheet.name}: blank costs were read as 0; to bar a placement, use --forbid")
    rows, down = _row_order(sheet.name, rows, len(body), flows)
    return Chart(sheet.name, chart.values[np.ix_(down, across)], rows, distances.rows or columns)


def _is_note(cells: list[str]) -> bool:
    return len(cells) == 1 and is_text(cells[0])


def _with_header(table: Outline, flows: Chart, distances: Chart) -> Outline:
    """A first row of numbers is a header if it is one row too many, or numbers the locations."""
    first, n = table.body[0], distances.size
    if table.header is not None or len(table.body) == 1:
        return table
    corner = first[table.margin]
    numbering = sorted(first.filled[-n:]) == sorted(distances.rows or _indices(n))
    an_item = corner in flows.rows if flows.rows else len(table.body) == flows.size
    if table.width > n:
        headed = not corner or (not an_item and (numbering or not flows.listed))
        headed = headed and len(table.body) > flows.size
    else:
        headed = numbering and len(table.body) == flows.size + 1
    return replace(table, header=first, body=table.body[1:]) if headed else table


def _indices(count: int) -> list[str]:
    return [str(index) for index in range(count)]


def _index_order(labels: list[str]) -> list[int] | None:
    """Labels that are the indices, in any order, refer to an unlabelled axis."""
    found = {label: position for position, label in enumerate(labels)}
    wanted = _indices(len(labels))
    return [found[label] for label in wanted] if found.keys() == set(wanted) else None


def _row_order(
    name: str, rows: list[str] | None, count: int, flows: Chart
) -> tuple[list[str] | None, list[int]]:
    if rows is not None and flows.rows is not None:
        known = set(flows.rows)
        items = list(flows.rows)
        if flows.listed and known < set(rows):
            items += [label for label in rows if label not in known]
        return items, matrix.positions(rows, items, name, "the rows", "the items")
    if count != flows.size:
        raise InputError(f"{name} has {count} rows of costs, but there are {flows.size} items")
    if rows is not None and (numbered := _index_order(rows)):
        return None, numbered
    if flows.listed and flows.rows is not None:
        notice(
            f"{name} has no row labels, so its rows were taken as {', '.join(flows.rows[:3])}..."
        )
    return flows.rows or rows, list(range(count))
