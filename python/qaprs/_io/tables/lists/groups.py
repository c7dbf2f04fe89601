"""Reads groups, such as orders, from a row for each member."""

from collections.abc import Sequence
from itertools import product
from typing import NoReturn

import numpy as np

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import counted
from qaprs._io.cells import numerals, ranges
from qaprs._io.cells.sheet import Indices, Row, Sheet
from qaprs._io.chart import Chart, Memberships, check_size
from qaprs._io.options import Doubt, Request
from qaprs._io.tables import names
from qaprs._io.tables.lists import amounts, offers, pairs, routes
from qaprs._io.tables.lists.ends import Ends
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records, titles

_NO_NUMBER = {"nan", "na", "n/a", "null", "none"}


def table_of(sheet: Sheet, request: Request) -> Records:
    """The user's word that it holds groups, or names of its columns, help to find the header."""
    told = request.form == "groups"
    return records(
        sheet,
        lambda row: request.heads(row.cells) or (told and _heads(row, sheet)),
        footnotes=not told,
    )


def in_rows(table: Records, request: Request) -> Chart | None:
    """A row for each group, whose members fill columns or share a cell."""
    groups, members = _headed(table)
    listed = [c for c in table.columns if headings.fit(c.heading, headings.MEMBER) > 1]
    if any(group.distinct < len(table) for group in groups) or table.named(headings.STOP):
        return None
    if not (request.form or groups or len(listed) > 2) or request.column:
        return None
    stops = routes.listed_in_rows(table, request)
    uneven = table.header is None and table.is_ragged() and len(table.columns) > 2
    if uneven and (stops is None or stops.separator is None):
        stops = routes.Stops(routes.packed(table, request))
    if stops is None or (stops.separator in routes.DIRECTED and not (request.form and members)):
        return None
    table = routes.without_stopless(table, stops)
    words, rows, uses = routes.visits(table, stops)
    items, uses = names.settled(words, uses, table.sheet.reading, exact=request.dialect.exact_names)
    table.report({"members": stops.columns})
    return _chart(table, rows, uses, list(map(str, table.sheet.lines.tolist())), items)


def headed(table: Records, request: Request) -> Chart | None:
    groups, members = _headed(table)
    if (
        not (groups and members)
        or table.named(headings.STOP)
        or (request.column and not request.form)
    ):
        return None
    if len(groups) == len(members) == 1 and (request.form or groups[0].distinct < len(table)):
        return _read(table, (groups[0], members[0]), request)
    pairs = product(sorted(groups, key=lambda group: -group.distinct), members)
    return _ask(table, list(pairs)) if len(groups + members) > 2 else None


def told(table: Records, request: Request) -> Chart:
    """Failing headings, the only two columns that are neither dates nor quantities."""
    groups, members = _headed(table)
    rest = [column for column in table.columns if column not in groups + members]
    if len(table.columns) > 2:
        rest = [column for column in rest if not _is_aside(column, table.columns)]
    if not groups:
        groups, rest = (rest, []) if members else (rest[:1], rest[1:])
    members = members or rest
    if ends := amounts.pair(table, request) or (
        len(groups) == len(members) == 1 and (*groups, *members)
    ):
        return _read(table, (ends[0], ends[1]), request)
    if len(table.columns) < 2:
        raise InputError(f"{table.place}: groups need two columns, the group and then its member")
    return _ask(table, offers.owners_and_members(table)[:4])


def _headed(table: Records) -> tuple[list[Column], list[Column]]:
    groups, members = headings.groups_and_members(table.headings)
    return [table.columns[at] for at in groups], [table.columns[at] for at in members]


def _ask(table: Records, likely: list[Ends]) -> NoReturn:
    raise Doubt(
        f"{table.place}: nothing shows which of {titles(table.columns)} are group and member",
        *(
            {"flow_format": "groups", "flow_pair": tuple(map(table.title_of, two))}
            for two in likely
        ),
    )


def _read(table: Records, ends: Ends, request: Request) -> Chart:
    if request.column is not None:
        raise InputError("--flow-column does not go with groups, in which quantities play no part")
    table.check_width()
    table = pairs.filled_down(table, ends)
    table = table.without(table.same(ends[1]).codes == 0, "no member")
    group, member = map(table.same, ends)
    table.report({"group": group, "member": member})
    items, members = _settled(member, request)
    words, _, own = group.words()
    blanks = numerals.BLANKS | (_NO_NUMBER if group.kind == "number" else set())
    reading, grouped = (
        table.sheet.reading,
        np.array([word.lower() not in blanks for word in words])[own],
    )
    if not grouped.any():
        raise InputError(f"{table.place}: no row names a group")
    if not grouped.all():
        reading.note(
            f"{group.place(grouped.argmin())}: no group is named, so the member is in none "
            f"({counted(int((~grouped).sum()), 'such row')})"
        )
        group = Column(table.sheet.part(grouped), group.index, group.heading)
    labels, groups = _settled(group, request)
    if table.header is None and np.count_nonzero(groups == groups[0]) == 1 < len(labels):
        reading.note(
            f"{table.place} was read as a group of one; if it is a header, "
            f"use {ranges.from_row(table.sheet, 1)}"
        )
    return _chart(table, groups, members[grouped], labels, items)


def _chart(
    table: Records, groups: Indices, members: Indices, labels: list[str], items: list[str]
) -> Chart:
    reading = table.sheet.reading
    check_size(len(items), "different names", reading.source, _native.MAX_SPARSE_SIZE)
    sizes = f"{counted(len(labels), 'group')} among {counted(len(items), 'item')}"
    reading.found("groups", f"{sizes}, from {counted(len(table), 'line')}")
    reading.sound = len(groups) > len(labels)
    return Chart(reading, Memberships(groups, members, labels, len(items)), items, listed=True)


def _heads(row: Row, sheet: Sheet) -> bool:
    """A group may be called Family, but then that comes again in other rows."""
    words = headings.GROUP | headings.MEMBER
    known = [at for at, cell in enumerate(row.cells) if headings.names_one(cell, words)]
    if not known or len(row.filled) < 2:
        return False
    codes = sheet.codes[np.searchsorted(sheet.lines, row.line)]
    return bool((sheet.codes[sheet.codes[:, known[0]] == codes[known[0]]] == codes).all())


def _is_aside(column: Column, columns: Sequence[Column]) -> bool:
    trailing = not column.heading and column in columns[2:]
    measures = headings.fit(column.heading, headings.QUANTITY | headings.COST)
    return column.kind == "date" or (column.kind == "number" and bool(trailing or measures))


def _settled(column: Column, request: Request) -> tuple[list[str], Indices]:
    words, firsts, uses = column.words()
    names.check(words, lambda word: column.place(firsts[word]))
    return names.settled(words, uses, column.sheet.reading, exact=request.dialect.exact_names)
