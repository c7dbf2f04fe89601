"""A number for each item or each location: sizes, capacities and the costs of moving."""

from collections.abc import Iterable, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input import labelled, numbers, table
from qaprs._input.axis import Axis
from qaprs._input.numbers import Numbers


def for_each(
    value: Any, axis: Axis, name: str, *, default: int | None = None, exempt: int | None = None
) -> Numbers:
    """From one number for all, a sequence in the axis's order, or a mapping by label.

    A mapping may leave some out only if there is a `default`, but may always leave out `exempt`,
    which then has 0. No amount may be negative.
    """
    if (found := labelled.entries(value, axis, name)) is not None:
        cells = _by_label(*found, axis, name, default, exempt)
    elif isinstance(value, Set | bool | np.bool_) or table.is_sparse(value):
        raise InputError(f"{name} must be a number, or one for each {axis.noun}, not {value!r}")
    else:
        unlisted = isinstance(value, Iterable) and not hasattr(value, "__getitem__")
        cells = table.array(list(value) if unlisted else value, name)
    if cells.ndim > 1:
        raise InputError(f"{name} must be a flat sequence, but has shape {cells.shape}")
    if cells.ndim and len(cells) != axis.size:
        raise InputError(f"{name} has {len(cells)} entries, but there are {axis.size} {axis.noun}s")

    def place(index: int) -> str:
        return f"{name} for {axis.name(index)}" if cells.ndim else name

    amounts = numbers.checked_cells(np.atleast_1d(cells), name, place)
    for index in np.flatnonzero(amounts < 0)[:1].tolist():
        raise InputError(f"{place(index)} is {amounts[index]}, but cannot be negative")
    if amounts.dtype.kind == "f" and amounts.dtype.itemsize < 8:
        # By way of text, so that a short float's 0.1 stays 0.1.
        distinct, which = np.unique(amounts, return_inverse=True)
        amounts = distinct.astype(str).astype(np.float64)[which]
    return numbers.frozen(np.broadcast_to(amounts, axis.size), numbers.widest(amounts))


def _by_label(
    indices: list[int], values: list[Any], axis: Axis, name: str, default: Any, exempt: int | None
) -> NDArray[Any]:
    entries: list[Any] = [default] * axis.size
    given = [False] * axis.size
    for index, amount in zip(indices, values, strict=True):
        if given[index]:
            raise InputError(f"{name} gives {axis.name(index)} twice")
        entries[index], given[index] = amount, True
    if exempt is not None and not given[exempt]:
        entries[exempt], given[exempt] = 0, True
    if default is None and not all(given):
        missing = [index for index in range(axis.size) if not given[index]]
        raise InputError(f"{name} gives no number for {axis.names(missing)}")
    return table.array(entries, name)
