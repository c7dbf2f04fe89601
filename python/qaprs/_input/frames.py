"""Pivot tables, which may have margins, and have lines only for the labels that records have."""

from contextlib import suppress
from typing import Any

import numpy as np

from qaprs._errors import InputError, notice
from qaprs._input import headings
from qaprs._input.axis import Labels, is_instance
from qaprs._input.labelled import Named, counts_from_zero, spelling
from qaprs._input.table import Table, check_size, unwrap
from qaprs._input.wording import listing


def square(value: Any, name: str, known: Labels | None) -> Table:
    """The lines and cells that a pivot table of flows lacks are zero. A missing distance is not."""
    if not is_instance(value, "pandas", "DataFrame") or not value.size:
        return unwrap(value, name)
    check_size(value.shape, name)
    if _lists_pairs(value):
        raise InputError(f"{name} is a list of pairs; pivot it, or pass it to `read_problem`")
    frame = without_margins(value, name, known)
    table, differ = unwrap(frame, name), lists_differ(frame)
    rows, columns = table.row_labels or (), table.column_labels or ()
    if name != "flow" and differ:
        lacking = _lacking(rows, columns)
        raise InputError(f"the rows and columns of {name} do not match: it has {lacking}")
    if name != "flow" or not (differ or _is_named(frame)):
        return table
    gaps = frame.isna().to_numpy()
    cells = np.where(gaps, 0, table.cells) if gaps.any() else table.cells
    # A pivot table has a line because a record is in it. A blank one is more likely a slip.
    down, across = (list(map(spelling, side)) for side in (rows, columns))
    lone = cells[~np.isin(down, across)], cells[:, ~np.isin(across, down)]
    if not _is_named(frame) and not any((lines != 0).any() for lines in lone):
        return table
    return _completed(Table(name, cells, rows, columns), known)


def _is_named(frame: Any) -> bool:
    return None not in (*frame.index.names, *frame.columns.names)


def _lists_pairs(frame: Any) -> bool:
    """Start and End may also head a matrix, but its diagonal is then likely to be empty."""
    titles = list(map(str, frame.columns))
    if len(titles) > 20 or frame.index.dtype.kind not in "iu" or _is_named(frame):
        return False
    weighted = len(titles) == 3 and headings.fit(titles[2], headings.QUANTITY) == 3
    headed = weighted or 6 in headings.ends(titles).values()
    return headed and ("source" in titles or bool(_floats(frame).diagonal().any()))


def lists_differ(frame: Any) -> bool:
    """Whether the rows and the columns are two selections from one list of labels."""
    sides = frame.index, frame.columns
    rows, columns = (set(map(spelling, side)) for side in sides)
    shared = not rows.isdisjoint(columns)
    if rows != columns and any(
        is_instance(s, "pandas", "RangeIndex") and not s.name for s in sides
    ):
        # A count may be pandas' own or the items', and the diagonal that is empty tells which.
        shifted = shared and len(rows) == len(columns) and not _has_loops(frame)
        return shifted and bool(_floats(frame).diagonal().any())
    return rows != columns and (shared or all(map(str.isdecimal, rows | columns)))


def without_margins(frame: Any, name: str, known: Labels | None = None) -> Any:
    """Less a row and a column that sum up the others, and less the name of the values on top."""
    while frame.columns.nlevels > frame.index.nlevels and len(frame.columns.unique(0)) == 1:
        frame = frame.droplevel(0, axis=1)
    sides = frame.index, frame.columns
    texts = [label for side in sides for label in side if isinstance(label, str)]
    worded = [t for t in texts if t.casefold() in headings.SUMMARIES or headings.is_total(t)]
    ends = [side[at] for at in (-1, 0) for side in sides if isinstance(side[at], str)]
    for label in dict.fromkeys(worded + ends * _is_named(frame)):
        unknown = label not in (known or ()) and all(side.is_unique for side in sides)
        if unknown and _is_margin(frame, label, name, label in worded):
            notice(f"{name}: {label!r} holds totals or means, and was left out")
            return without_margins(_less(frame, label), name, known)
    return frame


def _is_margin(frame: Any, label: str, name: str, worded: bool) -> bool:
    """It needs sums, or numbers that lie among the others as means do, and a name that tells."""
    sides = [side for side in (frame, frame.T) if label in side.index]
    both = len(sides) == 2
    # Most items have no flow to themselves, but a grand total is something.
    if (both and not _has_loops(frame.loc[[label], [label]])) or not _less(frame, label).size:
        return False
    sums, means, rest = both or len(sides[0]) > 3, both, _less(frame, label)
    for side, body in ((side, _floats(_less(side, label))) for side in sides):
        line = _floats(side.loc[[label]].drop(columns=label, errors="ignore"))[0]
        sums &= np.allclose(body.sum(axis=0), line, rtol=1e-9, atol=0)
        low = body.min(axis=0, initial=np.inf, where=(body != 0) | (line == 0) | worded)
        means = (means or worded) and np.allclose(line, line.clip(low, body.max(axis=0)))
        if not (sums or means):
            break
    # It may be the one text among numbers, or the one name that has a flow to itself.
    odd = not any(isinstance(other, str) for other in (*rest.index, *rest.columns))
    odd |= both and (worded or (means and min(rest.shape) > 1)) and not _has_loops(rest)
    if worded and not (sums or means or odd):
        raise InputError(
            f"{name}: {label!r} could be a margin, but does not sum up the rest. Drop it, "
            "or list it in `items` or `locations`"
        )
    return worded or odd or (sums and min(rest.shape) > 1)


def _less(frame: Any, label: str) -> Any:
    return frame.loc[~frame.index.isin([label]), ~frame.columns.isin([label])]


def _floats(frame: Any) -> Any:
    """With 0 for a gap. Text counts as something."""
    with suppress(TypeError, ValueError, OverflowError):
        return np.nan_to_num(frame.astype(np.float64).to_numpy())
    return frame.notna().to_numpy(np.float64)


def _has_loops(frame: Any) -> bool:
    shared = [label for label in frame.index if label in frame.columns]
    return bool(_floats(frame.loc[shared, shared]).diagonal().any())


def _completed(table: Table, items: Labels | None) -> Table:
    rows: Any = table.row_labels
    columns: Any = table.column_labels
    if all(isinstance(row, int) for row in rows):
        columns = tuple(int(spelling(c)) if spelling(c).isdecimal() else c for c in columns)
    by_key = {spelling(label): label for label in (*rows, *columns, *rows)}
    counted = counts_from_zero(rows) and not any(spelling(c).isdigit() for c in columns)
    if items is not None and by_key.keys() <= set(map(spelling, items)):
        labels: Any = items
    elif len(rows) == len(columns) and (counted or len(by_key) == len(rows)):
        return table
    else:
        labels = tuple(by_key.values())
        with suppress(TypeError):
            labels = tuple(sorted(labels)) if list(rows) == sorted(rows) else labels
        notice(f"flow has {_lacking(rows, columns)}; those flows are taken to be zero")
    check_size((len(labels), len(labels)), "flow")
    position = {spelling(label): index for index, label in enumerate(labels)}
    down, across = ([position[spelling(label)] for label in side] for side in (rows, columns))
    if len(set(down)) < len(down) or len(set(across)) < len(across):
        raise InputError("flow has labels that differ only in type, such as 1 and '1'")
    cells = np.zeros((len(labels), len(labels)), table.cells.dtype)
    cells[np.ix_(down, across)] = table.cells
    return Table(table.name, cells, Named(labels), labels)


def _lacking(rows: Labels, columns: Labels) -> str:
    parts = []
    for line, have, others in (("row", rows, columns), ("column", columns, rows)):
        keys = set(map(spelling, have))
        if missing := [repr(label) for label in others if spelling(label) not in keys]:
            parts.append(f"no {line} for {listing(missing)}")
    return ", and ".join(parts)
