"""Reads a list that has a row for each pair: from, to, and perhaps an amount."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.numbers import Numbers
from qaprs._input.sparse import SparseMatrix
from qaprs._input.wording import counted
from qaprs._io.cells import ranges
from qaprs._io.cells.numerals import is_text
from qaprs._io.cells.sheet import Indices, Sheet
from qaprs._io.chart import Chart, check_size
from qaprs._io.options import Request, option
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names, totals
from qaprs._io.tables.lists import amounts
from qaprs._io.tables.lists.records import Column, Records, distinct, in_sequence, most_alike


def read(table: Records, request: Request) -> Chart:
    sheet, words, uses, values, measured = rows(table, request)
    return chart(sheet, words, uses, values, sheet.lines, request, "list", measured)


def rows(table: Records, request: Request) -> tuple[Sheet, list[str], Indices, Numbers, bool]:
    """The body, its names as `chart` takes them, the amounts, and whether a column gave them."""
    table.check_width()
    ends = amounts.pair(table, request) or find_ends(table, request)
    amount = amounts.choose(table, ends, request)
    table, breaks = _without_headings(table, ends, amount)
    table = filled_down(_without_named_totals(table, ends, amount, request), ends)
    values = amounts.values(table, amount, request)
    if amount is not None and amount.kind == "number" and request.role == "flow":
        tails, heads = (table.same(end).codes.astype(np.intp) for end in ends)
        found = totals.in_list(table.sheet.words, tails, heads, values)
        table, values = table.without(found, TOTAL), values[~found]
    if amount is not None:
        amounts.check_units(table, amount, ends, request.role)
    table.report({"from": ends[0], "to": ends[1], "amount": amount})
    lines = table.sheet.lines
    if request.form is None:
        _check_one_list(table, _codes(table, ends), np.searchsorted(lines, breaks))

    def place(use: Any) -> str:
        return table.sheet.place(lines[use // 2], ends[use % 2].index)

    words, firsts, uses = distinct(table.sheet.words, _codes(table, ends).ravel())
    names.check(words, lambda word: place(firsts[word]))
    bare = table.header is None and amount is None and ends[0].kind == "text"
    if bare and uses[2:].min(initial=2) > 1:
        rest = ranges.within(table.sheet.name, f"{table.sheet.row_number(lines[0]) + 1}:")
        table.sheet.reading.note(
            f"{table.place} was read as a pair, though its names never come again; "
            f"if it is a header, use {rest}"
        )
    return table.sheet, words, uses, values, amount is not None


def chart(
    sheet: Sheet,
    words: list[str],
    uses: Indices,
    values: Numbers,
    lines: Any,
    request: Request,
    kind: str,
    note_repeats: bool = False,
) -> Chart:
    """`uses` has the index in `words` of each pair's two ends in turn, and `lines` its line."""
    reading, is_flow = sheet.reading, request.role == "flow"
    labels, uses = names.settled(words, uses, reading, exact=request.dialect.exact_names)
    n = len(labels)
    limit = _native.MAX_SPARSE_SIZE if is_flow else _native.MAX_SIZE
    check_size(n, "different names", sheet.name, limit)
    cells, own = np.unique(uses[::2] * n + uses[1::2], return_inverse=True)
    firsts = np.empty(len(cells), np.intp)
    firsts[own[::-1]] = np.arange(len(own))[::-1]
    again = np.flatnonzero(firsts[own] != np.arange(len(own)))
    if not is_flow:
        for row in again[values[again] != values[firsts[own[again]]]][:1]:
            raise InputError(f"{sheet.place(lines[row])}: this pair already has another distance")
        matrix, blank = np.zeros(n * n, values.dtype), np.ones(n * n, np.bool_)
        matrix[cells], blank[cells] = values[firsts], False
        reading.found(kind, f"{counted(len(cells), 'distance')} among {counted(n, 'location')}")
        return Chart(reading, matrix.reshape(n, n), labels, blank=blank.reshape(n, n), listed=True)
    if again.size and note_repeats:
        reading.note(
            f"{sheet.place(lines[again[0]])}: a pair is listed again; such amounts were added up"
        )
    sums = _added(own, values, sheet, lines) if again.size else values[firsts]
    flows = SparseMatrix.from_entries(n, *np.divmod(cells, n), sums)
    reading.found(kind, f"{counted(flows.nnz, 'flow')} among {counted(n, 'item')}")
    return Chart(reading, flows, labels, listed=True)


def find_ends(table: Records, request: Request) -> tuple[Column, Column]:
    """The two columns of names: as they are headed, or else those that share their names."""
    amount = amounts.asked_for(table, request)
    columns = [column for column in table.columns if column is not amount]
    texts = [column for column in columns if column.kind == "text"]
    headed = [
        (fit, columns[tail], columns[head])
        for (tail, head), fit in headings.ends([column.heading for column in columns]).items()
        # Start and End may head times, and Trips to date is no destination.
        if columns[tail].kind == columns[head].kind == "text"
        or len(texts) < 2
        or (fit == 6 and columns[tail].kind != "date")
    ]
    if headed:
        _, tail, head = max(headed, key=_promise)
        return tail, head
    if alike := most_alike(texts):
        tail, head = in_sequence(list(alike))
        return tail, head
    if len(texts) > 2:
        texts = [column for column in texts if not amounts.is_rated(column, request)] or texts
    texts = [column for column in texts if 2 * column.filled > len(table)]
    if len(texts) > 1:
        if len(texts) > 2:
            table.sheet.reading.note(
                f"{table.place}: the first two columns of names were read as the pair; "
                "if they are not, head the right ones from and to"
            )
        return texts[0], texts[1]
    return _numbered_ends(table, columns)


def _promise(headed: tuple[int, Column, Column]) -> tuple[bool, bool, int, int]:
    fit, tail, head = headed
    plain = (tail.heading.casefold(), head.heading.casefold()) == ("from", "to")
    return plain, tail.kind == head.kind == "text", fit, tail.shared(head)


def _numbered_ends(table: Records, columns: list[Column]) -> tuple[Column, Column]:
    """The first two, unless the first only dates or numbers the rows."""
    if len(columns) < 2:
        raise InputError(f"{table.place}: a list needs two columns of names, from and to")
    while len(columns) > 2 and _only_marks_rows(table, columns):
        columns = columns[1:]
    tail, head = columns[:2]
    numbered = tail.kind == "number" and head.kind == "text" and tail.distinct == len(table) > 2
    if (numbered or (tail.kind, head.kind) == ("text", "number")) and not tail.shared(head):
        raise InputError(
            f"{table.place}: this is neither a square matrix nor a list of pairs; "
            "if it is a list, give it the header from,to,amount, and otherwise see --flow-format"
        )
    return tail, head


def _only_marks_rows(table: Records, columns: list[Column]) -> bool:
    first, second, third = columns[:3]
    if first.kind == "date":
        return not first.shared(second)
    closer = _likeness(second, third) > max(_likeness(first, second), 0.5)
    if not closer or headings.axes(table.headings):
        return False
    if first.kind == "text":
        return table.header is not None and (
            len(columns) > 3 or len(table) > second.distinct**2 / 2 > 4
        )
    apart = table.header is not None and not first.shared(second) and not first.shared(third)
    counts = len(columns) > 3 and first.distinct == len(table) > second.distinct
    return apart or counts or headings.is_reference(first.heading)


def _likeness(first: Column, second: Column) -> float:
    return first.shared(second) / max(first.distinct, second.distinct, 1)


def _codes(table: Records, ends: tuple[Column, Column]) -> Any:
    return table.sheet.codes[:, [ends[0].index, ends[1].index]]


def _without_headings(
    table: Records, ends: tuple[Column, Column], amount: Column | None
) -> tuple[Records, list[int]]:
    """Less rows that head a section or belong to a table alongside. Also where sections start."""
    codes = table.sheet.codes
    blank = ~codes[:, [column.index for column in (*ends, amount) if column]].any(axis=1)
    lone = (np.count_nonzero(codes, axis=1) == 1) & ~blank
    if lone.any():
        named = np.bincount(_codes(table, ends)[~lone].ravel(), minlength=len(table.sheet.words))
        lone &= named[codes.max(axis=1)] == 0
        rows = np.flatnonzero(lone)
        lone[rows] = [is_text(table.sheet.words[code]) for code in codes[rows].max(axis=1)]
    breaks = sorted({*table.pages, *table.sheet.lines[lone].tolist()})
    return table.without(blank | lone, "no part of the table"), breaks


def _without_named_totals(
    table: Records, ends: tuple[Column, Column], amount: Column | None, request: Request
) -> Records:
    """Their numbers may be stale. But a row from Total to somewhere is a flow like any other."""
    codes, words = _codes(table, ends), table.sheet.words
    found = np.zeros(len(table), np.bool_)
    for index in np.flatnonzero(~codes.all(axis=1)):
        row = table.sheet.row(index)
        summed = amount is not None and row[amount.index].upper().startswith(("=SUM", "=SUBTOTAL"))
        closes = index == len(table) - 1 and np.count_nonzero(codes == codes[index].max()) == 1
        counts = closes and amount is None
        found[index] = summed or counts or any(map(headings.mentions_total, row.filled))
    if request.role == "flow" and len(words) < 10_000:
        # A sum may be an item, but no item is called Subtotal.
        named = [
            code
            for code, word in enumerate(words)
            if word.casefold().replace("-", "") == "subtotal"
        ]
        found |= np.isin(codes, named).any(axis=1)
    return table.without(found, TOTAL) if not found.all() else table


def filled_down(table: Records, ends: tuple[Column, Column]) -> Records:
    """Pivot tables and merged cells name the source only in the first of its rows."""
    codes, tail = table.sheet.codes, ends[0]
    own, headed = codes[:, tail.index], codes[:, ends[1].index] > 0
    gaps = (own == 0) & headed
    if not gaps.any() or not own[0] or np.bincount(own[headed])[1:].max(initial=0) > 1:
        return table
    codes = codes.copy()
    above = np.maximum.accumulate(np.where(own > 0, np.arange(len(own)), 0))
    codes[gaps, tail.index] = own[above[gaps]]
    table.sheet.reading.note(
        f"{table.sheet.place(table.sheet.lines[gaps.argmax()], tail.index)}: "
        "each empty cell of this column was read as the name above it"
    )
    filled = replace(table, sheet=replace(table.sheet, codes=codes))
    # In outline form the source has a row to itself.
    return filled.without((own > 0) & ~headed & np.append(gaps[1:], False), "a heading")


def _check_one_list(table: Records, codes: Any, breaks: Indices) -> None:
    """Sections that each give the same pairs once are lists of their own, as for two years."""
    if not len(breaks):
        return
    keys = codes[:, 0].astype(np.int64) << 32 | codes[:, 1]
    sections = [part for part in np.split(keys, breaks[:100]) if len(part)]
    for index, (first, second) in enumerate(pairwise(sections), 1):
        if 2 * len(np.intersect1d(first, second)) > min(len(first), len(second)):
            start = sum(map(len, sections[:index]))
            before, line = table.sheet.lines[start - 1 : start + 1]
            cells = ranges.within(table.sheet.name, f"1:{table.sheet.row_number(before)}")
            raise InputError(
                f"{table.sheet.place(line)}: a second list of the same pairs begins here. "
                f"Name one by its rows, as in {cells}, "
                f"or read both with {option(f'{table.sheet.reading.role}_format', 'list')}"
            )


def _added(own: Indices, values: Numbers, sheet: Sheet, lines: Any) -> Numbers:
    """In the order of the file, on which the last digit of a float depends."""
    with np.errstate(over="ignore"):
        reach = np.bincount(own, np.abs(values.astype(np.float64)))
    for pair in np.flatnonzero(reach >= (2.0**62 if values.dtype.kind == "i" else np.inf)):
        rows = np.flatnonzero(own == pair)
        if not -(2**63) <= sum(values[rows].tolist()) < 2**63:
            raise InputError(
                f"{sheet.place(lines[rows[-1]])}: this pair's total does not fit 64 bits"
            )
    sums: NDArray[Any] = np.zeros(len(reach), values.dtype)
    np.add.at(sums, own, values)
    return sums
