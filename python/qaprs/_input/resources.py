"""Takes sizes, capacities and least loads apart into a column for each resource."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from qaprs._errors import InputError
from qaprs._input import table
from qaprs._input.axis import Axis, distinct_labels
from qaprs._input.wording import counted, listing


class Columns(NamedTuple):
    """For each resource, amounts in any form that `amounts.for_each` takes."""

    names: Sequence[Hashable] | None
    amounts: Sequence[Any]


class Given(NamedTuple):
    """All that was said of one resource."""

    name: Hashable | None
    sizes: Any
    capacity: Any
    min_load: Any


def split(sizes: Any, capacity: Any, min_load: Any, items: Axis, locations: Axis) -> list[Given]:
    """The sizes say which resources there are, and in what order."""
    # Two Series have their row numbers in common, which name no resources.
    shared = [key for key in _keys(sizes) if isinstance(key, str) and key in _keys(capacity)]
    shared = [key for key in shared if not locations.has(key)]
    taken = _columns(sizes, items, "sizes", shared) or Columns(None, [sizes])
    offered = _columns(capacity, locations, "capacity", taken.names or ())
    names = taken.names or (offered.names if offered else None)
    count = len(taken.amounts)
    if offered is None:
        offered = _one_row(capacity, count)
    capacities = _matched(offered, taken.names, count, "capacity")
    least = _columns(min_load, locations, "min_load", names or ())
    if least is None and count > 1 and _length(min_load) == count:
        if count == locations.size:
            raise InputError(
                f"min_load may be for the {count} resources or the {count} locations; "
                "give a row for each location, with a column for each resource"
            )
        least = Columns(None, list(min_load))
    if least is None:
        min_loads = [min_load, *[None] * (count - 1)]
    else:
        min_loads = _matched(least, names, count, "min_load", optional=True)
    return list(map(Given, names or [None] * count, taken.amounts, capacities, min_loads))


def _keys(value: Any) -> Any:
    keyed = isinstance(value, Mapping) or table.is_instance(value, "pandas", "Series")
    return value.keys() if keyed else ()


def _length(value: Any) -> int | None:
    """Of a plain sequence."""
    flat = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)
    return len(value) if flat else None


def _columns(value: Any, axis: Axis, name: str, known: Sequence[Hashable]) -> Columns | None:
    """None if `value` is not by resource. `known` are keys that are taken for resources."""
    if isinstance(value, Columns):
        return value
    if table.is_instance(value, "pandas", "DataFrame"):
        names = distinct_labels(value.columns, f"the columns of {name}")
        unnamed = names == tuple(range(len(names)))
        return _some(Columns(None if unnamed else names, [value[key] for key in names]), name)
    if len(keys := _keys(value)):
        first, amounts = next(iter(value.items()))
        series = table.is_instance(value, "pandas", "Series")
        if axis.has(first) or (isinstance(first, int) and (series or axis.labels is None)):
            if _length(amounts) is None:
                return None
            rows = _columns([row for _, row in value.items()], axis, name, ())
            columns = rows.amounts if rows else ()
            if series:
                return Columns(None, [type(value)(c, keys, name=value.name) for c in columns])
            return Columns(None, [dict(zip(keys, each, strict=True)) for each in columns])
        columns = [each for _, each in value.items()]
        # With several resources known, a key that is no label is taken for a misspelt one.
        is_known = len(known) > 1 or _folded(first) in set(map(_folded, known))
        return (
            Columns(tuple(keys), columns) if is_known or any(map(table.is_list, columns)) else None
        )
    if len(table.promised_shape(value)) != 2:
        return None
    cells = table.array(value, name)
    return _some(Columns(None, list(cells.T)), name) if cells.ndim == 2 else None


def _some(columns: Columns, name: str) -> Columns:
    if not columns.amounts:
        raise InputError(f"{name} has no columns")
    return columns


def _one_row(capacity: Any, count: int) -> Columns:
    """A capacity that has no columns is one resource's, or else the same at every location."""
    if count == 1 or not table.is_list(capacity):
        return Columns(None, [capacity] * count)
    if _length(capacity) != count:
        raise InputError(
            f"sizes has {count} resources, so capacity needs a number or a column for each"
        )
    return Columns(None, list(capacity))


def _folded(name: Hashable) -> str:
    return str(name).strip().casefold()


def _matched(
    given: Columns,
    names: Sequence[Hashable] | None,
    count: int,
    name: str,
    *,
    optional: bool = False,
) -> list[Any]:
    """The columns in the resources' order: by name if both have names, and there is a choice."""
    if given.names is None or names is None or count == len(given.amounts) == 1:
        if len(given.amounts) != count:
            form = "be a flat sequence" if count == 1 else f"have {count} columns"
            raise InputError(
                f"{name} must {form}, as sizes has {counted(count, 'resource')}, "
                f"but has {counted(len(given.amounts), 'column')}"
            )
        return list(given.amounts)
    key = _folded if len(set(map(_folded, names))) == count else str
    by_name = dict(zip(map(key, given.names), given.amounts, strict=True))
    strange = [each for each in given.names if key(each) not in set(map(key, names))]
    missing = [] if optional else [each for each in names if key(each) not in by_name]
    if strange or missing or len(by_name) < len(given.names):
        theirs, ours = (listing(list(map(repr, each))) for each in (given.names, names))
        raise InputError(f"{name} has the resources {theirs}, but sizes has {ours}")
    return [by_name.get(key(each)) for each in names]
