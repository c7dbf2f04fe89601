"""Who is where in any layout of a problem, by name, and how full that leaves each location."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._present.flows import Indices
from qaprs._present.wording import printable
from qaprs._problem import Problem


@dataclass(frozen=True, eq=False)
class Occupancy:
    problem: Problem

    @property
    def shared(self) -> bool:
        return self.problem.capacity is not None

    @property
    def labelled(self) -> bool:
        return self.problem.items is not None or self.problem.locations is not None

    @cached_property
    def sizes(self) -> NDArray[Any]:
        sizes = self.problem.sizes
        return np.ones(self.problem.m, np.int64) if sizes is None else sizes

    @cached_property
    def capacities(self) -> NDArray[Any]:
        capacity = self.problem.capacity
        return np.ones(self.problem.n, np.int64) if capacity is None else capacity

    def item(self, index: int) -> str:
        return printable(self.problem._items.label(int(index)))

    def location(self, index: int) -> str:
        return printable(self.problem._locations.label(int(index)))

    def loads(self, layout: Indices) -> NDArray[Any]:
        return np.bincount(layout, self.sizes, self.problem.n).astype(self.sizes.dtype)

    def occupants(self, layout: Indices) -> Iterator[Indices]:
        """The items at each location."""
        order = np.argsort(layout, kind="stable")
        edges = np.searchsorted(layout[order], np.arange(self.problem.n + 1))
        return (order[edges[x] : edges[x + 1]] for x in range(self.problem.n))
