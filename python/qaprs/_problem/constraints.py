"""All that a layout must keep to, by index, and how the core is told of it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import Infeasible, InputError
from qaprs._input import numbers, placements
from qaprs._input.placements import Indices
from qaprs._input.sparse import SparseMatrix
from qaprs._problem.capacity import Packing
from qaprs._problem.costs import Costs
from qaprs._problem.rules import Rule, StatedRule

_ORDER = ("near", "apart", "same", "different")


class Constraints:
    """The constraints, each checked by itself.

    Attributes:
        stated: Every rule, as its author gave it.
        rules: Their parts that bind items to each other, in the core's order.
        restrictions: Those that limit where items may be, other than by fixing one.
        given_fixed, mask: The arguments `fixed` and `allowed`.
        fixed: All fixed items, by an argument or by a rule.
    """

    def __init__(
        self,
        costs: Costs,
        stated: list[StatedRule],
        *,
        fixed: Any,
        mask: NDArray[np.bool_] | SparseMatrix | None,
        capacity: Any,
        sizes: Any,
        min_load: Any,
    ) -> None:
        self.costs, self.stated, self.mask = costs, stated, mask
        self.items, self.locations = costs.axes
        self.packing = None
        if capacity is None:
            self._check_one_each(sizes, min_load)
        else:
            self.packing = Packing(capacity, sizes, min_load, *costs.axes, costs.depot)
        self.given_fixed = (
            {} if fixed is None else placements.from_pairs(fixed, *costs.axes, "fixed")
        )
        self.fixed = self._all_fixed()
        parts = (part for rule in stated for part in rule.parts)
        self.rules = sorted(parts, key=lambda part: _ORDER.index(part.kind))
        self.restrictions = [rule for rule in stated if rule.restricts and not rule.fixes]

    def _check_one_each(self, sizes: Any, min_load: Any) -> None:
        if sizes is not None:
            raise InputError("sizes need a capacity, for all locations or for each")
        if min_load is not None:
            raise InputError("min_load needs a capacity, for all locations or for each")
        has_depot = self.costs.depot is not None
        if self.items.size > self.locations.size - has_depot:
            places = f"{self.locations.size - has_depot} locations"
            raise InputError(
                f"flow has {self.items.size} items, but distance has only "
                f"{places}{' other than the depot' * has_depot}; "
                "give a capacity to put several items at one"
            )

    def _all_fixed(self) -> dict[int, int]:
        fixed = dict(self.given_fixed)
        for item, location in filter(None, (rule.fixes for rule in self.stated)):
            if fixed.setdefault(item, location) != location:
                both = self.locations.names([fixed[item], location])
                raise Infeasible(
                    f"fixed: {self.items.name(item)} cannot be at both {both}",
                    proved=True,
                    items=[self.items.label(item)],
                    conflict=self._fixing(item),
                )
        for item in (item for item, at in fixed.items() if at == self.costs.depot):
            raise Infeasible(
                f"{self.items.name(item)} is fixed at {self.locations.name(fixed[item])}, "
                "which is the depot and holds no item",
                proved=True,
                items=[self.items.label(item)],
                conflict=self._fixing(item),
            )
        return dict(sorted(fixed.items()))

    def _fixing(self, item: int) -> list[str]:
        given = [self.fixed_text(item)] if item in self.given_fixed else []
        return given + [rule.text for rule in self.stated if rule.fixes and rule.fixes[0] == item]

    def fixed_text(self, item: int) -> str:
        """One of `given_fixed`, as a rule would say it."""
        return f"{self.items.label(item)} at {self.locations.label(self.given_fixed[item])}"

    @cached_property
    def allowed(self) -> NDArray[np.bool_] | None:
        """The mask with the restrictions written into it, if the problem is small enough."""
        if isinstance(self.mask, SparseMatrix) or not self.costs.is_small:
            return None
        if not self.restrictions:
            return self.mask
        shape = self.items.size, self.locations.size
        allowed = np.ones(shape, np.bool_) if self.mask is None else self.mask.copy()
        for items, locations, inside in merged(self.restrictions):
            is_open = np.full(self.locations.size, not inside)
            is_open[locations] = inside
            allowed[items] &= is_open
        allowed.flags.writeable = False
        return numbers.frozen(allowed, np.bool_)

    def for_the_core(self, room_scale: int = 1) -> dict[str, Any]:
        arguments: dict[str, Any] = {
            "fixed": list(self.fixed.items()),
            "allowed": mask_for_the_core(self.mask),
            **rules_for_the_core(self.rules, merged(self.restrictions)),
        }
        if packing := self.packing:
            room = packing.capacity_units
            room = np.ones_like(room) if packing.has_room_for_one_each else room
            arguments |= {"sizes": packing.size_units * room_scale, "capacity": room * room_scale}
            main, *others = packing.resources
            limits = [(main.size_units, main.min_load_units, None)] * (
                main.min_load_units is not None
            )
            more = [(each.size_units, each.min_load_units, each.capacity_units) for each in others]
            if limits or more:
                arguments["limits"] = [*limits, *more]
        return arguments


def merged(restrictions: Iterable[StatedRule]) -> list[tuple[Indices, Indices, bool]]:
    """Items, locations and whether they must be inside. Rules on one selection share an entry."""
    alike: dict[tuple[int, bool], tuple[Any, list[Indices]]] = {}
    for rule in restrictions:
        key = id(rule.locations), rule.kind != "not at"
        alike.setdefault(key, (rule.locations, []))[1].append(rule.items)
    return [
        (items[0] if len(items) == 1 else np.unique(np.concatenate(items)), locations, inside)
        for (_, inside), (locations, items) in alike.items()
    ]


def mask_for_the_core(mask: NDArray[np.bool_] | SparseMatrix | None) -> Any:
    if isinstance(mask, SparseMatrix):
        return mask.indptr, mask.indices
    return None if mask is None else mask.view(np.uint8)


def rules_for_the_core(
    rules: Sequence[Rule], restrictions: Sequence[tuple[Indices, Indices, bool]]
) -> dict[str, Any]:
    zonings = {rule.zoning.name: rule.zoning.zones for rule in rules if rule.zoning}
    number = {name: index for index, name in enumerate(zonings)}
    listed = [
        (
            rule.first,
            rule.second,
            rule.kind,
            number[rule.zoning.name] if rule.zoning else float(rule.distance),
        )
        for rule in rules
    ]
    arguments = {"rules": listed, "zonings": list(zonings.values()), "restrictions": restrictions}
    return {name: value for name, value in arguments.items() if value}
