"""Reads a from,to,amount list."""

from collections import defaultdict

import numpy as np

from qaprs._errors import InputError
from qaprs._input.axis import listing
from qaprs._io import headings, numerals
from qaprs._io.chart import Chart
from qaprs._io.headings import heading
from qaprs._io.labels import loosely
from qaprs._io.outline import Outline
from qaprs._io.sheet import Row, check_size
from qaprs._io.text import notice, quoted

# One list may hold both flows and distances, and neither must be taken for the other.
_AMOUNT_WORDS = {"flow": headings.FLOW, "distance": headings.DISTANCE}


def read(table: Outline, role: str) -> Chart:
    sheet, add_repeats = table.sheet, role == "flow"
    rows = sheet.records(table.header, table.body)
    if not rows:
        raise InputError(f"{sheet.name} lists no pairs")
    tail, head = table.column(headings.FROM), table.column(headings.TO)
    if tail is None or head is None or tail == head:
        tail, head = table.margin, table.margin + 1
        _check_same_kind(table, rows)
    labels = _labels(table, rows, (tail, head))
    amount = _amount_column(table, rows, (tail, head), role)
    amounts = [1] * len(rows) if amount is None else sheet.numbers(rows, [amount]).ravel().tolist()

    index = {label: position for position, label in enumerate(labels)}
    totals: dict[tuple[int, int], int | float] = {}
    repeat = None
    for row, value in zip(rows, amounts, strict=True):
        pair = index[row[tail]], index[row[head]]
        if pair in totals:
            repeat = repeat or row
            if not add_repeats and totals[pair] != value:
                raise InputError(f"{sheet.place(row)}: this pair already has another distance")
            value += totals[pair] if add_repeats else 0
        if isinstance(value, int) and not -(2**63) <= value < 2**63:
            raise InputError(f"{sheet.place(row)}: this pair's total does not fit 64 bits")
        totals[pair] = value
    if repeat and add_repeats and amount is not None:
        notice(f"{sheet.place(repeat)}: a pair is listed again; such amounts were added up")
    values = np.zeros((len(labels),) * 2, np.float64 if isinstance(amounts[0], float) else np.int64)
    blank = np.ones(values.shape, np.bool_)
    given = tuple(zip(*totals, strict=True))
    values[given], blank[given] = list(totals.values()), False
    return Chart(sheet.name, values, labels, blank=blank, listed=True)


def _check_same_kind(table: Outline, rows: list[Row]) -> None:
    """Names in one column and unrelated numbers in the next are some other table."""
    tails, heads = ({row[table.margin + end] for row in rows} for end in (0, 1))
    if table.has_text(0) and not table.has_text(1) and tails.isdisjoint(heads):
        raise InputError(
            f"{table.sheet.place(rows[0])}: this is neither a square matrix nor a list of pairs; "
            "if it is a list, give it the header from,to,amount"
        )


def _labels(table: Outline, rows: list[Row], ends: tuple[int, int]) -> list[str]:
    """In order of appearance, or of value if all are numbers."""
    seen: dict[str, None] = {}
    for row in rows:
        for column in ends:
            if not row[column]:
                raise InputError(f"{table.sheet.place(row, column)}: the name is missing")
            seen[str(row[column])] = None
    check_size(len(seen), "different names", table.sheet.name)
    spellings = defaultdict(list)
    for label in seen:
        spellings[loosely(label).rstrip(".") or label].append(quoted(label))
    if alike := next((group for group in spellings.values() if len(group) > 1), None):
        notice(f"{table.sheet.name}: {listing(alike)} were read as different names")
    if all(numerals.whole(label) is not None for label in seen):
        return sorted(seen, key=lambda label: numerals.whole(label) or 0)
    return list(seen)


def _amount_column(table: Outline, rows: list[Row], ends: tuple[int, int], role: str) -> int | None:
    """None if there are only pairs, which then count 1 each."""
    header = table.header
    width = max(row.width for row in [*rows, *filter(None, [header])])
    others = [column for column in range(table.margin, width) if column not in ends]
    if header is not None and len(others) > 1:
        if (named := table.column(_AMOUNT_WORDS[role])) in others:
            return named
        others = [c for c in others if heading(header[c]) not in headings.SERIAL] or others
    if len(others) > 1:
        others = [c for c in others if any(numerals.is_number(row[c]) for row in rows)] or others
    if len(others) > 1:
        raise InputError(
            f"{table.sheet.place(header or rows[0])}: columns "
            f"{listing([str(column + 1) for column in others])} could each be the amount. "
            f"Give the list the header from,to,{'amount' if role == 'flow' else role}"
        )
    return others[0] if others else None
