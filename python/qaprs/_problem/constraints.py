"""All that a layout must keep to, and what to say when one does not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._errors import Infeasible, InputError
from qaprs._input import numbers, placements
from qaprs._input.placements import Indices
from qaprs._input.wording import listing
from qaprs._problem import rules
from qaprs._problem.capacity import Packing, text
from qaprs._problem.costs import Costs


@dataclass(frozen=True)
class Breaches:
    """By index: the rules broken, the locations overfilled and the items misplaced."""

    rules: Sequence[int]
    locations: Sequence[int]
    items: Sequence[int]

    def __len__(self) -> int:
        return len(self.rules) + len(self.locations) + len(self.items)


@dataclass(frozen=True)
class Failure:
    """The core's account of a search that found no layout. It is by index, and can be sent."""

    proved: bool
    nearest: Breaches
    conflict: Sequence[int]  # Rules that are proved unable to hold together.

    @classmethod
    def of(cls, error: _native.Infeasible) -> "Failure":
        proved, *nearest = error.args
        return cls(proved, Breaches(*nearest), getattr(error, "conflict", []))


class Constraints:
    def __init__(
        self,
        costs: Costs,
        *,
        fixed: Any,
        allowed: Any,
        capacity: Any,
        sizes: Any,
        near: Any,
        apart: Any,
    ) -> None:
        self._costs = costs
        self._items, self._locations = items, locations = costs.axes
        if capacity is None and sizes is not None:
            raise InputError("sizes need a capacity, for all locations or for each")
        if capacity is None and items.size > locations.size:
            raise InputError(
                f"flow has {items.size} items, but distance has only {locations.size} locations; "
                "give a capacity to put several items at one"
            )
        self.allowed = None
        if allowed is not None:
            self.allowed = numbers.mask(costs.placement_table(allowed, "allowed"), *costs.axes)
        self.packing = None if capacity is None else Packing(capacity, sizes, items, locations)
        self.fixed = {} if fixed is None else placements.from_pairs(fixed, *costs.axes, "fixed")
        self.rules = rules.read(near, "near", items) + rules.read(apart, "apart", items)
        if self.packing:
            self.packing.check_room(self.allowed)

    def conflict(self, crowd: Sequence[int], places: Sequence[int]) -> Infeasible:
        """Words the core's finding that some items have too few locations open to them."""
        items, locations = self._items, self._locations
        fixed_at = {self.fixed.get(item) for item in crowd}
        if len(fixed_at) > 1 or (place := fixed_at.pop()) is None:
            message = placements.describe_conflict(crowd, places, items, locations)
            return Infeasible(message, proved=True, items=items.labelled(crowd))
        if not places:
            return Infeasible(
                f"the constraints cannot be met: {items.name(crowd[0])} is fixed at "
                f"{locations.name(place)}, where it is not allowed",
                proved=True,
                items=items.labelled(crowd),
            )
        held = [item for item, at in self.fixed.items() if at == place]
        if self.packing:
            fault = self.packing.describe_load(place, held)
        else:
            fault = f"{items.names(held[:2])} cannot both be at {locations.name(place)}"
        return Infeasible(f"fixed: {fault}", proved=True, locations=[locations.label(place)])

    def contradiction(self, clash: Sequence[int]) -> Infeasible:
        message = f"{self._quote(clash)} contradict each other"
        return Infeasible(message, proved=True, rules=self._names(clash))

    def _spans(self, chosen: Sequence[rules.Rule], layout: Indices) -> Any:
        """The distance of each rule's pair, in the direction that is worse for the rule."""
        xs, ys = layout[[rule.first for rule in chosen]], layout[[rule.second for rule in chosen]]
        there, back = self._costs.between(xs, ys), self._costs.between(ys, xs)
        near = [rule.kind == "near" for rule in chosen]
        return np.where(near, np.maximum(there, back), np.minimum(there, back))

    def sentences(self, broken: Breaches, layout: Indices) -> Iterator[str]:
        item, location = self._items.name, self._locations.name
        for i in broken.items:
            x = int(layout[i])
            if self.fixed.get(i, x) != x:
                yield f"{item(i)} is at {location(x)}, but is fixed at {location(self.fixed[i])}"
            if self.allowed is not None and not self.allowed[i, x]:
                yield f"{item(i)} is at {location(x)}, where it is not allowed"
        if self.packing and broken.locations:
            by_location = np.argsort(layout, kind="stable")
            ends = np.searchsorted(layout[by_location], np.arange(self._locations.size + 1))
            for x in broken.locations:
                yield self.packing.describe_load(x, by_location[ends[x] : ends[x + 1]].tolist())
        chosen = [self.rules[index] for index in broken.rules]
        spans = self._spans(chosen, layout).tolist()
        for index, rule, span in zip(broken.rules, chosen, spans, strict=True):
            yield (
                f"{self._items.names([rule.first, rule.second])} are {text(span)} apart, "
                f"against {self._quote([index])}"
            )

    def infeasible(self, failure: Failure, max_moves: int | None = None) -> Infeasible:
        nearest, faults = failure.nearest, []
        if nearest.rules:
            faults.append(f"breaks {self._quote(nearest.rules)}")
        if nearest.locations:
            faults.append(f"overfills {self._locations.names(nearest.locations)}")
        if nearest.items:
            faults.append(f"misplaces {self._items.names(nearest.items)}")
        layout = "no layout"
        if max_moves is not None:
            layout += f" within {max_moves:,} move{'s' * (max_moves != 1)}"
        message = (
            f"{layout} {'keeps' if failure.proved else 'was found that keeps'} every constraint"
        )
        message += f": the nearest {', and '.join(faults)}" if faults else ""
        if failure.conflict:
            hold = "all hold" if len(failure.conflict) > 1 else "hold"
            message += f"; {self._quote(failure.conflict)} cannot {hold}"
        return Infeasible(
            message if failure.proved else f"{message}. A longer search may find one",
            proved=failure.proved,
            rules=self._names(nearest.rules),
            locations=self._locations.labelled(nearest.locations),
            items=self._items.labelled(nearest.items),
        )

    def _names(self, indices: Sequence[int]) -> list[str]:
        return [self.rules[index].name(self._items) for index in indices]

    def _quote(self, indices: Sequence[int]) -> str:
        quoted = listing([f'"{name}"' for name in self._names(indices)])
        return f"the rule{'s' * (len(indices) > 1)} {quoted}"
