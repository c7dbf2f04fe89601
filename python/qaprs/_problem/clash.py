"""Finds a few constraints that cannot hold together, by a deletion filter.

Constraints are dropped for as long as the core still proves that the rest cannot be kept. What is
left is therefore a true clash whenever time runs out, and with enough time none of it is needless.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any, Literal, NamedTuple

import numpy as np

from qaprs import _native
from qaprs._input.wording import MOST_LISTED
from qaprs._problem.capacity import Resource
from qaprs._problem.constraints import Constraints, mask_for_the_core, merged, rules_for_the_core
from qaprs._problem.rules import Rule, StatedRule

_MOST_SECONDS = 3.0
# A subset that is hard to settle must leave time for the others.
_SHARE_FOR_ONE_PROOF = 0.2
# More than this, left when time ran out, would tell nobody where to look.
_MOST_UNSIFTED = 40


class Condition(NamedTuple):
    """A constraint that can be dropped by itself. The `source` of a fixed item is that item."""

    text: str
    kind: Literal["rule", "fixed", "mask", "capacity", "min load"]
    source: Rule | StatedRule | Resource | int | None

    @classmethod
    def of(cls, rule: Rule | StatedRule) -> "Condition":
        return cls(rule.text, "rule", rule)

    @property
    def is_rule(self) -> bool:
        return self.kind in ("rule", "fixed")


class Budget(NamedTuple):
    """How long to look. `is_stopped` is asked before each proof."""

    seconds: float = _MOST_SECONDS
    is_stopped: Callable[[], bool] = lambda: False

    def after(self, spent: float, time_limit: float | None, *, proved: bool) -> "Budget":
        """For a search that has failed. It may go a fifth over the time limit."""
        seconds = self.seconds if proved else min(self.seconds, 0.2 + spent / 10)
        if time_limit is not None:
            seconds = min(seconds, max(time_limit - spent, time_limit / 5))
        return self._replace(seconds=seconds)


def find(
    constraints: Constraints, budget: Budget, *, proved: bool, suspects: Sequence[Rule] = ()
) -> list[Condition] | None:
    """None unless it is proved that nothing is feasible, and empty if no few could be blamed.

    `proved` says that this is known already, and `suspects` which rules between items may suffice.
    Ctrl-C ends the search as the lack of time does.
    """
    deadline = monotonic() + budget.seconds

    def is_refuted(conditions: list[Condition], share: float) -> bool:
        if (left := deadline - monotonic()) <= 0 or budget.is_stopped():
            raise TimeoutError
        return _is_refuted(constraints, conditions, min(left, share * budget.seconds))

    kept = every = list(_conditions(constraints))
    is_done = False
    with suppress(TimeoutError, KeyboardInterrupt):
        if not (proved := proved or is_refuted(kept, 0.5)):
            return None
        if chosen := set(suspects):
            rest = [
                each for each in kept if not isinstance(each.source, Rule) or each.source in chosen
            ]
            kept = (
                rest if len(rest) < len(kept) and is_refuted(rest, _SHARE_FOR_ONE_PROOF) else kept
            )
        # Halves first, then quarters, so that a few among thousands take few proofs.
        step = len(kept)
        while step > 1:
            step, start = (min(step, len(kept)) + 1) // 2, 0
            while start < len(kept):
                rest = kept[:start] + kept[start + step :]
                if rest and is_refuted(rest, _SHARE_FOR_ONE_PROOF):
                    kept = rest
                else:
                    start += step
        is_done = True
    if not proved:
        return None
    is_few = len(kept) <= (MOST_LISTED if kept is every else _MOST_UNSIFTED)
    return kept if is_few or (is_done and kept is not every) else []


def _conditions(constraints: Constraints) -> Iterator[Condition]:
    for rule in constraints.stated:
        yield from map(Condition.of, [rule] if rule.restricts else rule.parts)
    for item in constraints.given_fixed:
        yield Condition(constraints.fixed_text(item), "fixed", item)
    if constraints.mask is not None:
        yield Condition("the allowed places", "mask", None)
    for resource in constraints.packing.resources if constraints.packing else ():
        yield Condition(resource.capacities, "capacity", resource)
        if resource.min_load_units is not None:
            yield Condition(resource.least_loads, "min load", resource)


def _is_refuted(constraints: Constraints, conditions: list[Condition], seconds: float) -> bool:
    costs, sources = constraints.costs, [each.source for each in conditions]
    count, places = constraints.items.size, constraints.locations.size
    rules = [each for each in sources if isinstance(each, Rule)]
    restrictions = merged(each for each in sources if isinstance(each, StatedRule))
    if costs.depot is not None:
        restrictions.append((np.arange(count), np.array([costs.depot]), False))
    arguments = rules_for_the_core(rules, restrictions)
    if constraints.packing:
        loads = [(kind, each) for _, kind, each in conditions if isinstance(each, Resource)]
        most = [
            (each.size_units, each.capacity_units) for kind, each in loads if kind == "capacity"
        ]
        sizes, room = most.pop(0) if most else (np.ones(count, np.int64), np.full(places, count))
        limits = [
            (each.size_units, each.min_load_units, None)
            for kind, each in loads
            if kind == "min load"
        ]
        arguments |= {"sizes": sizes, "capacity": room}
        arguments["limits"] = [*limits, *((sizes, None, room) for sizes, room in most)]
    # Distances matter only to rules on them, and a matrix is slow to copy.
    distance: Any = "hierarchy", [places], np.ones(1, costs.dtype)
    if any(rule.zoning is None for rule in rules):
        distance = costs.distance_for_the_core()
    no_flows: Any = np.zeros(count + 1, np.int64), np.zeros(0, np.int64), np.zeros(0, costs.dtype)
    try:
        model = _native.Model(
            no_flows,
            distance,
            None,
            [(each, constraints.given_fixed[each]) for each in sources if isinstance(each, int)],
            mask_for_the_core(constraints.mask if None in sources else None),
            False,
            **arguments,
        )
        return model.is_refuted(seconds)
    except _native.Conflict:
        return True
    except _native.Refused:
        return False
