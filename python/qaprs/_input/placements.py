"""Items paired with locations: the fixed ones, whole permutations, and what is wrong with them."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input.axis import Axis, whole_number
from qaprs._input.table import is_instance


def from_pairs(pairs: Any, items: Axis, locations: Axis, where: str) -> dict[int, int]:
    """Indices, in item order, from a mapping or a sequence of (item, location) pairs."""
    try:
        entries = pairs.items() if hasattr(pairs, "items") else pairs
        keys = [(item, location) for item, location in entries]
    except (TypeError, ValueError):
        raise InputError(f"{where} must be a mapping from item to location") from None
    placed: dict[int, int] = {}
    for item_key, location_key in keys:
        item, location = items.find(item_key, where), locations.find(location_key, where)
        if placed.setdefault(item, location) != location:
            both = locations.names([placed[item], location])
            raise InputError(f"{where}: {items.name(item)} cannot be at both {both}")
    _check_distinct(placed.items(), items, locations, where)
    return dict(sorted(placed.items()))


def permutation(value: Any, items: Axis, locations: Axis, where: str) -> list[int]:
    """From each item's location in turn, where numbers are indices, or from a mapping by label."""
    labelled_series = is_instance(value, "pandas", "Series") and items.labels is not None
    if isinstance(value, Mapping) or (
        labelled_series and set(value.index) == set(items.labels or ())
    ):
        placed = from_pairs(value, items, locations, where)
        if missing := [item for item in range(items.size) if item not in placed]:
            raise InputError(f"{where} gives no location for {items.names(missing)}")
        return list(placed.values())
    flat = getattr(value, "ndim", 1) == 1 and isinstance(value, Iterable)
    if not flat or isinstance(value, str | bytes | Set):
        raise InputError(f"{where} must be a flat sequence with a location for each item")
    entries = value.tolist() if isinstance(value, np.ndarray) else list(value)
    if len(entries) != items.size:
        raise InputError(f"{where} has {len(entries)} entries, but there are {items.size} items")
    indices = [
        (locations.find if whole_number(entry) is None else locations.check_index)(
            entry, f"{where}[{item}]"
        )
        for item, entry in enumerate(entries)
    ]
    _check_distinct(enumerate(indices), items, locations, where)
    return indices


def _check_distinct(
    placed: Iterable[tuple[int, int]], items: Axis, locations: Axis, where: str
) -> None:
    holder: dict[int, int] = {}
    for item, location in placed:
        if holder.setdefault(location, item) != item:
            both = items.names([holder[location], item])
            raise InputError(f"{where}: {both} cannot both be at {locations.name(location)}")


def barred(
    placed: Iterable[tuple[int, int]], allowed: NDArray[np.bool_] | None
) -> list[tuple[int, int]]:
    return [] if allowed is None else [pair for pair in placed if not allowed[pair]]


def describe_conflict(
    crowd: Sequence[int], places: Sequence[int], items: Axis, locations: Axis
) -> str:
    if places:
        cause = f"can only go to {locations.names(places)}"
    else:
        cause = f"{'has' if len(crowd) == 1 else 'have'} no location left"
    return f"the constraints cannot be met: {items.names(crowd)} {cause}"
