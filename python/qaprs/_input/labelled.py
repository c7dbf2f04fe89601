"""The one rule for data that has labels: it is matched by them, or refused."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input.axis import Axis, Labels, distinct_labels, is_instance, whole_number
from qaprs._input.wording import listing


class Named(tuple[Hashable, ...]):
    """The labels of an index that has a name, so that even 0, 1, 2, ... are more than a count."""


def of(index: Any, where: str) -> Labels:
    """The labels of a pandas index. `value_counts` makes a MultiIndex of just one level."""
    index = index.get_level_values(0) if index.nlevels == 1 else index
    return (tuple if index.name is None else Named)(distinct_labels(index, where))


def spelling(label: Any) -> str:
    """`read_csv` leaves the columns' labels as text, and a gap turns a column of ids to floats."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def counts_from_zero(labels: Sequence[Any]) -> bool:
    return tuple(labels) == tuple(range(len(labels)))


def only_counts(labels: Labels) -> bool:
    """Whether they are what pandas gives to data that has none, and so may mean position."""
    return not isinstance(labels, Named) and counts_from_zero(labels)


def order(labels: Labels | None, axis: Axis, where: str, *, keys: bool = False) -> list[int]:
    """Where each of the axis is among a table's `labels`. An axis that has none takes them over.

    It does so even if they are its indices in another order, provided that they are its `keys`.
    """
    in_order = list(range(axis.size))
    if labels is None or labels == axis.labels:
        return in_order
    if keys and axis.labels is None:
        axis.is_keyed = True
        if not counts_from_zero(labels):
            axis.adopt(labels)
    found = _places(labels, axis)
    if np.array_equal(np.sort(found), in_order):
        return [*np.argsort(found).tolist()]
    if axis.labels is None and not (axis.is_keyed and (found >= 0).any()):
        axis.adopt(labels)
        return in_order
    missing = listing(list(map(repr, axis.labelled(np.setdiff1d(in_order, found).tolist()))))
    unknown = listing([repr(labels[at]) for at in np.flatnonzero(found < 0)]) or "none"
    raise InputError(
        f"{where} do not match the {axis.noun}s: {missing} missing, {unknown} not known"
    )


def entries(value: Any, axis: Axis, where: str) -> tuple[list[int], list[Any]] | None:
    """The index and the value of each entry of a mapping or Series. None if it goes by position."""
    if not is_instance(value, "pandas", "Series"):
        listed = isinstance(value, Mapping)
        return (find_all(list(value), axis, where), list(value.values())) if listed else None
    labels = of(value.index, where)
    found = _places(labels, axis)
    if counts_from_zero(labels) and counts_from_zero(found.tolist()):
        return None
    # A bare array may have been made from a frame before that was sorted, or after.
    bare = axis.labels is None and not axis.is_keyed and value.name is not None
    counted = value.index.dtype.kind in "iu" and not isinstance(labels, Named)
    if counted and (bare or (not axis.is_numbered and (found < 0).all())):
        raise InputError(
            f"{where} has the row numbers of a sorted or filtered frame, which name no "
            f"{axis.noun}s; label it with `set_index`, or go by position with `.to_numpy()`"
        )
    for at in np.flatnonzero(found < 0)[:1]:
        raise axis.unknown(labels[at], where)
    return found.tolist(), list(value.to_numpy())


def find_all(keys: list[Any], axis: Axis, where: str, *, counting: bool = False) -> list[int]:
    """Labels, or indices where no label is a number. `counting` allows indices even then."""
    plain = not (axis.is_numbered or _has_digits(axis))
    if plain or (not counting and all(map(axis.has, keys))):
        return axis.find_all(keys, where)
    found = spelt(keys, axis).tolist()
    indices = [n for n in map(whole_number, keys) if n is not None and 0 <= n < axis.size]
    if len(indices) == len(keys) and (counting or not axis.is_numbered):
        if -1 not in found and found != indices:
            raise InputError(
                f"{where}: these numbers could be the labels of {axis.noun}s, or their indices; "
                f"give labels such as {axis.label(found[0])!r} in a dict, or indices in a list"
            )
        if counting or 0 in indices:
            return indices
    if -1 in found:
        raise axis.unknown(keys[found.index(-1)], where)
    return [*found]


def _has_digits(axis: Axis) -> bool:
    return any(isinstance(label, str) and label.isdigit() for label in axis.labels or ())


def _places(labels: Labels, axis: Axis) -> NDArray[np.int64]:
    """The index of each label, or -1. A count that is not the axis's own labels is its indices."""
    if counts_from_zero(labels) and not (axis.is_numbered or _has_digits(axis)):
        return np.arange(len(labels))
    found = spelt(labels, axis)
    fits = found.min(initial=0) >= 0
    if only_counts(labels) or (counts_from_zero(labels) and not axis.is_numbered):
        return found if fits and len(labels) == axis.size else np.arange(len(labels))
    # Columns of one frame belong together, however it was sorted or filtered.
    if axis.rows and not isinstance(labels, Named) and (not fits or tuple(axis.rows) == labels):
        rows = np.array([axis.rows.get(label, -1) for label in labels])
        return rows if rows.min() >= 0 and len(axis.rows) == axis.size else found
    return found


def spelt(keys: Sequence[Any], axis: Axis) -> NDArray[np.int64]:
    """The index of each label, or -1. 7 and "7" are one, unless the axis has both."""
    found = axis.labelled_as(keys)
    if lost := np.flatnonzero(found < 0).tolist():
        ours = {spelling(label): at for at, label in enumerate(axis.labels or range(axis.size))}
        found[lost] = [ours.get(spelling(keys[at]), -1) for at in lost]
    return found
