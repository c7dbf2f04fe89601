"""Who is where in any layout of a problem, by name, and how full that leaves each location."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs import _io
from qaprs._input.axis import Axis
from qaprs._present.flows import Floats, Indices
from qaprs._present.wording import natural_order, printable
from qaprs._problem import Problem
from qaprs._problem.capacity import Resource

Columns: TypeAlias = Mapping[Any, Sequence[Any]]

_MOST_COMPARED = 1000


class Sizes(NamedTuple):
    name: Hashable
    sizes: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Occupancy:
    problem: Problem

    @property
    def resources(self) -> list[Resource]:
        packing = self.problem._constraints.packing
        return packing.resources if packing else []

    @property
    def shared(self) -> bool:
        return bool(self.resources)

    @property
    def labelled(self) -> bool:
        return self.problem.items is not None or self.problem.locations is not None

    @cached_property
    def sized(self) -> list[Sizes]:
        """The resources of which the items do not simply take one each, or else a column `size`."""
        sized = [Sizes(one.name, one.sizes) for one in self.resources if (one.sizes != 1).any()]
        given = [one or 0 for one in values_named(self.problem.item_attributes, "size") or ()]
        if not sized and any(given) and (column := np.array(given)).dtype.kind in "if":
            return [Sizes(None, column)]
        return sized

    @property
    def units(self) -> tuple[Indices, Indices]:
        """Sizes and capacities, with a column for each resource. Whole units add up exactly."""
        sizes = [one.size_units for one in self.resources] or [np.ones(self.problem.m, np.int64)]
        room = [one.capacity_units for one in self.resources] or [np.ones(self.problem.n, np.int64)]
        return np.column_stack(sizes), np.column_stack(room)

    @cached_property
    def equally_far(self) -> bool:
        """Whether all that matters is which items share a location, as at a wedding's tables."""
        n = self.problem.n
        if not self.shared or self.problem.depot is not None or not 1 < n <= _MOST_COMPARED:
            return False
        return not np.ptp(self.problem._between(*np.nonzero(1 - np.eye(n))))

    def headings(self, role: str, *uses: str) -> list[str]:
        """Those of the columns that were read for these uses, from the file of that role."""
        files = [one.columns for one in _io.readings(self.problem) if one.role == role]
        found = [columns.get(use, []) for columns in files for use in uses]
        return [str(one) for each in found for one in (each if isinstance(each, list) else [each])]

    @cached_property
    def picks(self) -> Floats | None:
        """How many orders each item is in, where groups are orders: those with a depot."""
        groups = self.problem._groups
        return None if groups is None or self.problem.depot is None else groups._picks()

    @cached_property
    def item_order(self) -> Indices:
        return _by_name(self.problem._items)

    @cached_property
    def location_order(self) -> Indices:
        return _by_name(self.problem._locations)

    def item(self, index: int) -> str:
        return printable(self.problem._items.label(int(index)))

    def location(self, index: int) -> str:
        return printable(self.problem._locations.label(int(index)))

    def loads(self, layout: Indices, resource: Resource) -> NDArray[Any]:
        loads = np.zeros(self.problem.n, resource.sizes.dtype)
        np.add.at(loads, layout, resource.sizes)
        # Decimals that fill a location on paper must not show as overfilling it.
        return loads.round(10) if loads.dtype.kind == "f" else loads

    def occupants(self, layout: Indices) -> Iterator[list[int]]:
        """The items at each location, by name."""
        order = self.item_order[np.argsort(layout[self.item_order], kind="stable")]
        edges = np.searchsorted(layout[order], np.arange(self.problem.n + 1)).tolist()
        items = order.tolist()
        return (items[edges[x] : edges[x + 1]] for x in range(self.problem.n))


def column_named(columns: Columns, name: str) -> Hashable | None:
    """The heading that is spelt so, or else so in another letter case."""
    alike = (heading for heading in columns if str(heading).casefold() == name.casefold())
    return name if name in columns else next(alike, None)


def values_named(columns: Columns, name: str) -> Sequence[Any] | None:
    heading = column_named(columns, name)
    return None if heading is None else columns[heading]


def classes(values: Sequence[Any]) -> tuple[list[str], Indices]:
    """The values that differ, as text in natural order, and each one's place there; -1 if blank."""
    texts = {value: value_text(value) for value in set(values) if value is not None}
    names = sorted(set(texts.values()))
    names = [names[index] for index in natural_order(names)]
    place = {name: index for index, name in enumerate(names)}
    return names, np.array([-1 if one is None else place[texts[one]] for one in values], np.int64)


def value_text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else printable(value)


def _by_name(axis: Axis) -> Indices:
    if axis.labels is None:
        return np.arange(axis.size)
    return np.array(natural_order(list(map(str, axis.labels))), np.int64)
