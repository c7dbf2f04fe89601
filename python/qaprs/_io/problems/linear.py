"""Reads the cost of each item at each location. The problem's sizes show what is a label."""

from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.headings import MOST_TITLE_ROWS
from qaprs._input.wording import counted
from qaprs._io.cells.numerals import is_number, is_text, whole
from qaprs._io.cells.sheet import MAX_SIDE, Indices, Row, Sheet
from qaprs._io.chart import Chart, check_size
from qaprs._io.formats.opening import as_sheet
from qaprs._io.problems.sides import Side
from qaprs._io.reading import TOTAL, Reading
from qaprs._io.tables import totals
from qaprs._io.tables.labels import Names, Place
from qaprs._io.tables.lists import registers
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records
from qaprs._io.tables.matrices.entries import entries

_FORBID = "to bar a placement, use --forbid"


def read(content: Sheet | Chart, items: Side, locations: Side) -> Chart:
    """In the order of the items and locations, which the file may label or add to."""
    m, n, reading = items.chart.size, locations.chart.size, content.reading
    values = content.values if isinstance(content, Chart) else None
    if isinstance(values, np.ndarray) and (values.shape[1:] != (3,) or n == 3):
        if values.shape[1:] != (n,):
            shape = " x ".join(map(str, values.shape))
            raise InputError(
                f"{reading.source} must be {m} x {n} (items by locations), not {shape}"
            )
        values = values[_rows_of_array(items, len(values), reading)]
    elif listed := _list_columns(
        (sheet := as_sheet(content)).afresh(), items.names, locations.names
    ):
        return _read_list(*listed, items, locations.names)
    else:
        values = _read_matrix(sheet, items, locations)
    shape = f"{counted(len(values), 'item')} at {counted(n, 'location')}"
    reading.found("matrix", f"a matrix of the costs of {shape}")
    return Chart(reading, values)


def _rows_of_array(items: Side, count: int, reading: Reading) -> Indices:
    """A list of numbered items lacks those with no flow, but each has the row of its number."""
    numbers = [whole(label) for label in items.names.texts]
    if items.chart.listed and count > len(numbers) and (0 in numbers) != (count in numbers):
        labels = [str(row + (count in numbers)) for row in range(count)]
        return _order(items, labels, lambda _: reading.source, reading)
    return items.in_order(count, reading)


def _list_columns(
    sheet: Sheet, items: Names, locations: Names
) -> tuple[Records, Column, Column] | None:
    """The columns of items and of locations, if there is a row for each placement."""
    if sheet.codes.any(axis=1).sum() < 2 and sheet.codes.any(axis=0).sum() != 3:
        return None
    table = records(sheet)
    if not 3 <= (width := len(table.columns)) <= 12:
        return None
    item, place = table.named(headings.ITEM), table.named(headings.LOCATION)
    if item and place and item is not place and headings.fit(place.heading, headings.LOCATION) == 3:
        return table, item, place
    item = registers.naming(table.columns, items)
    place = registers.naming([c for c in table.columns if c is not item], locations)
    if item is None or place is None:
        return None
    # Costs may well be small numbers, which are also what an unlabelled location is called.
    repeats = item.distinct < len(table)
    named = place.kind == "text" or (repeats and item.kind == "text")
    square = width - locations.size in (0, 1) and len(table) - items.size in (0, 1)
    fits = width == 3 and not square and (locations.size > 3 or repeats)
    return (table, item, place) if named or fits else None


def _read_list(table: Records, item: Column, place: Column, items: Side, known: Names) -> Chart:
    table.check_width()
    last, reading = table.sheet.row(-1), table.sheet.reading
    if not (last[item.index] and last[place.index]) and headings.is_total(last.filled[0]):
        table = table.without(np.arange(len(table)) == len(table) - 1, TOTAL)
    item, place = table.same(item), table.same(place)
    cost = registers.number_column(table, [item, place], "cost")
    words, firsts, _ = item.words()
    items.admit(words, lambda word: item.place(firsts[word]), reading)
    check_size(items.chart.size, "items", reading.source)
    cells = _indices(item, items.names) * known.size + _indices(place, known)
    given = cost.numbers()
    values = np.zeros(items.chart.size * known.size, given.dtype)
    values[cells[::-1]] = given[::-1]
    for row in np.flatnonzero(values[cells] != given)[:1]:
        raise InputError(f"{cost.place(row)}: this item already has another cost at this location")
    if (count := len(np.unique(cells))) < len(values):
        reading.note(f"{reading.source}: costs that are not listed were read as 0; {_FORBID}")
    table.report({"item": item, "location": place, "cost": cost})
    table.sheet.note_hidden()
    reading.found("list", f"the costs of {counted(count, 'placement')}")
    return Chart(reading, values.reshape(-1, known.size))


def _indices(column: Column, known: Names) -> Indices:
    words, firsts, own = column.words()
    return known.find_all(words, lambda word: column.place(firsts[word]))[own]


def _read_matrix(sheet: Sheet, items: Side, locations: Side) -> Any:
    if len(sheet) > MAX_SIDE:
        check_size(len(sheet), "rows", sheet.name)
    n, reading = locations.chart.size, sheet.reading
    header, body = _parts(sheet, items, locations.names)
    margin = min(row.indent for row in [*body, header or body[0]])
    wide = max(row.width for row in [*body, header or body[0]]) > margin + n
    side = [str(row[margin]) for row in body]
    named = header is not None or (items.chart.rows and (items.names.among(side) >= 0).all())
    worded = sum(map(_is_name, side))
    first = margin + bool(worded > 1 or 2 * worded >= len(body) or (named and wide))
    across, spare = np.arange(n), 0
    if header is not None:
        labels, spare = _location_labels(sheet, header, margin, first, locations.names)
        across = _order(locations, labels, lambda _: sheet.place(header.line), reading)
    for row in body:
        cut = sheet.separator is not None and len(row.cells) - first < n
        if cut or any(map(is_number, row.cells[first + n + spare :])):
            raise InputError(
                f"{sheet.place(row.line)}: this row has {row.width - first} costs, "
                f"but there are {n} locations"
            )
    chart = entries(sheet, body, first, n, ())
    odd = first > margin and len(body) > items.chart.size and items.names.get(side[-1]) is None
    if odd and totals.in_chart(chart.values, [None] * len(body))[0] == [len(body) - 1]:
        sheet.skip(body.pop(), TOTAL)
    if chart.blank is not None and chart.blank.any():
        reading.note(f"{sheet.name}: blank costs were read as 0; {_FORBID}")
    sheet.used(body[0].line, body[-1].line)
    sheet.note_hidden()
    if first == margin:
        return chart.values[np.ix_(items.in_order(len(body), reading), across)]
    down = _order(items, side[: len(body)], lambda at: sheet.place(body[at].line, margin), reading)
    return chart.values[np.ix_(down, across)]


def _order(side: Side, labels: list[str], place: Place, reading: Reading) -> Indices:
    """Where each item or location is among the labels of the rows or of the columns."""
    if "" in labels:
        raise InputError(f"{place(labels.index(''))}: a label is missing")
    if side.names.as_counted(labels) is not side.names:
        side.relabel(side.names.as_counted(labels).texts)
    side.take_names(labels, reading)
    found = side.match(labels, place, reading)
    side.names.check_all(found, f"{reading.source} gives no costs")
    return found


def _parts(sheet: Sheet, items: Side, locations: Names) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows of costs."""
    rows, n = [row for row in sheet.rows if row.width], locations.size
    while len(rows) > 1 and _is_footer(rows[-1].filled, items.names):
        sheet.skip(rows.pop())
    top = rows[:MOST_TITLE_ROWS]
    costs = [at for at, row in enumerate(top) if _has_costs(row, n)] or [0]
    start = next((at for at in costs if len(rows[at].filled) >= n), costs[0])
    above = [at for at in range(start) if _could_head(rows[at], rows[start], n, sheet)]
    if any(map(_is_name, locations.texts)):
        named = [at for at, row in enumerate(top) if (locations.among(row.filled) >= 0).all()]
        above = named[:1] or above
    if not above and not _is_numbered_header(rows[start:], items.chart, locations):
        return None, rows[costs[0] :]
    header, *body = rows[above[-1] if above else start :]
    if not body:
        raise InputError(f"{sheet.name} has a header, but no costs under it")
    # A row of units has no name and no number.
    units = body[1:] and body[0].indent > body[1].indent and all(map(is_text, body[0].filled))
    return header, body[bool(units) :]


def _is_footer(cells: list[str], items: Names) -> bool:
    remark = len(cells) == 1 and is_text(cells[0])
    return (remark or headings.is_total(cells[0])) and items.get(cells[0]) is None


def _is_name(cell: str) -> bool:
    """007 is one."""
    return is_text(cell) or (len(cell) > 1 and cell[0] == "0" and cell.isdigit())


def _has_costs(row: Row, n: int) -> bool:
    cells = (row.filled[1:] or row.filled)[:n]
    return 2 * sum(map(_is_name, cells)) <= len(cells)


def _could_head(row: Row, costs: Row, n: int, sheet: Sheet) -> bool:
    """White space parts a title's words too. Above bare numbers, labels sit close and fit."""
    if sheet.separator == " " and not _is_name(costs[0]):
        return row.line + 1 == costs.line and row.width in (n, costs.width)
    return len(set(row.filled)) >= max(len(costs.filled[: n + 1]) - 1, min(n, 2))


def _is_numbered_header(rows: list[Row], flows: Chart, locations: Names) -> bool:
    """A first row of numbers is a header if it is one row too many, or numbers the locations."""
    (first, *rest), n, margin = rows, locations.size, min(row.indent for row in rows)
    corner, side = first[margin], [row[margin] for row in rest]
    numbering = sorted(first.filled[-n:]) == sorted(locations.texts)
    if not rest or max(row.width for row in rows) <= margin + n:
        return numbering and len(rest) == flows.size
    if not corner or (numbering and len(first.filled) == n):
        return True
    sure = numbering or not flows.listed or first.filled[1:] == side
    return sure and len(rest) >= flows.size and corner not in (flows.rows or ())


def _location_labels(
    sheet: Sheet, header: Row, margin: int, first: int, known: Names
) -> tuple[list[str], int]:
    """Less the corner, and any totals and remarks after them; and how many of those there are."""
    labels, n = list(map(str, header.cells[margin : header.width])), known.size
    if sheet.separator == " " and not headings.is_total(labels[-1]):
        labels = labels[-n:]  # The corner may be several words.
    elif first > margin and not (len(labels) == n and labels[0]):
        labels = labels[1:]
    complete = known.labels is not None and (known.among(labels[:n]) >= 0).all()
    kept = n if complete else len(labels) - (len(labels) > n and headings.is_total(labels[-1]))
    if known.labels is None and kept != n:
        raise InputError(f"{sheet.place(header.line)}: {kept} labels for {n} locations")
    for index, label in enumerate(labels[kept:], first + kept):
        sheet.skip_column(index, label, TOTAL if headings.is_total(label) else "no location")
    return labels[:kept], len(labels) - kept
