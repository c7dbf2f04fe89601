"""What to say of a layout that breaks constraints, and of how it stands to each rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from qaprs import _native
from qaprs._input.placements import Indices
from qaprs._input.sparse import SparseMatrix
from qaprs._input.wording import counted, listing
from qaprs._problem.capacity import text
from qaprs._problem.constraints import Constraints
from qaprs._problem.rules import Rule, StatedRule, Zoning


@dataclass(frozen=True)
class Breaches:
    """By index: the rules broken, the locations wrongly loaded and the items misplaced."""

    rules: Sequence[int]
    locations: Sequence[int]
    items: Sequence[int]

    def __len__(self) -> int:
        return len(self.rules) + len(self.locations) + len(self.items)


def quoted(texts: Sequence[str]) -> str:
    names = listing([f'"{each}"' for each in texts])
    return f"the rule{'s' * (len(texts) > 1)} {names}"


class Inspection:
    """One layout. The core says what it breaks, and this finds the words."""

    def __init__(self, constraints: Constraints, model: _native.Model, layout: Indices) -> None:
        self._constraints, self._model, self._layout = constraints, model, layout
        self._items, self._locations = constraints.items, constraints.locations
        self._listed = layout.tolist()
        self.breaches = Breaches(*model.breaches(self._listed))
        self._broken = {constraints.rules[index]: index for index in self.breaches.rules}

    def sentences(self) -> Iterator[str]:
        """One for each breach; but a rule on many items gets just one."""
        if self.breaches.items:
            yield from self._misplaced()
        if self.breaches.locations:
            yield from self._loads()
        for rule in self._broken:
            pair, fault = self._fault(rule)
            yield f"{self._items.names(pair)} are {fault}, against {quoted([rule.text])}"

    def summary(self) -> str:
        """The rules that it breaks, or failing those its first breach."""
        broken = [rule.text for rule in self._constraints.stated if not self.state(rule)[0]]
        return f"breaks {quoted(broken) if broken else f'a constraint ({next(self.sentences())})'}"

    def fewest_moves(self) -> int:
        """A lower bound: each breach takes a move, unless it shares an item with an earlier one."""
        moved, packing = set(self.breaches.items), self._constraints.packing
        crowds = [held for x, held in self._held() if packing and any(packing.overloads(x, held))]
        count = len(moved)
        for items in [*crowds, *(self._fault(rule)[0] for rule in self._broken)]:
            if moved.isdisjoint(items):
                moved.update(items)
                count += 1
        return max(count, 1)

    def _misplaced(self) -> Iterator[str]:
        constraints, item, location = self._constraints, self._items.name, self._locations.name
        barred, by_rule = set(), []
        for rule in constraints.restrictions:
            wrong = rule.misplaced(self._layout).tolist()
            if len(rule.items) == 1 and rule.kind in ("at", "not at"):
                barred.update(wrong)
            elif wrong:
                where = (
                    f"is at {location(self._listed[wrong[0]])}"
                    if len(wrong) == 1
                    else "are misplaced"
                )
                by_rule.append(f"{self._items.names(wrong)} {where}, against {quoted([rule.text])}")
        for i in self.breaches.items:
            x = self._listed[i]
            if (home := constraints.fixed.get(i, x)) != x:
                yield f"{item(i)} is at {location(x)}, but is fixed at {location(home)}"
            if x == constraints.costs.depot:
                yield f"{item(i)} is at {location(x)}, which is the depot and holds no item"
            elif i in barred or self._is_masked(i, x):
                yield f"{item(i)} is at {location(x)}, where it is not allowed"
        yield from by_rule

    def _is_masked(self, item: int, location: int) -> bool:
        mask = self._constraints.mask
        if isinstance(mask, SparseMatrix):
            return location not in mask.indices[mask.indptr[item] : mask.indptr[item + 1]]
        return mask is not None and not mask[item, location]

    def _held(self) -> Iterator[tuple[int, list[int]]]:
        """Each location that is wrongly loaded, with its items."""
        by_location = np.argsort(self._layout, kind="stable")
        ends = np.searchsorted(self._layout[by_location], np.arange(self._locations.size + 1))
        for x in self.breaches.locations:
            yield x, by_location[ends[x] : ends[x + 1]].tolist()

    def _loads(self) -> Iterator[str]:
        packing = self._constraints.packing
        for x, held in self._held():
            if packing and x != self._constraints.costs.depot:
                yield from packing.overloads(x, held)
                yield from packing.underloads(x, held)

    def _fault(self, rule: Rule) -> tuple[list[int], str]:
        """Two items that break a rule, and how they stand."""
        pair = rule.pair or self._model.broken_pair(self._broken[rule], self._layout)
        assert pair is not None
        if rule.zoning is None:
            return list(pair), self._span(rule, pair)
        here, there = (self._zone(rule.zoning, item) for item in pair)
        return list(
            pair
        ), f"both at {here}" if rule.kind == "different" else f"at {here} and {there}"

    def _span(self, rule: Rule, pair: Sequence[int]) -> str:
        """In the direction that is worse for the rule."""
        ends = self._layout[list(pair)]
        spans = self._constraints.costs.between(ends, ends[::-1]).tolist()
        return f"{text(max(spans) if rule.kind == 'near' else min(spans))} apart"

    def _zone(self, zoning: Zoning, item: int) -> str:
        location = self._listed[item]
        if (zone := zoning.zones[location]) < len(zoning.values):
            return f"{zoning.name} {zoning.values[zone]}"
        return str(self._locations.label(location))

    def state(self, rule: StatedRule) -> tuple[bool, str]:
        """Whether the rule is kept, and a few words on how."""
        if rule.locations is not None:
            return self._placement_state(rule)
        broken = [part for part in rule.parts if part in self._broken]
        if len(rule.parts) > 1:
            if not broken:
                return True, f"in all {len(rule.parts):,} cases"
            return (
                False,
                f"in {len(broken):,} of {len(rule.parts):,} cases: {self._example(broken[0])}",
            )
        if rule.parts and (pair := rule.parts[0].pair):
            return not broken, self._span(rule.parts[0], pair)
        if broken:
            return False, self._example(broken[0])
        if rule.parts and rule.kind == "same" and (zoning := rule.parts[0].zoning):
            return True, f"at {self._zone(zoning, int(np.ravel(rule.parts[0].first)[0]))}"
        return True, f"for {counted(len(rule.items), 'item')}"

    def _example(self, rule: Rule) -> str:
        pair, fault = self._fault(rule)
        return f"{listing(list(map(str, self._items.labelled(pair))))} are {fault}"

    def _placement_state(self, rule: StatedRule) -> tuple[bool, str]:
        count, inside = len(rule.items), int(np.count_nonzero(rule.inside(self._layout)))
        kept = not rule.restricts or inside == (0 if rule.kind == "not at" else count)
        if count == 1:
            return kept, f"at {self._locations.label(self._listed[rule.items[0]])}"
        if rule.kind in ("not at", "costs at"):
            shown, where = inside, "there"
        elif kept:
            return True, f"all {count:,} are {'there' if rule.kind == 'at' else 'placed so'}"
        else:
            shown = count - inside
            where = {"at": "elsewhere", "near": "too far", "apart": "too near"}[rule.kind]
        so_many = f"{shown:,}" if shown else "none"
        return kept, f"{so_many} of {count:,} {'are' if shown > 1 else 'is'} {where}"
