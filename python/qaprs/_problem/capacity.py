"""How much room each item takes and each location has, of each resource."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import Infeasible, InputError, notice
from qaprs._input import amounts, numbers, resources
from qaprs._input.axis import Axis
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices

# Two million amounts of this many digits still add up within 64 bits.
_DIGITS = 12


@dataclass(frozen=True, eq=False)
class Resource:
    """The amounts as given, and as whole units, which add exactly. A depot has no units of room."""

    name: str | None
    sizes: Numbers
    capacity: Numbers
    min_load: Numbers | None
    size_units: Indices
    capacity_units: Indices
    min_load_units: Indices | None
    unit: int
    scale: float

    @property
    def suffix(self) -> str:
        """What follows a word such as `capacity` in a message."""
        return "" if self.name is None else f" for {self.name}"

    @property
    def capacities(self) -> str:
        """The constraint's name, as one of a clash."""
        return f"the capacities{self.suffix}"

    @property
    def least_loads(self) -> str:
        return f"the least loads{self.suffix}"

    def amount(self, units: int) -> str:
        return text(units * self.unit if self.scale == 1 else units * self.unit / self.scale)


class Packing:
    """The first resource is the main one, which the searches pack by."""

    def __init__(
        self,
        capacity: Any,
        sizes: Any,
        min_load: Any,
        items: Axis,
        locations: Axis,
        depot: int | None,
    ) -> None:
        self._items, self._locations, self._depot = items, locations, depot
        given = resources.split(sizes, capacity, min_load, items, locations)
        if len(given) > 1 and given[0].name is None:
            given = [each._replace(name=f"resource {at}") for at, each in enumerate(given)]
        self.resources = [self._resource(each) for each in given]
        main = self.resources[0]
        self.size_units, self.capacity_units = main.size_units, main.capacity_units
        self.sizes = _side_by_side([each.sizes for each in self.resources])
        self.capacity = _side_by_side([each.capacity for each in self.resources])
        least = [each.min_load for each in self.resources]
        self.min_load = None
        if any(each is not None for each in least):
            none = np.zeros(locations.size, np.int64)
            self.min_load = _side_by_side([none if each is None else each for each in least])

    def _resource(self, given: resources.Given) -> Resource:
        name = None if given.name is None else str(given.name)
        column = "" if name is None else f"[{name!r}]"
        items, locations = self._items, self._locations
        capacity = amounts.for_each(
            given.capacity, locations, f"capacity{column}", exempt=self._depot
        )
        sizes = amounts.for_each(
            1 if given.sizes is None else given.sizes, items, f"sizes{column}", default=1
        )
        least = None
        if given.min_load is not None:
            least = amounts.for_each(given.min_load, locations, f"min_load{column}", default=0)
        scale, size_units, capacity_units, least_units = _in_units(sizes, capacity, least)
        # Equal sizes become 1 whatever they were, which the searches are fastest with.
        unit = int(np.gcd.reduce(size_units)) or 1
        if self._depot is not None:
            capacity_units[self._depot] = least_units[self._depot] = 0
        size_units, capacity_units = size_units // unit, capacity_units // unit
        least_units = -(-least_units // unit)
        # Any one item meets a least load that is no more than the smallest.
        binding = least_units if (least_units > size_units.min(initial=2**62)).any() else None
        return Resource(
            name, sizes, capacity, least, size_units, capacity_units, binding, unit, scale
        )

    @cached_property
    def has_room_for_one_each(self) -> bool:
        """By the main resource."""
        open_ = np.delete(self.capacity_units, [] if self._depot is None else self._depot)
        return bool((self.size_units == 1).all() and (open_ == 1).all())

    def arguments(self) -> dict[str, resources.Columns]:
        """What builds this again."""
        names = None if self.resources[0].name is None else [each.name for each in self.resources]
        return {
            part: resources.Columns(names, [getattr(each, part) for each in self.resources])
            for part in ("sizes", "capacity", "min_load")
        }

    def overloads(self, location: int, held: list[int]) -> Iterator[str]:
        for resource in self.resources:
            if resource.size_units[held].sum() > resource.capacity_units[location]:
                limit = f"a capacity of {text(resource.capacity[location])}"
                yield self._describe_load(resource, location, held, limit)

    def underloads(self, location: int, held: list[int]) -> Iterator[str]:
        for resource in self.resources:
            if resource.min_load is None or resource.min_load_units is None:
                continue
            if held and resource.size_units[held].sum() < resource.min_load_units[location]:
                limit = f"a least load of {text(resource.min_load[location])}"
                yield self._describe_load(resource, location, held, limit)

    def _describe_load(self, resource: Resource, location: int, held: list[int], limit: str) -> str:
        load = resource.amount(int(resource.size_units[held].sum()))
        return (
            f"{self._locations.name(location)} has {limit}{resource.suffix}, "
            f"but holds {load}: {self._items.names(held)}"
        )

    def check_room(self, allowed: NDArray[np.bool_] | None) -> None:
        """Refuse sizes that plainly cannot fit. Tighter cases are for the search to find."""
        for resource in self.resources:
            self._check_largest(resource, allowed)
            self._check_total(resource)
            if resource.min_load_units is not None:
                self._check_least(resource, resource.min_load_units)

    def _check_largest(self, resource: Resource, allowed: NDArray[np.bool_] | None) -> None:
        room = resource.capacity_units.max(initial=-1)
        if allowed is not None:
            every = np.broadcast_to(resource.capacity_units, allowed.shape)
            room = every.max(axis=1, initial=-1, where=allowed)
        if large := np.flatnonzero(resource.size_units > room).tolist():
            is_open = np.arange(self._locations.size) != self._depot
            open_to = resource.capacity[is_open if allowed is None else is_open & allowed[large[0]]]
            others = f"; nor do {self._items.names(large[1:])}" if len(large) > 1 else ""
            raise Infeasible(
                f"the sizes cannot fit: {self._items.name(large[0])}, of size "
                f"{text(resource.sizes[large[0]])}{resource.suffix}, fits nowhere, as the largest "
                f"capacity open to it is {text(open_to.max(initial=0))}{others}",
                proved=True,
                items=self._items.labelled(large),
            )

    def _check_total(self, resource: Resource) -> None:
        needed, offered = int(resource.size_units.sum()), sum(resource.capacity_units.tolist())
        if needed > offered:
            places = f"{self._locations.size:,} locations"
            if self._depot is not None:
                places = f"{self._locations.size - 1:,} locations other than the depot"
            raise Infeasible(
                f"the sizes cannot fit: the {self._items.size:,} items need "
                f"{resource.amount(needed)}{resource.suffix}, but the {places} have the "
                f"capacity for only {resource.amount(offered)}",
                proved=True,
                conflict=[resource.capacities],
            )

    def _check_least(self, resource: Resource, least: Indices) -> None:
        """Some number of locations must have room for all, and yet need no more than there is."""
        room, total = resource.capacity_units, int(resource.size_units.sum())
        others = np.arange(len(room)) != self._depot
        usable = others & (least <= room)
        # As Python's integers, which do not wrap.
        most = np.cumsum(np.sort(room[usable])[::-1], dtype=object)
        count = int(np.count_nonzero(most < total)) + 1
        needed = sum(np.sort(least[usable])[:count].tolist())
        closed = np.flatnonzero(others & ~usable & (room > 0)).tolist()
        too_small = f"the least load{resource.suffix} is above the capacity at "
        too_small += self._locations.names(closed)
        there_is = f"the items come to {resource.amount(total)}{resource.suffix}"
        blamed = [resource.capacities, resource.least_loads]
        if count > len(most) and closed and (least <= total).any():
            cause = f"{too_small}, and the other locations have too little room"
        elif count > len(most) or (count == 1 and needed > total):
            cause = f"{there_is}, which is too little for any location that has the room"
            blamed = blamed[1:] if (least[others] > total).all() else blamed
        elif needed > total:
            cause = (
                f"{there_is}, which takes at least {count:,} locations, "
                f"but so many must hold at least {resource.amount(needed)}"
            )
        else:
            if closed:
                notice(f"{too_small}, which must stay empty")
            return
        raise Infeasible(f"the least loads cannot be met: {cause}", proved=True, conflict=blamed)


def text(number: Any) -> str:
    """For messages: 15 for 15.0, and none of a float's noise."""
    return f"{number:.12g}" if isinstance(number, float) else str(number)


def _side_by_side(columns: list[Numbers]) -> Numbers:
    if len(columns) == 1:
        return columns[0]
    matrix = np.column_stack(columns)
    return numbers.frozen(matrix, numbers.widest(matrix))


def _in_units(
    sizes: Numbers, capacity: Numbers, least: Numbers | None
) -> tuple[float, Indices, Indices, Indices]:
    """A power of ten, and each multiplied by it. So 0.1 and 0.2 fit into 0.3, as on paper."""
    with np.errstate(over="ignore"):
        total = float(sizes.sum(dtype=np.float64))
    if total >= 2.0**61:
        raise InputError("the sizes add up to more than 64 bits can hold; scale them down")
    # Room beyond the total of all sizes is of no use, and would only cost digits.
    beyond = math.ceil(2 * total)
    least = np.zeros(len(capacity), np.int64) if least is None else least
    parts = [sizes, np.minimum(capacity, beyond), np.minimum(least, max(beyond, 1))]
    largest = max(*(part.max(initial=0) for part in parts), 1e-290)
    most_places = max(0, _DIGITS - math.ceil(math.log10(largest)))
    for places in range(most_places + 1):
        scale = 10.0**places if places else 1
        scaled = [part * scale for part in parts]
        units = [part if part.dtype.kind == "i" else np.rint(part) for part in scaled]
        if all(map(np.array_equal, (each / scale for each in units), parts)):
            break
    else:
        # These are not decimals, but thirds or the like. Rounding must not unsettle an exact fit.
        lost = np.count_nonzero(np.floor(scaled[0]) != scaled[0])
        units = [np.floor(scaled[0]), np.ceil(scaled[1]), np.maximum(np.floor(scaled[2]) - lost, 0)]
    size_units, capacity_units, least_units = (each.astype(np.int64) for each in units)
    return scale, size_units, capacity_units, least_units
