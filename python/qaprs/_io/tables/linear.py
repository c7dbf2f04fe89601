"""Reads the cost of each item at each location. The problem's sizes show what is a label."""

from dataclasses import replace

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.headings import MOST_TITLE_ROWS
from qaprs._input.wording import counted
from qaprs._io.cells.numerals import is_number, is_text
from qaprs._io.cells.sheet import MAX_SIDE, Sheet
from qaprs._io.chart import Chart, check_size
from qaprs._io.reading import TOTAL
from qaprs._io.tables import totals
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists import quantities
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records
from qaprs._io.tables.matrices.entries import (
    check_labels,
    column_labels,
    entries,
    matching,
    positions,
    row_labels,
)
from qaprs._io.tables.matrices.outline import Outline, outline

_FORBID = "to bar a placement, use --forbid"


def read(sheet: Sheet, flows: Chart, distances: Chart) -> Chart:
    """In the order of the problem's labels, then any items that a list of flows lacks."""
    if listed := _list_columns(sheet.afresh(), flows, distances):
        return _read_list(*listed, flows, distances)
    if len(sheet) > MAX_SIDE:
        check_size(len(sheet), "rows", sheet.name)
    chart = _read_matrix(sheet, flows, distances)
    shape = f"{counted(chart.size, 'item')} at {counted(distances.size, 'location')}"
    sheet.reading.found("matrix", f"a matrix of the costs of {shape}")
    return chart


def _list_columns(
    sheet: Sheet, flows: Chart, distances: Chart
) -> tuple[Records, Column, Column] | None:
    """The columns of items and of locations, if there is a row for each placement."""
    if sheet.codes.any(axis=1).sum() < 2 and sheet.codes.any(axis=0).sum() != 3:
        return None
    table = records(sheet)
    items, locations = Names.of("item", flows), Names.of("location", distances)
    if not 3 <= len(table.columns) <= 12:
        return None
    item, place = table.named(headings.ITEM), table.named(headings.LOCATION)
    if item and place and item is not place and headings.fit(place.heading, headings.LOCATION) == 3:
        return table, item, place
    item = quantities.naming(table.columns, items)
    place = quantities.naming([c for c in table.columns if c is not item], locations)
    if item is None or place is None:
        return None
    # Costs may well be small numbers, which are also what an unlabelled location is called.
    repeats = item.distinct < len(table)
    named = place.kind == "text" or (repeats and item.kind == "text")
    square = len(table.columns) - distances.size in (0, 1) and len(table) - flows.size in (0, 1)
    fits = len(table.columns) == 3 and not square and (distances.size > 3 or repeats)
    return (table, item, place) if named or fits else None


def _read_list(
    table: Records, item: Column, place: Column, flows: Chart, distances: Chart
) -> Chart:
    table.check_width()
    last = table.sheet.row(-1)
    if (
        len(table) > 1
        and not (last[item.index] and last[place.index])
        and headings.is_total(last.filled[0])
    ):
        table = table.without(np.arange(len(table)) == len(table) - 1, TOTAL)
        item, place = table.same(item), table.same(place)
    cost = quantities.number_column(table, [item, place], "cost")
    items, locations = Names.of("item", flows), Names.of("location", distances)
    rows = quantities.with_strangers(item, items, flows)
    items = Names("item", len(rows or ()) or flows.size, rows)
    check_size(items.axis.size, "items", table.sheet.name)
    cells = quantities.indices(item, items) * distances.size + quantities.indices(place, locations)
    given = cost.numbers()
    values = np.zeros(items.axis.size * distances.size, given.dtype)
    values[cells[::-1]] = given[::-1]
    for row in np.flatnonzero(values[cells] != given)[:1]:
        raise InputError(f"{cost.place(row)}: this item already has another cost at this location")
    reading, count = table.sheet.reading, len(np.unique(cells))
    if count < len(values):
        reading.note(f"{table.sheet.name}: costs that are not listed were read as 0; {_FORBID}")
    table.report({"item": item, "location": place, "cost": cost})
    reading.found("list", f"the costs of {counted(count, 'placement')}")
    return Chart(reading, values.reshape(-1, distances.size), rows, distances.rows)


def _read_matrix(sheet: Sheet, flows: Chart, distances: Chart) -> Chart:
    m, n = flows.size, distances.size
    table = _under_names(sheet, distances)
    table = table or _with_header(outline(sheet, labels=False), flows, distances)
    body = list(table.body)
    while len(body) > m and (headings.is_total(body[-1].filled[0]) or _is_note(body[-1].filled)):
        sheet.skip(body.pop())
    header = table.header
    wide = max(table.width, header.width - table.margin if header else 0) > n
    labelled = table.has_text(0) or (header is not None and wide)
    first = table.margin + labelled
    rows = row_labels(sheet, body, table.margin) if labelled else None
    columns, across, spare = None, list(range(n)), 0
    if header is not None:
        columns, spare = _location_labels(table, first, distances)
        if distances.rows is not None:
            where = sheet.place(header.line)
            across = positions(columns, distances.rows, where, "the columns", "the locations")
        elif len(columns) != n:
            raise InputError(f"{sheet.place(header.line)}: {len(columns)} labels for {n} locations")
        elif numbered := _index_order(columns):
            across, columns = numbered, None
    for row in body:
        cut = sheet.separator is not None and len(row.cells) - first < n
        if cut or any(map(is_number, row.cells[first + n + spare :])):
            raise InputError(
                f"{sheet.place(row.line)}: this row has {row.width - first} costs, "
                f"but there are {n} locations"
            )
    chart = entries(sheet, body, first, n, ())
    if rows and len(rows) > m and matching(flows.rows or [], rows[-1:]) == [None]:
        sums, _ = totals.in_chart(chart.values, [None] * len(rows))
        if sums == [len(rows) - 1]:
            sheet.skip(body.pop(), TOTAL)
            rows.pop()
    if chart.blank is not None and chart.blank.any():
        sheet.reading.note(f"{sheet.name}: blank costs were read as 0; {_FORBID}")
    sheet.used(body[0].line, body[-1].line)
    rows, down = _row_order(sheet, rows, len(body), flows)
    return Chart(sheet.reading, chart.values[np.ix_(down, across)], rows, distances.rows or columns)


def _under_names(sheet: Sheet, distances: Chart) -> Outline | None:
    """The rows under one that names every location, unless those names are mere numbers."""
    names, rows = distances.rows or [], [row for row in sheet.rows if row.width]
    if sheet.separator != " " and len(names) > 1 and any(map(is_text, names)):
        for at, header in enumerate(rows[:-1][:MOST_TITLE_ROWS]):
            if set(names) <= set(header.cells):
                body = [
                    row
                    for row in rows[at + 1 :]
                    if row.indent < header.indent + 1 or any(map(is_number, row.cells))
                ]
                return (
                    Outline(sheet, header, body, min(row.indent for row in [header, *body]))
                    if body
                    else None
                )
    return None


def _location_labels(table: Outline, first: int, distances: Chart) -> tuple[list[str], int]:
    """Less any totals and remarks after them, and how many of those there are."""
    labels, n = column_labels(table, first, distances.size, None), distances.size
    complete = distances.rows is not None and None not in matching(labels[:n], distances.rows)
    kept = n if complete else len(labels) - (len(labels) > n and headings.is_total(labels[-1]))
    for index, label in enumerate(labels[kept:], first + kept):
        table.sheet.skip_column(index, label, TOTAL if headings.is_total(label) else "no location")
    return check_labels(table, labels[:kept], first), len(labels) - kept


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
    sheet: Sheet, rows: list[str] | None, count: int, flows: Chart
) -> tuple[list[str] | None, list[int]]:
    name = sheet.name
    if rows is not None and flows.rows is not None:
        found, items = set(matching(rows, flows.rows)), list(flows.rows)
        if flows.listed and None not in found:
            items += [label for index, label in enumerate(rows) if index not in found]
        return items, positions(rows, items, name, "the rows", "the items")
    if count != flows.size:
        raise InputError(f"{name} has {count} rows of costs, but there are {flows.size} items")
    if rows is not None and (numbered := _index_order(rows)):
        return None, numbered
    if flows.listed and flows.rows is not None:
        sheet.reading.note(
            f"{name} has no row labels, so its rows were taken as {', '.join(flows.rows[:3])}..."
        )
    return flows.rows or rows, list(range(count))
