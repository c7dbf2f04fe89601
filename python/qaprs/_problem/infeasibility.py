"""What to say when no layout keeps every constraint."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qaprs import _native
from qaprs._errors import Infeasible
from qaprs._input import placements
from qaprs._input.placements import Indices
from qaprs._input.wording import counted, listing
from qaprs._problem import clash
from qaprs._problem.breaches import Breaches, Inspection, quoted
from qaprs._problem.constraints import Constraints
from qaprs._problem.rules import Rule, StatedRule, Zoning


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


def check_plainly(constraints: Constraints) -> None:
    """Raise what counting shows. Tighter cases are for the core to find."""
    room = _Room(constraints)
    for stated in constraints.restrictions:
        room.check_places(stated)
    if constraints.packing:
        try:
            constraints.packing.check_room(constraints.allowed)
        except Infeasible as error:
            raise (
                error if error.conflict else _blamed(error, constraints, clash.Budget())
            ) from None
    for rule in constraints.rules:
        if rule.zoning:
            room.check_zones(rule, rule.zoning)


class _Room:
    """Of each resource; or where each location takes one item, of places."""

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._resources = constraints.packing.resources if constraints.packing else []
        self._is_open = np.arange(constraints.locations.size) != constraints.costs.depot
        self._by_selection: dict[tuple[int, bool], list[int]] = {}
        self._by_zone: dict[str, tuple[list[int], int]] = {}

    def _refusal(self, rule: Rule | StatedRule, cause: str, *given: str) -> Infeasible:
        message = f"{quoted([rule.text])} cannot hold: {cause}{_hint([rule])}"
        return Infeasible(message, proved=True, rules=[rule.text], conflict=[rule.text, *given])

    def _offers(self) -> list[Indices]:
        return [each.capacity_units for each in self._resources] or [self._is_open.astype(np.int64)]

    def check_places(self, rule: StatedRule) -> None:
        # The core speaks of a lone item that has nowhere to go, and there may be many such rules.
        if len(rule.items) == 1 and rule.kind in ("at", "not at"):
            return
        key = id(rule.locations), rule.kind == "not at"
        if key not in self._by_selection:
            named = np.zeros_like(self._is_open)
            named[rule.locations] = True
            places = self._is_open & (named != key[1])
            if not places.any():
                raise self._refusal(rule, "it leaves no location that can hold an item")
            self._by_selection[key] = [sum(each[places].tolist()) for each in self._offers()]
        owner = "the locations that it leaves them have"
        self._check_fit(rule, rule.items, self._by_selection[key], owner)

    def check_zones(self, rule: Rule, zoning: Zoning) -> None:
        if zoning.name not in self._by_zone:
            largest = []
            for each in self._offers():
                # Floats cannot wrap, and say whether whole numbers would.
                is_vast = each.sum(dtype=np.float64) >= 2.0**62
                totals = np.zeros(len(each), object if is_vast else np.int64)
                np.add.at(totals, zoning.zones, each.astype(totals.dtype))
                largest.append(int(totals.max()))
            self._by_zone[zoning.name] = largest, len(np.unique(zoning.zones[self._is_open]))
        (largest, zones), items = self._by_zone[zoning.name], np.ravel(rule.first)
        if rule.kind == "same":
            self._check_fit(rule, items, largest, f"the largest {zoning.name} has")
        elif len(items) > zones:
            there_are = counted(zones, "value") + f" of {zoning.name}"
            there_are = there_are if zoning.values else counted(zones, "location")
            raise self._refusal(rule, f"it names {len(items):,} items, for only {there_are}")

    def _check_fit(
        self, rule: Rule | StatedRule, items: Indices, offered: list[int], owner: str
    ) -> None:
        if not self._resources and len(items) > offered[0]:
            cause = f"it names {len(items):,} items, but {owner} room for only {offered[0]:,}"
            raise self._refusal(rule, cause)
        for resource, room in zip(self._resources, offered, strict=False):
            if (needed := int(resource.size_units[items].sum())) > room:
                raise self._refusal(
                    rule,
                    f"its items need {resource.amount(needed)}{resource.suffix}, "
                    f"but {owner} room for only {resource.amount(room)}",
                    resource.capacities,
                )


def of_crowd(
    constraints: Constraints, crowd: Sequence[int], places: Sequence[int], budget: clash.Budget
) -> Infeasible:
    """Words the core's finding that some items have too few locations open to them."""
    return _blamed(_crowded(constraints, crowd, places), constraints, budget)


def _blamed(error: Infeasible, constraints: Constraints, budget: clash.Budget) -> Infeasible:
    """An error that speaks of items and locations, with any rules that lie behind it."""
    found = clash.find(constraints, budget, proved=True) or []
    error.conflict = [condition.text for condition in found]
    if any(isinstance(condition.source, StatedRule | Rule) for condition in found):
        error.args = (f"{error}; {_cannot_hold(found)}",)
    return error


def _crowded(constraints: Constraints, crowd: Sequence[int], places: Sequence[int]) -> Infeasible:
    items, locations, fixed = constraints.items, constraints.locations, constraints.fixed
    fixed_at = {fixed.get(item) for item in crowd}
    if len(fixed_at) != 1 or (place := fixed_at.pop()) is None:
        message = placements.describe_conflict(crowd, places, items, locations)
        return Infeasible(message, proved=True, items=items.labelled(crowd))
    if not places:
        return Infeasible(
            f"the constraints cannot be met: {items.name(crowd[0])} is fixed at "
            f"{locations.name(place)}, where it is not allowed",
            proved=True,
            items=items.labelled(crowd),
        )
    held = [item for item, at in fixed.items() if at == place]
    fault = f"{items.names(held[:2])} cannot both be at {locations.name(place)}"
    if constraints.packing:
        fault = next(constraints.packing.overloads(place, held), fault)
    return Infeasible(f"fixed: {fault}", proved=True, locations=[locations.label(place)])


def of_contradiction(constraints: Constraints, rules: Sequence[int]) -> Infeasible:
    clashing = [constraints.rules[index] for index in rules]
    texts = [rule.text for rule in clashing]
    message = f"{quoted(texts)} contradict each other{_hint(clashing)}"
    return Infeasible(message, proved=True, rules=texts, conflict=texts)


def of_search(
    constraints: Constraints,
    failure: Failure,
    max_moves: int | None,
    start: Inspection | None,
    budget: clash.Budget,
) -> Infeasible:
    """The budget goes on finding the few constraints to blame. Moves count from `start`."""
    suspects = [constraints.rules[index] for index in failure.conflict]
    # A proof under a limit on moves says nothing of the constraints alone.
    is_known = failure.proved and max_moves is None
    found = clash.find(constraints, budget, proved=is_known, suspects=suspects)
    proved = failure.proved or found is not None
    if found is not None:
        max_moves = None
    found = found or []
    nearest, faults = failure.nearest, []
    broken = [constraints.rules[index].text for index in nearest.rules]
    if broken:
        faults.append(f"breaks {quoted(broken)}")
    if nearest.locations:
        has_least = constraints.packing and constraints.packing.min_load is not None
        verb = "overfills or underfills" if has_least else "overfills"
        faults.append(f"{verb} {constraints.locations.names(nearest.locations)}")
    if nearest.items:
        faults.append(f"misplaces {constraints.items.names(nearest.items)}")
    layout = "no layout" if max_moves is None else f"no layout within {counted(max_moves, 'move')}"
    message = f"{layout} {'keeps' if proved else 'was found that keeps'} every constraint"
    blamed = [condition.text for condition in found]
    if max_moves is not None and start and start.breaches:
        least = max(start.fewest_moves(), max_moves + 1 if proved else 0)
        message += f": the initial layout {start.summary()}, and mending that takes at least "
        message += counted(least, "move")
    # Beside a clash, the other rules that a search happened to leave broken would only mislead.
    elif faults and (not found or set(broken) <= set(blamed)):
        message += f": the nearest {', and '.join(faults)}"
    if found:
        message += f"; {_cannot_hold(found)}"
    elif suspects:
        message += f"; {_cannot_hold(list(map(clash.Condition.of, suspects)))}"
    return Infeasible(
        message if proved else f"{message}. A longer search may find one",
        proved=proved,
        rules=broken,
        locations=constraints.locations.labelled(nearest.locations),
        items=constraints.items.labelled(nearest.items),
        conflict=blamed,
    )


def _cannot_hold(conditions: Sequence[clash.Condition]) -> str:
    rules = [each.text for each in conditions if each.is_rule]
    others = listing([each.text for each in conditions if not each.is_rule])
    if not rules:
        return f"{others} cannot be kept"
    hold = "all hold" if len(rules) > 1 else "hold"
    hint = _hint([each.source for each in conditions])
    return f"{quoted(rules)} cannot {hold}{f', given {others}' if others else ''}{hint}"


def _hint(rules: Sequence[object]) -> str:
    if any(isinstance(r, Rule) and r.kind == "different" and r.merges_sets for r in rules):
        return '. "different" parts each set\'s own members too; "apart" with a distance does not'
    return ""
