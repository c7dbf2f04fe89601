"""What the flows cost in a layout. All of it takes time and memory in step with their number."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs._problem import Groups, Problem

Indices: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

_BATCH = 1 << 20


@dataclass(frozen=True)
class Flow:
    source: int
    target: int
    amount: int | float
    distance: int | float
    both_ways: bool

    @property
    def cost(self) -> int | float:
        return self.amount * self.distance * (2 if self.both_ways else 1)


def distance(problem: Problem, start: int, end: int) -> int | float:
    between: int | float = problem._between(np.array([start]), np.array([end]))[0].item()
    return between


class Traffic:
    """Flows between pairs of items."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._sources, self._targets, self._amounts = problem._entries()

    def costliest(self, layout: Indices, count: int) -> list[Flow]:
        """The flows with the greatest part in the cost. Equal flows each way are listed once."""
        # Flows of an item to itself are ranked apart, as they have no mirror to double them.
        entries, costs = [np.empty(0, np.int64)] * 2, [np.empty(0)] * 2
        for first, _, _, amounts, distances in self._batches(layout):
            part = slice(first, first + _BATCH)
            loops = self._sources[part] == self._targets[part]
            for kind in (0, 1):
                sizes = np.abs(amounts * distances) * (loops == kind)
                top = _greatest(sizes, 2 * count)
                entries[kind] = np.append(entries[kind], first + top)
                costs[kind] = np.append(costs[kind], sizes[top])
        flows = [
            self._flow(entry, layout)
            for kind in (0, 1)
            for entry in entries[kind][_greatest(costs[kind], 2 * count)]
        ]
        if all(self._is_mirrored(flow, layout) for flow in flows):
            pairs: dict[frozenset[int], Flow] = {}
            for one in flows:
                ends = frozenset((one.source, one.target))
                pairs.setdefault(ends, replace(one, both_ways=len(ends) == 2))
            flows = list(pairs.values())
        return sorted(flows, key=lambda flow: -abs(flow.cost))[:count]

    def between_locations(self, layout: Indices) -> Floats:
        """The flow from each location to each other. Only for a few hundred locations."""
        n = self._problem.n
        total = np.zeros(n * n)
        for _, starts, ends, amounts, _ in self._batches(layout):
            total += np.bincount(starts * n + ends, amounts, n * n)
        return total.reshape(n, n)

    def reach(self, layout: Indices) -> tuple[Floats, Floats]:
        """For each location, its flows in and out times their distances, and those flows."""
        n = self._problem.n
        travel, volume = np.zeros(n), np.zeros(n)
        for _, starts, ends, amounts, distances in self._batches(layout):
            for side in (starts, ends):
                travel += np.bincount(side, np.abs(amounts) * distances, n)
                volume += np.bincount(side, np.abs(amounts), n)
        return travel, volume

    def _batches(self, layout: Indices) -> Iterator[tuple[int, Indices, Indices, Floats, Floats]]:
        for first in range(0, len(self._amounts), _BATCH):
            part = slice(first, first + _BATCH)
            starts, ends = layout[self._sources[part]], layout[self._targets[part]]
            distances = self._problem._between(starts, ends).astype(np.float64)
            yield first, starts, ends, self._amounts[part].astype(np.float64), distances

    def _flow(self, entry: int, layout: Indices) -> Flow:
        source, target = int(self._sources[entry]), int(self._targets[entry])
        length = distance(self._problem, layout[source], layout[target])
        return Flow(source, target, self._amounts[entry].item(), length, both_ways=False)

    def _is_mirrored(self, flow: Flow, layout: Indices) -> bool:
        row = np.array([flow.target, flow.target + 1], self._sources.dtype)
        first, last = np.searchsorted(self._sources, row)
        found = first + np.flatnonzero(self._targets[first:last] == flow.source)
        back = [self._flow(entry, layout) for entry in found]
        return [(one.amount, one.distance) for one in back] == [(flow.amount, flow.distance)]


class GroupTraffic:
    """The same for groups, whose pairs are never formed."""

    def __init__(self, problem: Problem, groups: Groups) -> None:
        self._problem, self._groups, self._owners = problem, groups, groups._owners()

    def costliest(self, layout: Indices, count: int) -> list[Flow]:
        return []

    def between_locations(self, layout: Indices) -> Floats:
        groups, n, depot = self._groups, self._problem.n, self._problem.depot
        shares = groups._weights / np.maximum(np.diff(groups._starts) - (depot is None), 1)
        total, step = np.zeros((n, n)), _BATCH // n
        for first in range(0, len(groups), step):
            last = min(first + step, len(groups))
            lines = slice(groups._starts[first], groups._starts[last])
            cells = (self._owners[lines] - first) * n + layout[groups._members[lines]]
            members = np.bincount(cells, minlength=(last - first) * n).reshape(-1, n).astype(float)
            if depot is not None:
                members[:, depot] = 1
            total += members.T @ (members * shares[first:last, None])
        return total

    def reach(self, layout: Indices) -> tuple[Floats, Floats]:
        """Each member stands for an equal part of its group's round trip."""
        groups, n = self._groups, self._problem.n
        legs = self._problem._tours(layout) / np.maximum(np.diff(groups._starts), 1)
        places, weights = layout[groups._members], groups._weights[self._owners]
        travel = np.bincount(places, weights * legs[self._owners], n)
        return travel.astype(float), np.bincount(places, weights, n).astype(float)


def traffic_of(problem: Problem) -> Traffic | GroupTraffic:
    return Traffic(problem) if problem._groups is None else GroupTraffic(problem, problem._groups)


def _greatest(values: NDArray[Any], count: int) -> Indices:
    """Where the greatest values above zero are: greatest first, and in order among equals."""
    least = np.partition(values, -count)[-count] if len(values) > count else 0
    above = np.flatnonzero(values > least)
    level = np.flatnonzero(values == least)[: count - len(above) if least else 0]
    return np.append(above[np.argsort(-values[above], kind="stable")], level)
