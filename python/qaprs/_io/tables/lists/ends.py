"""The evidence that two columns of a list hold its pairs. Each function gives them, or None."""

import re
from itertools import combinations
from typing import TypeAlias

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._io.cells.numerals import FAILED_NUMBER
from qaprs._io.options import Request
from qaprs._io.tables.lists import amounts
from qaprs._io.tables.lists.records import Column, Records, in_sequence, most_alike, pattern

Ends: TypeAlias = tuple[Column, Column]
_NAME = re.compile(r"[\w#][\w .'/&#-]*")


def headed(table: Records, request: Request) -> Ends | None:
    columns = _free(table, request)
    found = [
        (fit, columns[tail], columns[head])
        for (tail, head), fit in headings.ends([column.heading for column in columns]).items()
        # Start and End may head times, and Trips to date is no destination.
        if columns[tail].kind == columns[head].kind == "text"
        or (fit == 6 and columns[tail].kind != "date")
        or len(table.of_kind("text")) < 2
    ]
    return max(found, key=_promise)[1:] if found else None


def sharing(table: Records, request: Request) -> Ends | None:
    """Numbers are shared by chance, so they must also stand first or be headed alike."""
    columns = _free(table, request)
    if not _is_even(table):
        return None
    if alike := most_alike([column for column in columns if column.kind == "text"]):
        tail, head = in_sequence(list(alike))
        return tail, head
    for tail, head in filter(None, [_twins(columns), _leading(table, columns)]):
        fewer = min(tail.distinct, head.distinct)
        loops = np.count_nonzero(tail.codes == head.codes)
        if not (tail.may_name and head.may_name) or 3 * loops > 2 * len(table) > 2:
            continue
        if tail.kind != head.kind and table.header is None:
            continue
        late = tail.kind == "number" and tail is not columns[0] and not _twins(columns)
        if late and (loops or (columns[0].kind == "text" and columns[0].distinct < len(table))):
            continue
        if table.header is None and len(columns) > 3:
            # The first may only number the rows, and many columns may be a matrix in each row.
            counts = tail is columns[0] and tail.distinct == len(table) > 3
            fits = not counts and len(columns) <= 5 and 2 * tail.shared(head) >= fewer > 1
        else:
            # Places that have a row each are no pairs.
            tree = not loops and tail.shared(head) >= head.distinct - 1
            placed = len(columns) < 3 or (tail.distinct == len(table) and not tree)
            usual = headings.is_usual(tail.heading) or headings.is_usual(head.heading)
            unlike = usual and (tail, head) != _twins(columns)
            fits = (
                not (unlike or (placed and request.role != "flow"))
                and 4 * tail.shared(head) >= fewer > 0
            )
        if fits:
            return tail, head
    return None


def alike(table: Records, request: Request) -> Ends | None:
    """Senders may never receive, but then the two must not be a group and its members."""
    columns, is_flow = _free(table, request), request.role == "flow"
    if twins := _twins(columns):
        return twins if is_flow or len(columns) > 2 else None
    ends = _texts(table, columns, request) or [c for c in columns[: 2 * is_flow] if c.may_name]
    if len(ends) != 2 or not _is_even(table):
        return None
    cells = [cell for end in ends for cell in end.sample]
    rest = [column for column in columns if column not in ends]
    measure = headings.AMOUNT - {"amount"} if is_flow else headings.DISTANCE
    measured = any(headings.fit(column.heading, measure) for column in rest)
    if ends[0].kind == "text" and (
        measured or len({pattern(cell).split()[0] for cell in cells}) == 1
    ):
        return ends[0], ends[1]
    # Bare rows in which hardly a name comes again cannot be grouped. A sentence is no such row.
    pairs = np.unique(np.column_stack([end.codes[:1000] for end in ends]), axis=0)
    repeated = np.count_nonzero(np.bincount(pairs.ravel())[1:] > 1)
    counted = [c for c in rest if c.kind == "number" or any(map(FAILED_NUMBER.fullmatch, c.sample))]
    alone = (
        is_flow
        and not table.sheet.reading.left_out
        and table.sheet.lines[0] < (4 if len(table) > 1 else 2)
        and not table.is_ragged()
    )
    plain = len(rest) == len(counted) == 1 or (alone and not rest)
    bare = table.header is None and columns[:2] == ends and all(map(_NAME.fullmatch, cells))
    return (ends[0], ends[1]) if bare and plain and repeated < 2 else None


def told(table: Records, request: Request) -> Ends:
    """With the user's word that it is a list, the first two columns of names will do."""
    if found := amounts.pair(table, request) or headed(table, request) or sharing(table, request):
        return found
    columns = _free(table, request)
    texts = _texts(table, columns, request)
    if len(texts) > 2:
        table.sheet.reading.note(f"{table.place}: the first two columns of names are the pair")
    if found := (texts[0], texts[1]) if len(texts) > 1 else _leading(table, columns):
        return found
    raise InputError(f"{table.place}: a list needs two columns of names, from and to")


def _free(table: Records, request: Request) -> list[Column]:
    amount = amounts.asked_for(table, request)
    return [column for column in table.columns if column is not amount]


def _texts(table: Records, columns: list[Column], request: Request) -> list[Column]:
    texts = [c for c in columns if c.kind == "text" and 2 * c.filled >= len(table)]
    unrated = [column for column in texts if not amounts.is_rated(column, request)]
    return unrated if len(texts) > 2 and len(unrated) > 1 else texts


def _is_even(table: Records) -> bool:
    """White space parts the words of prose too, which then fills rows of all lengths."""
    rows = np.bincount(table.sheet.lengths)[2:]
    return bool(table.sheet.separator != " " or 3 * rows.max(initial=0) > 2 * rows.sum())


def _twins(columns: list[Column]) -> Ends | None:
    """Op 1 and Op 2 are none if there is an Op 3."""
    named = [column for column in columns[:16] if column.heading and column.may_name]
    for first, second in combinations(sorted(named, key=lambda c: c.kind != "text"), 2):
        series = sum(pattern(column.heading) == pattern(first.heading) for column in columns)
        if headings.are_twins(first.heading, second.heading) and series < 3:
            tail, head = in_sequence([first, second])
            return tail, head
    return None


def _promise(headed: tuple[int, Column, Column]) -> tuple[bool, bool, int, int]:
    fit, tail, head = headed
    plain = (tail.heading.casefold(), head.heading.casefold()) == ("from", "to")
    return plain, tail.kind == head.kind == "text", fit, tail.shared(head)


def _leading(table: Records, columns: list[Column]) -> Ends | None:
    """The first two, unless the first only dates or numbers the rows."""
    while len(columns) > 2 and _only_marks_rows(table, columns):
        columns = columns[1:]
    return (columns[0], columns[1]) if len(columns) > 1 else None


def _only_marks_rows(table: Records, columns: list[Column]) -> bool:
    first, second, third = columns[:3]
    if first.kind == "date" or (first.kind == "number" and not first.heading and second.heading):
        return first.kind != "date" or not first.shared(second)
    if _likeness(second, third) <= max(_likeness(first, second), 0.5):
        return False
    if first.kind == "text":
        return table.header is not None and (
            len(columns) > 3 or len(table) > second.distinct**2 / 2 > 4
        )
    apart = table.header is not None and not first.shared(second) and not first.shared(third)
    apart = apart and (len(columns) > 3 or first.distinct == len(table))
    counts = len(columns) > 3 and first.distinct == len(table) > second.distinct
    return apart or counts or headings.is_reference(first.heading)


def _likeness(first: Column, second: Column) -> float:
    return first.shared(second) / max(first.distinct, second.distinct, 1)
