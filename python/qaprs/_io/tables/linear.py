"""Reads the cost of each item at each location. The problem's sizes show what is a label."""

from itertools import islice

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.headings import MOST_TITLE_ROWS
from qaprs._input.wording import counted
from qaprs._io.cells.numerals import is_number, is_text
from qaprs._io.cells.sheet import MAX_SIDE, Row, Sheet
from qaprs._io.chart import Chart, check_size
from qaprs._io.reading import TOTAL
from qaprs._io.tables import totals
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists import quantities
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records
from qaprs._io.tables.matrices.entries import entries, matching, positions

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
    header, body = _parts(sheet, flows, distances)
    margin = min(row.indent for row in [*body, header or body[0]])
    wide = max(row.width for row in [*body, header or body[0]]) > margin + n
    worded = sum(_is_name(row[margin]) for row in body)
    labelled = worded > 1 or 2 * worded >= len(body) or (header is not None and wide)
    first = margin + labelled
    rows = Column(sheet.part(np.isin(sheet.lines, [row.line for row in body])), margin, "")
    labels = rows.labels() if labelled else None
    columns, across, spare = None, list(range(n)), 0
    if header is not None:
        columns, spare = _location_labels(sheet, header, margin, first, distances)
        where = sheet.place(header.line)
        if distances.rows is not None:
            across = positions(columns, distances.rows, where, "the columns", "the locations")
        elif len(set(columns) - {""}) != n or len(columns) != n:
            raise InputError(f"{where}: {len(set(columns) - {''})} labels for {n} locations")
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
    if labels and len(labels) > m and matching(flows.rows or [], labels[-1:]) == [None]:
        sums, _ = totals.in_chart(chart.values, [None] * len(labels))
        if sums == [len(labels) - 1]:
            sheet.skip(body.pop(), TOTAL)
            labels.pop()
    if chart.blank is not None and chart.blank.any():
        sheet.reading.note(f"{sheet.name}: blank costs were read as 0; {_FORBID}")
    sheet.used(body[0].line, body[-1].line)
    labels, down = _row_order(sheet, labels, len(body), flows)
    values = chart.values[np.ix_(down, across)]
    return Chart(sheet.reading, values, labels, distances.rows or columns)


def _parts(sheet: Sheet, flows: Chart, distances: Chart) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows of costs."""
    rows, n = [row for row in sheet.rows if row.width], distances.size
    top, known = rows[:-1][:MOST_TITLE_ROWS], Names.of("location", distances)
    costs = [at for at, row in enumerate(rows[:MOST_TITLE_ROWS]) if _has_costs(row, n)] or [0]
    start = next((at for at in costs if len(rows[at].filled) >= n), costs[0])
    above = [at for at, row in enumerate(top[:start]) if _could_head(row, rows[start], n, sheet)]
    if any(map(is_text, distances.rows or ())):
        named = (at for at, row in enumerate(top) if (known.among(row.filled) >= 0).all())
        above = [*islice(named, 1)] or above
    header, body = (rows[above[-1]], rows[above[-1] + 1 :]) if above else (None, rows[costs[0] :])
    margin = min(row.indent for row in body)
    # A row of units has no name and no number.
    body = [row for row in body if row.indent == margin or not all(map(is_text, row.filled))]
    while len(body) > flows.size and (
        headings.is_total((last := body[-1].filled)[0]) or (len(last) == 1 and is_text(last[0]))
    ):
        sheet.skip(body.pop())
    if header is None and len(body) > 1 and _is_numbered_header(body, margin, flows, distances):
        return body[0], body[1:]
    return header, body


def _is_name(cell: str) -> bool:
    """007 is one."""
    return is_text(cell) or (len(cell) > 1 and cell[0] == "0" and cell.isdigit())


def _has_costs(row: Row, n: int) -> bool:
    cells = (row.filled[1:] or row.filled)[:n]
    return 2 * sum(map(_is_name, cells)) <= len(cells)


def _could_head(row: Row, costs: Row, n: int, sheet: Sheet) -> bool:
    """White space parts a title's words too. Above bare numbers, labels sit close and fit."""
    if sheet.separator == " " and not _is_name(costs[0]):
        return row.line + 1 == costs.line and row.width == costs.width
    return len(set(row.filled)) >= max(len(costs.filled[: n + 1]) - 1, min(n, 2))


def _is_numbered_header(rows: list[Row], margin: int, flows: Chart, distances: Chart) -> bool:
    """A first row of numbers is a header if it is one row too many, or numbers the locations."""
    first, n, corner = rows[0], distances.size, rows[0][margin]
    numbering = sorted(first.filled[-n:]) == sorted(distances.rows or _indices(n))
    if max(row.width for row in rows) <= margin + n:
        return numbering and len(rows) == flows.size + 1
    if not corner or (numbering and len(first.filled) == n):
        return True
    an_item = flows.rows is not None and corner in flows.rows
    return len(rows) > flows.size and not an_item and (numbering or not flows.listed)


def _location_labels(
    sheet: Sheet, header: Row, margin: int, first: int, distances: Chart
) -> tuple[list[str], int]:
    """Less the corner, and any totals and remarks after them; and how many of those there are."""
    labels, n = list(map(str, header.cells[margin : header.width])), distances.size
    if sheet.separator == " " and not headings.is_total(labels[-1]):
        labels = labels[-n:]  # The corner may be several words.
    elif first > margin and not (len(labels) == n and labels[0]):
        labels = labels[1:]
    complete = distances.rows is not None and None not in matching(labels[:n], distances.rows)
    kept = n if complete else len(labels) - (len(labels) > n and headings.is_total(labels[-1]))
    for index, label in enumerate(labels[kept:], first + kept):
        sheet.skip_column(index, label, TOTAL if headings.is_total(label) else "no location")
    return labels[:kept], len(labels) - kept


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
