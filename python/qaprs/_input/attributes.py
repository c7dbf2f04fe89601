"""Columns that describe the items or the locations, such as a class or a floor."""

from collections.abc import Hashable, Mapping, Set
from typing import Any, TypeAlias

import numpy as np

from qaprs._errors import InputError
from qaprs._input import labelled, table
from qaprs._input.axis import Axis, distinct_labels, is_blank

Attributes: TypeAlias = dict[Hashable, tuple[Any, ...]]


def read(given: Any, axis: Axis, name: str) -> Attributes:
    """From a DataFrame, or a mapping of columns. Each has a value for all, or values by label."""
    if given is None:
        return {}
    if table.is_instance(given, "pandas", "DataFrame"):
        distinct_labels(given.columns, f"the columns of {name}")
    elif not isinstance(given, Mapping):
        raise InputError(
            f"{name} must be a DataFrame, or a mapping from each column's name to its values, "
            f"not {type(given).__name__}"
        )
    return {key: _column(values, axis, f"{name}[{key!r}]") for key, values in given.items()}


def _column(given: Any, axis: Axis, where: str) -> tuple[Any, ...]:
    if table.is_instance(given, "pandas", "Series") and not axis.labels and len(given) == axis.size:
        labelled.order(labelled.of(given.index, where), axis, where)
    if (found := labelled.entries(given, axis, where)) is not None:
        values = [None] * axis.size
        for index, value in zip(*found, strict=True):
            values[index] = value
    elif isinstance(given, Set) or not table.is_list(given):
        raise InputError(f"{where} must have a value for each {axis.noun}, not be {given!r:.60}")
    else:
        values = list(given)
    if len(values) != axis.size:
        raise InputError(
            f"{where} has {len(values)} entries, but there are {axis.size} {axis.noun}s"
        )
    if any(issubclass(kind, np.generic) for kind in set(map(type, values))):
        values = [value.item() if isinstance(value, np.generic) else value for value in values]
    try:
        blanks = set(filter(is_blank, set(values))) - {None}
    except TypeError as error:
        raise InputError(f"{where}: each value must be a text or a number ({error})") from None
    return tuple([None if value in blanks else value for value in values] if blanks else values)
