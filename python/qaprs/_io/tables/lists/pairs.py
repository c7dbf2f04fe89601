"""Reads a list that has a row for each pair: from, to, and perhaps an amount."""

from collections.abc import Callable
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
from qaprs._io.cells.numerals import Stored, is_text, whole
from qaprs._io.cells.sheet import Indices, Sheet
from qaprs._io.chart import Chart, check_size
from qaprs._io.options import Doubt, Request
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names, totals
from qaprs._io.tables.lists import amounts
from qaprs._io.tables.lists.ends import Ends
from qaprs._io.tables.lists.records import Column, Records, distinct


def by(evidence: Callable[[Records, Request], Ends | None]) -> Callable[[Records, Request], Any]:
    """The recogniser of the lists whose pair this evidence shows."""

    def recognise(table: Records, request: Request) -> Chart | None:
        if (ends := evidence(table, request)) is None:
            return None
        sheet, words, uses, values, measured = rows(table, ends, request)
        return chart(sheet, words, uses, values, sheet.lines, request, "list", measured)

    return recognise


def rows(
    table: Records, ends: Ends, request: Request
) -> tuple[Sheet, list[str], Indices, Numbers, bool]:
    """The body, its names as `chart` takes them, the amounts, and whether a column gave them."""
    table.check_width()
    amount = amounts.choose(table, ends, request)
    table, breaks, idle = _without_lone_cells(table, ends, amount)
    table = filled_down(_without_named_totals(table, ends, amount, request), ends)
    values = amounts.values(table, amount, request)
    values[np.isin(table.sheet.lines, idle)] = 0
    if amount is not None and amount.kind == "number" and request.role == "flow":
        tails, heads = (table.same(end).codes.astype(np.intp) for end in ends)
        found = totals.in_list(table.sheet.words, tails, heads, values)
        table, values = table.without(found, TOTAL), values[~found]
    if amount is not None:
        amounts.check_units(table, amount, ends, request.role)
    table.report({"from": ends[0], "to": ends[1], "amount": amount})
    lines = table.sheet.lines
    if request.form is None:
        _check_one_list(table, _codes(table, ends), np.searchsorted(lines, breaks), request)

    def place(use: Any) -> str:
        return table.sheet.place(lines[use // 2], ends[use % 2].index)

    words, firsts, uses = distinct(table.sheet.words, _codes(table, ends).ravel())
    if "" in words and len(words) > 9 and max(map(len, words)) == 1:
        words[words.index("")] = " "  # Among the keys of a keyboard.
    names.check(words, lambda word: place(firsts[word]))
    if table.header is None and len(table) > 1 and uses[2:].min() > 1 and amount is None:
        _check_no_header(table, words, request)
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
            cause = f"{sheet.place(lines[row])}: this pair already has another distance"
            raise Doubt(
                cause, *[{"distance_format": "coordinates"}] * (whole(labels[0]) is not None)
            )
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
    reading.sound = bool(flows.nnz) and n > 1
    reading.found(kind, f"{counted(flows.nnz, 'flow')} among {counted(n, 'item')}")
    return Chart(reading, flows, labels, listed=True)


def _check_no_header(table: Records, words: list[str], request: Request) -> None:
    """For a first pair whose names never come again. Headings are words, and seldom numbered."""
    worded = all(len(word) > 1 and not any(map(str.isdigit, word)) for word in words[:2])
    rest = ranges.from_row(table.sheet, 1)
    if worded and request.form is None and not headings.EDGES.search(table.sheet.name):
        cause = f"{table.place} could be a pair or a header, as its names never come again"
        raise Doubt(cause, {"flow_format": "list"}, {request.role: rest, "flow_format": "list"})
    table.sheet.reading.note(
        f"{table.place} was read as a pair, though its names never come again; "
        f"if it is a header, use {rest}"
    )


def _codes(table: Records, ends: Ends) -> Any:
    return table.sheet.codes[:, [ends[0].index, ends[1].index]]


def _without_lone_cells(
    table: Records, ends: Ends, amount: Column | None
) -> tuple[Records, list[int], Any]:
    """A name on a row of its own heads a section, or is an item that has no flow.

    Returns the table less its headings, the lines at which sections start, and those of the items,
    which are now paired with themselves.
    """
    sheet, codes = table.sheet, table.sheet.codes
    blank: Any = ~codes[:, [column.index for column in (*ends, amount) if column]].any(axis=1)
    lone = (np.count_nonzero(codes, axis=1) == 1) & ~blank
    if not lone.any() or lone.all():
        return table.without(blank, "no part of the table"), list(table.pages), []
    own = np.where(lone, codes[:, ends[0].index], 0)
    uses = np.bincount(_codes(table, ends)[~lone].ravel(), minlength=len(sheet.words))
    apart = np.diff(sheet.row_numbers, prepend=sheet.row_numbers[0]) > 1
    opens = np.append(codes[1:, ends[0].index] == 0, False)
    idle = (own > 0) & ~opens & ~apart
    for row in np.flatnonzero(idle):
        idle[row] = uses[own[row]] > 0 or ends[0].is_like(sheet.words[own[row]])
    if amount is not None and (lone[0] or (lone & apart).any()):
        idle &= uses[own] > 0
    heading = lone & ~idle & (uses[codes.max(axis=1)] == 0)
    heading[heading] = [is_text(sheet.words[code]) for code in codes[heading].max(axis=1)]
    for row in np.flatnonzero(idle)[:1]:
        sheet.reading.note(f"{sheet.place(sheet.lines[row])}: a lone name is an item with no flow")
    codes, words = codes.copy(), [*sheet.words, Stored("0")]
    codes[idle, ends[1].index] = own[idle]
    if amount is not None:
        codes[idle, amount.index] = len(sheet.words)
    table = replace(table, sheet=replace(sheet, codes=codes, words=words))
    breaks = sorted({*table.pages, *sheet.lines[heading].tolist()})
    return table.without(blank | heading, "no part of the table"), breaks, sheet.lines[idle]


def _without_named_totals(
    table: Records, ends: Ends, amount: Column | None, request: Request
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


def filled_down(table: Records, ends: Ends) -> Records:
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


def _check_one_list(table: Records, codes: Any, breaks: Indices, request: Request) -> None:
    """Sections that each give the same pairs once are lists of their own, as for two years."""
    if not len(breaks):
        return
    keys = codes[:, 0].astype(np.int64) << 32 | codes[:, 1]
    sections = [part for part in np.split(keys, breaks[:100]) if len(part)]
    for index, (first, second) in enumerate(pairwise(sections), 1):
        if 2 * len(np.intersect1d(first, second)) > min(len(first), len(second)):
            start = sum(map(len, sections[:index]))
            sheet, before = table.sheet, f"1:{table.sheet.row_numbers[start - 1]}"
            raise Doubt(
                f"{sheet.place(sheet.lines[start])}: a second list of the same pairs begins here",
                {request.role: ranges.within(sheet.name, before)},
                {f"{request.role}_format": "list"},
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
