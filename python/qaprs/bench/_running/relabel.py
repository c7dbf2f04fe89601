"""Shuffles a problem's numbering, so that no solver profits from the order of a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qaprs._input.placements import Indices
from qaprs._input.sparse import SparseMatrix
from qaprs._problem import Grid, Hierarchy, Points, Problem
from qaprs._settings import SearchSettings


class Relabelled:
    """The same problem with items and locations renumbered at random; every cost carries over.

    A grid or a hierarchy has no order but the one that defines it, so its locations keep that.
    """

    def __init__(self, original: Problem, seed: int) -> None:
        # Unlike Generator's, RandomState's stream is the same in every release of NumPy.
        random = np.random.RandomState([seed >> 32, seed & 0xFFFFFFFF])
        in_order = isinstance(original._space, Grid | Hierarchy)
        self._items = items = random.permutation(original.m)
        self._locations = np.arange(original.n) if in_order else random.permutation(original.n)
        self._new_locations = new_location = np.argsort(self._locations)
        new_item, placements = np.argsort(items), np.ix_(items, self._locations)
        self.problem = Problem(
            _flow(original, items, new_item),
            original._space if in_order else _distance(original, self._locations),
            linear=_taken(original.linear, placements),
            allowed=_taken(original.allowed, placements),
            capacity=_taken(original.capacity, self._locations),
            sizes=_taken(original.sizes, items),
            fixed={new_item[i]: new_location[x] for i, x in original.fixed.items()},
            near=[(new_item[i], new_item[j], limit) for i, j, limit in original.near],
            apart=[(new_item[i], new_item[j], limit) for i, j, limit in original.apart],
            maximize=original.maximize,
        )

    def renumber(self, search: SearchSettings) -> SearchSettings:
        """Settings for the original, as settings for the relabelled problem."""
        if search.initial is None:
            return search
        initial = self._new_locations[search.initial[self._items]]
        return replace(search, initial=initial, move_cost=_taken(search.move_cost, self._items))

    def restore(self, permutation: Sequence[int]) -> list[int]:
        """A solution of the relabelled problem, in the original's numbering."""
        restored = np.empty_like(self._items)
        restored[self._items] = self._locations[np.asarray(permutation)]
        return [*restored.tolist()]


def _flow(original: Problem, items: Indices, new_item: Indices) -> Any:
    if not isinstance(original._flow, SparseMatrix):
        return original._flow[np.ix_(items, items)]
    rows, columns, values = original._entries()
    return SparseMatrix.from_entries(original.m, new_item[rows], new_item[columns], values)


def _distance(original: Problem, locations: Indices) -> Any:
    if isinstance(space := original._space, Points):
        return Points(space.coordinates[locations], space.metric)
    return original.distance[np.ix_(locations, locations)]


def _taken(array: Any, index: Any) -> Any:
    return None if array is None else array[index]
