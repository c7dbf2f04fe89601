"""Pivot tables, which have a row or a column only for the labels that some record has there."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError, notice
from qaprs._input.axis import Axis, Labels, distinct_labels
from qaprs._input.table import Table, check_size, is_instance, unwrap
from qaprs._input.wording import listing


def counts_from_zero(index: Any) -> bool:
    return list(index) == list(range(len(index)))


def goes_by_position(index: Any, axis: Axis) -> bool:
    """Whether a Series has only the index that pandas gives one by default."""
    return counts_from_zero(index) and set(axis.labels or ()) != set(index)


def flows(value: Any, items: Labels | None) -> Table:
    """The table of flows, with the rows and columns that a pivot table lacks filled with zeros."""
    table = unwrap(value, "flow")
    if not is_instance(value, "pandas", "DataFrame") or not table.cells.size:
        return table
    named = None not in (*value.index.names, *value.columns.names)
    if not named and not _lists_differ(value):
        return table
    # Where no record has a pair, `pivot_table` leaves a gap.
    gaps = value.isna().to_numpy()
    cells = np.where(gaps, 0, table.cells) if gaps.any() else table.cells
    rows, columns = table.row_labels or (), table.column_labels or ()
    if named and _has_totals(cells, rows, columns):
        notice(f"flow: the last row and column, {rows[-1]!r}, are totals and were left out")
        cells, rows, columns = cells[:-1, :-1], rows[:-1], columns[:-1]
    filled = Table("flow", cells, rows, columns)
    if not named and not _lone_lines_hold_flow(filled):
        return table
    return _completed(filled, items)


def distances(value: Any) -> Table:
    """A missing distance is not zero, so here a pivot table must be complete."""
    table = unwrap(value, "distance")
    if is_instance(value, "pandas", "DataFrame") and _lists_differ(value):
        lacking = _lacking(table.row_labels or (), table.column_labels or ())
        raise InputError(f"the rows and columns of distance do not match: it has {lacking}")
    return table


def _lists_differ(frame: Any) -> bool:
    """Whether the rows and the columns are two selections from one list of labels."""
    for index in (frame.index, frame.columns):
        if is_instance(index, "pandas", "RangeIndex") and index.name is None:
            return False
    rows, columns = set(map(_key, frame.index)), set(map(_key, frame.columns))
    return rows != columns and not rows.isdisjoint(columns)


def _key(label: Any) -> str:
    """`read_csv` leaves the columns' labels as text, and a gap turns a column of ids to floats."""
    whole = isinstance(label, float) and label.is_integer()
    return str(int(label) if whole else label)


def _has_totals(cells: NDArray[Any], rows: Labels, columns: Labels) -> bool:
    if rows[-1] != columns[-1] or min(cells.shape) < 3 or cells.dtype.kind not in "iuf":
        return False
    across, down = cells[:, :-1].sum(axis=1), cells[:-1].sum(axis=0)
    return bool(cells[-1, -1]) and all(
        np.allclose(sums, last, rtol=1e-9, atol=0)
        for sums, last in ((across, cells[:, -1]), (down, cells[-1]))
    )


def _lone_lines_hold_flow(table: Table) -> bool:
    """A pivot table has a line because a record is in it. A blank one is more likely a slip."""
    rows, columns = (
        list(map(_key, side or ())) for side in (table.row_labels, table.column_labels)
    )
    lone_rows, lone_columns = ~np.isin(rows, columns), ~np.isin(columns, rows)
    return bool((table.cells[lone_rows] != 0).any() or (table.cells[:, lone_columns] != 0).any())


def _completed(table: Table, items: Labels | None) -> Table:
    rows, columns = table.row_labels or (), table.column_labels or ()
    if all(isinstance(row, int) for row in rows):
        columns = tuple(int(_key(c)) if _key(c).isdecimal() else c for c in columns)
    by_key = {_key(label): label for label in (*columns, *rows)}
    if items is not None and by_key.keys() <= set(map(_key, items)):
        labels = items
    elif len(by_key) == len(rows) == len(columns) or _is_a_bare_header(rows, columns):
        return table
    else:
        labels = distinct_labels((by_key[key] for key in _in_order(rows, columns, by_key)), "flow")
        notice(f"flow has {_lacking(rows, columns)}; those flows are taken to be zero")
    check_size((len(labels), len(labels)), "flow")
    position = {_key(label): index for index, label in enumerate(labels)}
    down, across = ([position[_key(label)] for label in side] for side in (rows, columns))
    if len(set(down)) < len(down) or len(set(across)) < len(across):
        raise InputError("flow has labels that differ only in type, such as 1 and '1'")
    cells = np.zeros((len(labels), len(labels)), table.cells.dtype)
    cells[np.ix_(down, across)] = table.cells
    return Table(table.name, cells, labels, labels)


def _is_a_bare_header(rows: Labels, columns: Labels) -> bool:
    """Rows that are only counted, under columns that have names."""
    return rows == tuple(range(len(columns))) and not any(_key(c).isdigit() for c in columns)


def _in_order(rows: Labels, columns: Labels, by_key: dict[str, Any]) -> list[str]:
    keys = list(dict.fromkeys(map(_key, (*rows, *columns))))
    with suppress(TypeError):
        if list(rows) == sorted(by_key[_key(row)] for row in rows):
            return sorted(keys, key=by_key.__getitem__)
    return keys


def _lacking(rows: Labels, columns: Labels) -> str:
    parts = []
    for line, have, others in (("row", rows, columns), ("column", columns, rows)):
        keys = set(map(_key, have))
        if missing := [repr(label) for label in others if _key(label) not in keys]:
            parts.append(f"no {line} for {listing(missing)}")
    return ", and ".join(parts)
