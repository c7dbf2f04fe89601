"""Reads groups, such as orders, from a row for each member."""

from collections.abc import Sequence

import numpy as np

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import counted
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Indices, Row, Sheet
from qaprs._io.chart import Chart, Memberships, check_size
from qaprs._io.options import Request, option
from qaprs._io.tables import names
from qaprs._io.tables.lists import amounts, pairs
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records

_NO_NUMBER = {"nan", "na", "n/a", "null", "none"}


def read(sheet: Sheet, request: Request) -> Chart:
    if request.column is not None:
        raise InputError("--flow-column does not go with groups, in which quantities play no part")
    table = records(
        sheet, lambda row: request.heads(row.cells) or _heads(row, sheet), footnotes=False
    )
    table.check_width()
    ends = amounts.pair(table, request) or _find_columns(table)
    table = pairs.filled_down(table, ends)
    table = table.without(table.same(ends[1]).codes == 0, "no member")
    group, member = map(table.same, ends)
    table.report({"group": group, "member": member})
    items, members = _settled(member, request)
    check_size(len(items), "different names", sheet.name, _native.MAX_SPARSE_SIZE)
    words, _, own = group.words()
    blanks = numerals.BLANKS | (_NO_NUMBER if group.kind == "number" else set())
    reading, grouped = sheet.reading, np.array([word.lower() not in blanks for word in words])[own]
    if not grouped.any():
        raise InputError(f"{table.place}: no row names a group")
    if not grouped.all():
        reading.note(
            f"{group.place(grouped.argmin())}: no group is named, so the member is in none "
            f"({counted(int((~grouped).sum()), 'such row')})"
        )
        group = Column(table.sheet.part(grouped), group.index, group.heading)
    titles, groups = _settled(group, request)
    if table.header is None and np.count_nonzero(groups == groups[0]) == 1 < len(titles):
        reading.note(
            f"{table.place} was read as a group of one; if it is a header, "
            f"use {option('flow_pair', (group.cells()[0], member.cells()[0]))}"
        )
    sizes = f"{counted(len(titles), 'group')} among {counted(len(items), 'item')}"
    reading.found("groups", f"{sizes}, from {counted(len(table), 'line')}")
    lines = Memberships(groups, members[grouped], titles, len(items))
    return Chart(reading, lines, items, listed=True)


def _heads(row: Row, sheet: Sheet) -> bool:
    """A group may be called Family, but then that comes again in other rows."""
    words = headings.GROUP | headings.MEMBER
    known = [at for at, cell in enumerate(row.cells) if headings.names_one(cell, words)]
    if not known or len(row.filled) < 2:
        return False
    codes = sheet.codes[np.searchsorted(sheet.lines, row.line)]
    return bool((sheet.codes[sheet.codes[:, known[0]] == codes[known[0]]] == codes).all())


def _find_columns(table: Records) -> tuple[Column, Column]:
    """As they are headed. Failing that, the only two that are neither dates nor quantities."""
    headed = headings.groups_and_members([column.heading for column in table.columns])
    groups, members = ([table.columns[at] for at in each] for each in headed)
    rest = [column for column in table.columns if column not in groups + members]
    if len(table.columns) > 2:
        rest = [column for column in rest if not _is_aside(column, table.columns)]
    if not groups:
        groups, rest = (rest, []) if members else (rest[:1], rest[1:])
    members = members or rest
    if len(groups) == len(members) == 1:
        return groups[0], members[0]
    if len(table.columns) < 2:
        raise InputError(f"{table.place}: groups need two columns, the group and then its member")
    guess = (
        (groups or table.columns)[0].title,
        (members or table.columns)[-1 if not members else 0].title,
    )
    raise InputError(
        f"{table.place}: nothing shows which of {amounts.titles(table.columns)} are the group and "
        f"its member. Name them, as in {option('flow_pair', guess)}"
    )


def _is_aside(column: Column, columns: Sequence[Column]) -> bool:
    trailing = not column.heading and column in columns[2:]
    measures = headings.fit(column.heading, headings.QUANTITY | headings.COST)
    return column.kind == "date" or (column.kind == "number" and bool(trailing or measures))


def _settled(column: Column, request: Request) -> tuple[list[str], Indices]:
    words, firsts, uses = column.words()
    names.check(words, lambda word: column.place(firsts[word]))
    return names.settled(words, uses, column.sheet.reading, exact=request.dialect.exact_names)
