"""A matrix whose rows and columns differ: it has totals, or it is a pivot table, or a mistake."""

import re
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import product
from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._io.cells import numerals, ranges
from qaprs._io.cells.sheet import Row
from qaprs._io.chart import Chart, check_size
from qaprs._io.options import Doubt, Request
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names, totals
from qaprs._io.tables.matrices.entries import entries, matching, mismatch
from qaprs._io.tables.matrices.number_labels import counts_up, is_hollow
from qaprs._io.tables.matrices.outline import Outline

_AFTER = "after the totals"


@dataclass(frozen=True)
class _Side:
    """The rows or the columns that remain: their labels, and their indices in the sheet's table."""

    labels: list[str]
    indices: list[int]

    def without(self, dropped: Any) -> "_Side":
        kept = [at for at in range(len(self.labels)) if at not in dropped]
        return _Side([self.labels[at] for at in kept], [self.indices[at] for at in kept])


def read(
    table: Outline, body: list[Row], rows: list[str], columns: list[str], request: Request
) -> Chart:
    sheet, first = table.sheet, table.margin + 1
    top = (table.header or body[0]).line
    where = sheet.place(top)
    columns = columns + [""] * (max(row.width for row in body) - first - len(columns))
    down, across = _Side(rows, list(range(len(rows)))), _Side(columns, list(range(len(columns))))

    def leave_out(dropped_rows: dict[int, str], dropped_columns: dict[int, str]) -> None:
        nonlocal down, across
        for at, why in dropped_rows.items():
            sheet.skip(body[down.indices[at]], why)
        for at, why in dropped_columns.items():
            sheet.skip_column(first + across.indices[at], across.labels[at], why)
        down, across = down.without(dropped_rows), across.without(dropped_columns)

    row_cells = [row.cells[first:] for row in body]
    column_cells = ([row[first + at] for row in body[:100]] for at in range(len(columns)))
    leave_out(_no_items(rows, columns, row_cells), _no_items(columns, rows, list(column_cells)))
    shared = [at for at in matching(columns, down.labels) if at is not None]
    short = sheet.separator and any(
        len(body[at].cells) <= first + max(shared, default=0) for at in down.indices
    )
    if (
        not down.labels
        or not across.labels
        or (short and not _is_lower_triangle(body, down, first))
    ):
        raise InputError(f"{where}: {mismatch(columns, rows)}")
    cells = _numbers(table, body, down, across)
    sums = totals.in_chart(cells.values, matching(across.labels, down.labels))
    if any(sums):
        leave_out(
            _from_totals(sums[0], down.labels, across.labels),
            _from_totals(sums[1], across.labels, down.labels),
        )
        cells = _numbers(table, body, down, across)
    values = cells.values
    kept = [body[at] for at in down.indices]
    rows = names.as_labels(down.labels, lambda at: sheet.place(kept[at].line, table.margin))
    columns = names.as_labels(
        across.labels, lambda at: sheet.place(top, first + across.indices[at])
    )
    names.check(rows + columns, lambda at: sheet.place(kept[at].line) if at < len(rows) else where)
    own = matching(columns, rows)
    if None in own and len(rows) == len(columns) > 1 and _are_renamed(rows, columns, own, values):
        sheet.reading.note(f"{where}: {mismatch(columns, rows)}; they were paired in their order")
        rows = columns = columns if counts_up(rows) else rows
        own = list(range(len(rows)))
    if len(set(own) - {None}) < max(len(rows), len(columns)):
        cause = f"{where}: {mismatch(columns, rows)}"
        totalled = {each.axis for each in sheet.reading.left_out if each.why == TOTAL}
        if len(set(own) - {None}) < len(own) - own.count(None):
            raise InputError(cause)
        if request.form != "pivot":
            if request.role != "flow" and _have_entrance_and_exit(rows, columns, own, values):
                sheet.reading.note(f"{cause}; these were read as places with distances one way")
            elif request.role == "flow" and _is_pivot(
                rows, columns, own, cells, len(totalled) == 2, all(sums)
            ):
                sheet.reading.note(f"{cause}; these were read as items with flows one way")
            else:
                cut = [{request.role: part} for part in _shared_part(table, body, down, across)]
                told = [{f"{request.role}_format": "pivot"}] * (
                    not _has_misprint(rows, columns, own, values)
                )
                raise Doubt(cause, *told, *cut, {f"{request.role}_format": "routes"})
    return _squared(cells, rows, columns, own)


def _are_renamed(rows: list[str], columns: list[str], own: list[int | None], values: Any) -> bool:
    """Whether the two sides have the same items in the same order, under labels that differ."""
    hollow = bool(not values.diagonal().any() and values.any())
    if set(own) != {None}:
        lone = [at for at, column in enumerate(own) if column != at]
        respelt = all(own[at] is None and _are_alike(rows[at], columns[at]) for at in lone[:50])
        return hollow and respelt and 4 * len(lone) < len(rows)
    counted = any(
        counts_up(side) and numerals.whole(other[0]) is None
        for side, other in ((rows, columns), (columns, rows))
    )
    return (hollow and (counted or len(rows) > 2)) or (
        counts_up(rows) and counted and len(rows) > 3
    )


def _are_alike(first: str, second: str) -> bool:
    """Bay 1 and Bay 2 are alike too, but are no misprint."""
    same_numbers = re.findall(r"\d+", first) == re.findall(r"\d+", second)
    return (
        same_numbers and SequenceMatcher(None, first.casefold(), second.casefold()).ratio() > 0.75
    )


def _shared_part(table: Outline, body: list[Row], down: _Side, across: _Side) -> list[str]:
    """The range that leaves out the lone labels, if they come last or are the first columns."""
    own = matching(across.labels, down.labels)
    size = len(own) - own.count(None)
    # Cutting off the first columns loses the rows' labels, so the rest must be in their order.
    start = own[0] or 0
    start *= own[:size] == list(range(start, start + size))
    if size < 2 or set(own[:size]) != set(range(start, start + size)):
        return []
    left = table.first + across.indices[start] if start else table.margin
    lines, last = table.sheet.lines, body[down.indices[size - 1]].line
    inside = (lines >= (table.header or body[0]).line) & (lines <= last)
    part = table.sheet.part(inside, slice(left, table.first + across.indices[start + size - 1] + 1))
    return [ranges.within(table.sheet.name, ranges.address(part))]


def _lone(own: list[int | None], width: int) -> tuple[list[int], list[int]]:
    """The rows that have no column, and the columns that have no row."""
    return [at for at, column in enumerate(own) if column is None], sorted(
        set(range(width)) - set(own)
    )


def _has_misprint(rows: list[str], columns: list[str], own: list[int | None], values: Any) -> bool:
    """A lone row and a lone column that meet in a zero, and whose labels are nearly the same."""
    crossings = product(*(side[:50] for side in _lone(own, len(columns))))
    return any(not values[r, c] and _are_alike(rows[r], columns[c]) for r, c in crossings)


def _have_entrance_and_exit(
    rows: list[str], columns: list[str], own: list[int | None], values: Any
) -> bool:
    """A lone row and a lone column that are some way apart. Either alone may be other data."""
    down, across = _lone(own, len(columns))
    inner = [values[row, column] for row, column in enumerate(own) if column is not None]
    return (
        len(down) == len(across) == 1
        and bool(values[down[0], across[0]])
        and inner != []
        and not any(inner)
    )


def _from_totals(found: list[int], labels: list[str], others: list[str]) -> dict[int, str]:
    """Totals, and any shares or means that follow a closing one."""
    dropped, after = dict.fromkeys(found, TOTAL), max(found, default=0) + 1
    if len(found) == 1 and after > 2 and set(matching(others, labels[after:])) == {None}:
        dropped |= dict.fromkeys(range(after, len(labels)), _AFTER)
    return dropped


def _no_items(labels: list[str], others: list[str], lines: list[list[str]]) -> dict[int, str]:
    """Totals by name or formula, whose numbers may be stale; what follows them; and fillers."""
    found, alone = {}, [index is None for index in matching(others, labels)]
    for at, (label, cells) in enumerate(zip(labels, lines, strict=True)):
        filled = [cell for cell in cells if cell not in numerals.BLANKS]
        summed = bool(filled) and all(cell.upper().startswith("=SUM") for cell in filled)
        closing = headings.is_total(label) and (alone[at] or all(alone[at + 1 :]))
        # Means add up to nothing. But an item has a row and a column, and they meet in a zero.
        if at == len(labels) - 1 and label.casefold() in headings.SUMMARIES:
            closing = alone[at] or (label == others[-1] and not is_hollow([cells[-1:]]))
        if summed or closing or (alone[at] and headings.mentions_total(label)):
            found[at] = TOTAL
        elif names.is_missing(label) and not filled:
            found[at] = "empty"
        elif at - 1 in found and at > 2 and all(alone[at:]) and not all(alone):
            found[at] = _AFTER
    return found


def _is_lower_triangle(body: list[Row], down: _Side, first: int) -> bool:
    return all(len(body[at].cells) - first in (at, at + 1) for at in down.indices)


def _numbers(table: Outline, body: list[Row], down: _Side, across: _Side) -> Chart:
    columns = [table.margin + 1 + at for at in across.indices]
    rows = [Row(body[at].line, [body[at][column] for column in columns]) for at in down.indices]
    places = np.array(list(map(table.sheet.column_number, columns)))
    sheet = replace(table.sheet, column_numbers=places)
    return entries(sheet, rows, 0, len(columns), matching(across.labels, down.labels))


def _is_pivot(
    rows: list[str],
    columns: list[str],
    own: list[int | None],
    cells: Chart,
    totalled: bool,
    added: bool,
) -> bool:
    """Whether the lone labels are items, and not misprints, lost rows or columns of other data.

    Both sides may be `totalled`, and the totals may have been `added` up from these very lines.
    """
    values, in_order = cells.values, _is_sorted(rows) and _is_sorted(columns)
    lone_rows, lone_columns = _lone(own, len(columns))
    renamed = any(not values[at, at] for at in set(lone_rows) & set(lone_columns))
    if _has_misprint(rows, columns, own, values) or (renamed and not (totalled and in_order)):
        return False
    if added or (totalled and in_order):
        return True
    if len(lone_rows) == len(rows) or not values[:, lone_columns].any(axis=0).all():
        return False
    # Programs sort a pivot table, and leave its empty cells blank.
    if in_order and ((values == 0) == cells.blank).all() and not values.all():
        return True
    # Other data stands at an edge, and has a number for every item.
    last = max(column for column in own if column is not None)
    sources = [at for at in lone_rows if at > max(set(range(len(rows))) - set(lone_rows))]
    edges = [at for at in lone_columns if at > last or at == 0]
    crowded = values[:, edges].all(axis=0).any() or values[sources].all(axis=1).any()
    return not crowded and (totalled or bool(lone_rows) or not edges)


def _is_sorted(labels: list[str]) -> bool:
    orders = (str, str.casefold, lambda label: (len(label), label))
    return any(labels == sorted(labels, key=order) for order in orders)


def _squared(chart: Chart, rows: list[str], columns: list[str], own: list[int | None]) -> Chart:
    """With a row and a column for every label, in the rows' order."""
    added = sorted(set(range(len(columns))) - set(own))
    labels = rows + [columns[at] for at in added]
    check_size(len(labels), "labels", chart.source)
    item_of = {column: item for item, column in enumerate([*own, *added])}
    cells = np.ix_(range(len(rows)), [item_of[column] for column in range(len(columns))])
    values = np.zeros((len(labels),) * 2, chart.values.dtype)
    blank = np.ones(values.shape, np.bool_)
    values[cells], blank[cells] = chart.values, chart.blank
    return replace(
        chart,
        values=values,
        blank=blank,
        rows=labels,
        listed=len(labels) > min(cells[0].size, cells[1].size),
    )
