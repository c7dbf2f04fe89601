"""Reads a from,to,amount list."""

from collections import defaultdict

import numpy as np

from qaprs._errors import InputError
from qaprs._input.axis import listing
from qaprs._io import numerals, outline
from qaprs._io.chart import Chart
from qaprs._io.labels import loosely
from qaprs._io.sheet import Row, check_size, heading
from qaprs._io.text import notice, quoted

_AMOUNT = frozenset(
    ["amount", "flow", "weight", "trips", "count", "quantity", "value", "volume", "distance"]
)
_NOT_AMOUNT = frozenset(["", "id", "no", "index", "row"])


def read(table: outline.Outline, *, add_repeats: bool) -> Chart:
    sheet = table.sheet
    rows = sheet.records(table.header, table.body)
    if not rows:
        raise InputError(f"{sheet.name} lists no pairs")
    tail, head = table.column(outline.FROM), table.column(outline.TO)
    if tail is None or head is None or tail == head:
        tail, head = table.margin, table.margin + 1
    labels = _labels(table, rows, (tail, head))
    amount = _amount_column(table, rows, (tail, head))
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


def _labels(table: outline.Outline, rows: list[Row], ends: tuple[int, int]) -> list[str]:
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
        spellings[loosely(label)].append(quoted(label))
    if alike := next((group for group in spellings.values() if len(group) > 1), None):
        notice(f"{table.sheet.name}: {listing(alike)} were read as different names")
    if all(numerals.whole(label) is not None for label in seen):
        return sorted(seen, key=lambda label: numerals.whole(label) or 0)
    return list(seen)


def _amount_column(table: outline.Outline, rows: list[Row], ends: tuple[int, int]) -> int | None:
    """None if there are only pairs, which then count 1 each."""
    header = table.header
    width = max(row.width for row in [*rows, *filter(None, [header])])
    others = [column for column in range(table.margin, width) if column not in ends]
    if header is not None and len(others) > 1:
        if (named := table.column(_AMOUNT)) in others:
            return named
        others = [c for c in others if heading(header[c]) not in _NOT_AMOUNT] or others
    if len(others) > 1:
        others = [c for c in others if any(numerals.is_number(row[c]) for row in rows)] or others
    if len(others) > 1:
        raise InputError(
            f"{table.sheet.place(header or rows[0])}: columns "
            f"{listing([str(column + 1) for column in others])} could each be the amount. "
            "Give the list the header from,to,amount"
        )
    return others[0] if others else None
