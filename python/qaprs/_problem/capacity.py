"""How much room each item takes and each location has."""

import math
from typing import Any

import numpy as np

from qaprs._errors import Infeasible, InputError
from qaprs._input import amounts
from qaprs._input.axis import Axis
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices

# Two million amounts of this many digits still add up within 64 bits.
_DIGITS = 12


class Packing:
    """The amounts as given, and as whole `size_units` and `capacity_units`, which add exactly."""

    def __init__(self, capacity: Any, sizes: Any, items: Axis, locations: Axis) -> None:
        self._items, self._locations = items, locations
        self.capacity = amounts.for_each(capacity, locations, "capacity")
        self.sizes = amounts.for_each(1 if sizes is None else sizes, items, "sizes", default=1)
        self._scale, size_units, capacity_units = _in_units(self.sizes, self.capacity)
        # Equal sizes become 1 whatever they were, which the searches are fastest with.
        self._unit = int(np.gcd.reduce(size_units)) or 1
        self.size_units: Indices = size_units // self._unit
        self.capacity_units: Indices = capacity_units // self._unit

    @property
    def has_room_for_one_each(self) -> bool:
        return bool((self.size_units == 1).all() and (self.capacity_units == 1).all())

    def describe_load(self, location: int, held: list[int]) -> str:
        load = self._amount(int(self.size_units[held].sum()))
        return (
            f"{self._locations.name(location)} has a capacity of {text(self.capacity[location])}, "
            f"but holds {load}: {self._items.names(held)}"
        )

    def check_room(self, allowed: Any) -> None:
        """Refuse sizes that plainly cannot fit. Tighter cases are for the search to find."""
        room = self.capacity_units.max(initial=-1)
        if allowed is not None:
            every = np.broadcast_to(self.capacity_units, allowed.shape)
            room = every.max(axis=1, initial=-1, where=allowed)
        if large := np.flatnonzero(self.size_units > room).tolist():
            open_to = self.capacity if allowed is None else self.capacity[allowed[large[0]]]
            others = f"; nor do {self._items.names(large[1:])}" if len(large) > 1 else ""
            raise Infeasible(
                f"the sizes cannot fit: {self._items.name(large[0])}, of size "
                f"{text(self.sizes[large[0]])}, fits nowhere, as the largest capacity open to it "
                f"is {text(open_to.max(initial=0))}{others}",
                proved=True,
                items=self._items.labelled(large),
            )
        needed, offered = int(self.size_units.sum()), sum(self.capacity_units.tolist())
        if needed > offered:
            raise Infeasible(
                f"the sizes cannot fit: the {self._items.size:,} items need "
                f"{self._amount(needed)}, but the {self._locations.size:,} locations have the "
                f"capacity for only {self._amount(offered)}",
                proved=True,
            )

    def _amount(self, units: int) -> str:
        return text(units * self._unit if self._scale == 1 else units * self._unit / self._scale)


def text(number: Any) -> str:
    """For messages: 15 for 15.0, and none of a float's noise."""
    return f"{number:.12g}" if isinstance(number, float) else str(number)


def _in_units(sizes: Numbers, capacity: Numbers) -> tuple[float, Indices, Indices]:
    """A power of ten, and both multiplied by it. So 0.1 and 0.2 fit into 0.3, as on paper."""
    with np.errstate(over="ignore"):
        total = float(sizes.sum(dtype=np.float64))
    if total >= 2.0**61:
        raise InputError("the sizes add up to more than 64 bits can hold; scale them down")
    # Room beyond the total of all sizes is of no use, and would only cost digits.
    capacity = np.minimum(capacity, math.ceil(2 * total))
    largest = max(sizes.max(initial=0), capacity.max(initial=0), 1e-290)
    most_places = max(0, _DIGITS - math.ceil(math.log10(largest)))
    for places in range(most_places + 1):
        scale = 10.0**places if places else 1
        scaled = [part * scale for part in (sizes, capacity)]
        units = [part if part.dtype.kind == "i" else np.rint(part) for part in scaled]
        if np.array_equal(units[0] / scale, sizes) and np.array_equal(units[1] / scale, capacity):
            break
    else:
        # These are not decimals, but thirds or the like. Rounding must not unsettle an exact fit.
        units = [np.floor(scaled[0]), np.ceil(scaled[1])]
    return scale, units[0].astype(np.int64), units[1].astype(np.int64)
