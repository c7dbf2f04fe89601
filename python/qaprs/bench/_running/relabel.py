"""Shuffles a problem's numbering, so that no solver profits from the order of a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qaprs._input.axis import Axis
from qaprs._input.placements import Indices
from qaprs._input.sparse import SparseMatrix
from qaprs._problem import Grid, Groups, Hierarchy, Problem, Space
from qaprs._problem.rules import Rule, StatedRule, Zoning
from qaprs._settings import SearchSettings


class Relabelled:
    """The same problem with items and locations renumbered at random; every cost carries over.

    A grid or a hierarchy has no order but the one that defines it, so its locations keep that.
    """

    def __init__(self, original: Problem, seed: int) -> None:
        # Unlike Generator's, RandomState's stream is the same in every release of NumPy.
        random = np.random.RandomState([seed >> 32, seed & 0xFFFFFFFF])
        in_order = isinstance(original._space, Grid | Hierarchy)
        self._items = random.permutation(original.m)
        self._locations = np.arange(original.n) if in_order else random.permutation(original.n)
        self._new_items, self._new_locations = np.argsort(self._items), np.argsort(self._locations)
        self._zonings: dict[str, Zoning] = {}
        self._selections: dict[int, Indices] = {}
        given = original._arguments(labelled=False)
        loads = {"sizes": self._items, "capacity": self._locations, "min_load": self._locations}
        self.problem = Problem(
            self._flow(given["flow"]),
            given["distance"] if in_order else self._distance(given["distance"]),
            depot=None if original.depot is None else self._new_locations[original.depot],
            linear=self._by_placement(given["linear"]),
            allowed=self._by_placement(given["allowed"]),
            fixed={self._new_items[i]: self._new_locations[x] for i, x in given["fixed"].items()},
            rules=list(map(self._stated, given["rules"])),
            maximize=original.maximize,
            **{
                name: given[name]._replace(
                    amounts=[_taken(each, order) for each in given[name].amounts]
                )
                for name, order in loads.items()
                if name in given
            },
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

    def _flow(self, flow: Any) -> Any:
        if isinstance(flow, Groups):
            return flow._renumbered(self._new_items, flow._items)
        if not isinstance(flow, SparseMatrix):
            return flow[np.ix_(self._items, self._items)]
        rows, columns, values = flow.entries()
        new = self._new_items
        return SparseMatrix.from_entries(len(flow), new[rows], new[columns], values)

    def _distance(self, distance: Any) -> Any:
        order = self._locations
        return (
            distance._taken(order)
            if isinstance(distance, Space)
            else distance[np.ix_(order, order)]
        )

    def _by_placement(self, table: Any) -> Any:
        if not isinstance(table, SparseMatrix):
            return _taken(table, np.ix_(self._items, self._locations))
        rows, columns, values = table.entries()
        entries = self._new_items[rows], self._new_locations[columns], values
        return SparseMatrix.from_entries(
            len(table), *entries, across=Axis("location", table.shape[1])
        )

    def _stated(self, rule: StatedRule) -> StatedRule:
        # Rules that share a selection of locations go on sharing it.
        if rule.locations is not None and id(rule.locations) not in self._selections:
            self._selections[id(rule.locations)] = np.sort(self._new_locations[rule.locations])
        return replace(
            rule,
            items=self._side(rule.items),
            parts=tuple(map(self._part, rule.parts)),
            locations=self._selections.get(id(rule.locations)),
        )

    def _part(self, rule: Rule) -> Rule:
        if zoning := rule.zoning:
            if zoning.name not in self._zonings:
                self._zonings[zoning.name] = replace(zoning, zones=zoning.zones[self._locations])
            zoning = self._zonings[zoning.name]
        return replace(
            rule, first=self._side(rule.first), second=self._side(rule.second), zoning=zoning
        )

    def _side(self, items: int | Indices | None) -> Any:
        if isinstance(items, np.ndarray):
            return np.sort(self._new_items[items])
        return None if items is None else int(self._new_items[items])


def _taken(array: Any, index: Any) -> Any:
    return None if array is None else array[index]
