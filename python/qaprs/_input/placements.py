"""Items paired with locations: the fixed ones, whole permutations, and what is wrong with them."""

from collections.abc import Iterable, Sequence, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import Infeasible, InputError
from qaprs._input import labelled
from qaprs._input.axis import Axis, is_instance, whole_number

Indices: TypeAlias = NDArray[np.int64]


def from_pairs(pairs: Any, items: Axis, locations: Axis, where: str) -> dict[int, int]:
    """Fixed items by index, in order, from a mapping or a sequence of (item, location) pairs."""
    item_keys, location_keys = [], []
    try:
        for item, location in pairs.items() if hasattr(pairs, "items") else pairs:
            item_keys.append(item)
            location_keys.append(location)
    except (TypeError, ValueError):
        raise InputError(f"{where} must be a mapping from item to location") from None
    found = (
        labelled.entries(pairs, items, where) if is_instance(pairs, "pandas", "Series") else None
    )
    named = items.find_all(item_keys, where) if found is None else found[0]
    places = locations.find_all(location_keys, where)
    placed, at = _pairs(named, places, items, locations, where, are_constraints=True)
    return dict(zip(placed.tolist(), at.tolist(), strict=True))


def _pairs(
    named: Any, places: Any, items: Axis, locations: Axis, where: str, are_constraints: bool = False
) -> tuple[Indices, Indices]:
    named, places = np.array(named, np.int64), np.array(places, np.int64)
    layout = np.full(items.size, -1, np.int64)
    layout[named] = places
    for clash in np.flatnonzero(layout[named] != places)[:1]:
        both = locations.names([int(places[clash]), int(layout[named[clash]])])
        item = int(named[clash])
        message = f"{where}: {items.name(item)} cannot be at both {both}"
        if are_constraints:
            raise Infeasible(message, proved=True, items=[items.label(item)])
        raise InputError(message)
    placed = np.flatnonzero(layout >= 0)
    return placed, layout[placed]


def layout(value: Any, items: Axis, locations: Axis, where: str) -> Indices:
    """From each item's location in turn, where numbers are indices, or from a mapping by label."""
    if (found := labelled.entries(value, items, where)) is not None:
        at = labelled.find_all(found[1], locations, where)
        placed, places = _pairs(found[0], at, items, locations, where)
        if len(placed) < items.size:
            missing = np.setdiff1d(np.arange(items.size), placed).tolist()
            raise InputError(f"{where} gives no location for {items.names(missing)}")
        return places
    flat = getattr(value, "ndim", 1) == 1 and isinstance(value, Iterable)
    if not flat or isinstance(value, str | bytes | Set):
        raise InputError(f"{where} must be a flat sequence with a location for each item")
    entries = value if type(value) is np.ndarray else list(value)
    if len(entries) != items.size:
        raise InputError(f"{where} has {len(entries)} entries, but there are {items.size} items")
    if is_instance(value, "pandas", "Series"):
        # It may have been made of a permutation, or of an assignment.
        return np.array(labelled.find_all(list(entries), locations, where, counting=True), np.int64)
    return _locations(entries, locations, where)


def has_rows(value: Any, locations: Axis) -> bool:
    """Whether this is many layouts. A location's own label may be a tuple."""
    if isinstance(value, np.ndarray) and value.ndim != 1:
        return value.ndim == 2
    if not isinstance(value, list | tuple) or not value:
        return False
    if isinstance(value[0], tuple):
        return not any(isinstance(label, tuple) for label in locations.labels or ())
    return isinstance(value[0], list | range | np.ndarray | dict)


def _locations(entries: NDArray[Any] | list[Any], locations: Axis, where: str) -> Indices:
    kinds = {entries.dtype.type} if isinstance(entries, np.ndarray) else set(map(type, entries))
    if all(kind is int or issubclass(kind, np.integer | np.floating) for kind in kinds):
        numbers = np.asarray(entries)
        if ((numbers >= 0) & (numbers < locations.size)).all():
            indices = numbers.astype(np.int64)
            if (indices == numbers).all():
                return indices
    keys = entries.tolist() if isinstance(entries, np.ndarray) else entries
    if all(issubclass(kind, str | tuple) for kind in kinds):
        return np.array(locations.find_all(keys, where), np.int64)
    find = [locations.find if whole_number(key) is None else locations.check_index for key in keys]
    return np.array([find[i](key, f"{where}[{i}]") for i, key in enumerate(keys)], np.int64)


def check_distinct(
    places: Sequence[int] | Indices,
    placed: Sequence[int],
    items: Axis,
    locations: Axis,
    where: str,
) -> None:
    """Refuse two of the items `placed` at one location."""
    places = np.asarray(places, np.int64)
    for location in np.flatnonzero(np.bincount(places) > 1)[:1].tolist():
        both = items.names([placed[at] for at in np.flatnonzero(places == location)[:2]])
        raise InputError(f"{where}: {both} cannot both be at {locations.name(location)}")


def describe_conflict(
    crowd: Sequence[int], places: Sequence[int], items: Axis, locations: Axis
) -> str:
    if places:
        cause = f"can only go to {locations.names(places)}"
    else:
        cause = f"{'has' if len(crowd) == 1 else 'have'} no location left"
    return f"the constraints cannot be met: {items.names(crowd)} {cause}"
