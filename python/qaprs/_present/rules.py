"""A problem's constraints in words, one line each, and how a layout stands to each."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from qaprs._input.axis import Axis
from qaprs._input.sparse import SparseMatrix
from qaprs._input.wording import counted, listing
from qaprs._present.flows import Indices
from qaprs._present.occupancy import Columns, Occupancy
from qaprs._present.wording import number_text, printable
from qaprs._problem.capacity import Resource
from qaprs._problem.rules import StatedRule

# More fixed or barred items than this share one line.
_MOST_SINGLE = 12


class State(NamedTuple):
    rule: str
    kept: bool
    detail: str


def states(occupancy: Occupancy, layout: Indices) -> Iterator[State]:
    """The same rules in the same order for every layout."""
    problem = occupancy.problem
    for resource in occupancy.resources:
        yield from _loads(occupancy, resource, layout)
    stated = zip(problem._constraints.stated, problem._rule_states(layout), strict=True)
    for rule, (kept, detail) in stated:
        yield State(_rule_text(occupancy, rule), kept, printable(detail))
    yield from _fixed(occupancy, layout)
    if problem._constraints.mask is not None:
        yield from _allowed(occupancy, problem._constraints.mask, layout)


def _rule_text(occupancy: Occupancy, rule: StatedRule) -> str:
    if rule.fixes:
        return f"{occupancy.item(rule.fixes[0])} is fixed at {occupancy.location(rule.fixes[1])}"
    problem, kind, number = occupancy.problem, rule.kind, number_text(rule.number)
    how = f"{'at most' if kind == 'near' else 'at least'} {number}"
    if len(rule.parts) == 1 and (pair := rule.parts[0].pair) and not rule.parts[0].zoning:
        return f"{' and '.join(map(occupancy.item, pair))} are {how} apart"
    first, other = rule.sides
    items = _phrase(first, problem._items, problem.item_attributes, "items")
    be = "is" if problem._items.has(first) or (items == first and " and " not in first) else "are"
    if rule.locations is not None:
        which = "any location" if kind in ("not at", "apart") else "a location"
        places = _phrase(other, problem._locations, problem.location_attributes, which)
        where = f"{how} from" if kind in ("near", "apart") else kind
        said = f"{items} {be} {where} {places}"
        if kind == "costs at":
            said = f"placing {items} at {places} costs {number}{' each' * (be == 'are')}"
    else:
        others = _phrase(other, problem._items, problem.item_attributes, "items")
        both = " and ".join(filter(None, (items, others)))
        zone = next((part.zoning.name for part in rule.parts if part.zoning), None)
        if kind in ("near", "apart"):
            said = f"{items} {be} {how} from {others}" if others else f"{items} are {how} apart"
        elif zone is None:
            return printable(rule.text)
        else:
            said = f"{both} {'share one' if kind == 'same' else 'each have a different'} {zone}"
    # A name keeps its letter case.
    return printable(said if said.startswith(first) else said[0].upper() + said[1:])


def _phrase(cell: str, axis: Axis, columns: Columns, noun: str) -> str:
    """`Class=Heavy` as "items with Class Heavy". Names stay as they are."""
    if axis.has(cell):
        return cell
    for name in (str(column).strip() for column in columns):
        if cell == f"{name}=*":
            return f"the {noun} of each {name}"
        if cell.startswith(f"{name}="):
            return f"{noun} with {cell.replace('=', ' ')}"
    return re.sub(rf"(?i)\b{axis.noun}=", "", cell)


def _loads(occupancy: Occupancy, resource: Resource, layout: Indices) -> Iterator[State]:
    units = np.zeros(occupancy.problem.n, np.int64)
    np.add.at(units, layout, resource.size_units)
    used = np.bincount(layout, minlength=len(units)) > 0
    loads, which = occupancy.loads(layout, resource)[used].tolist(), printable(resource.suffix)
    over = int((units > resource.capacity_units).sum())
    detail = f"the fullest holds {number_text(max(loads, default=0))}"
    detail = f"{counted(over, 'location')} overfull" if over else detail
    yield State(f"No location holds more than its capacity{which}", not over, detail)
    if resource.min_load is not None and resource.min_load.any():
        least = resource.min_load_units
        under = 0 if least is None else int((used & (units < least)).sum())
        detail = f"the emptiest holds {number_text(min(loads, default=0))}"
        detail = f"{counted(under, 'location')} with too little" if under else detail
        amounts = np.unique(resource.min_load).tolist()
        amount = f"at least {number_text(amounts[0])}" if len(amounts) == 1 else "its least load"
        yield State(f"Each location in use holds {amount}{which}", not under, detail)


def _fixed(occupancy: Occupancy, layout: Indices) -> Iterator[State]:
    fixed = occupancy.problem._constraints.given_fixed
    if len(fixed) > _MOST_SINGLE:
        kept = layout[list(fixed)] == list(fixed.values())
        yield _together(f"{len(fixed):,} items are fixed in their places", kept)
        return
    for item, location in fixed.items():
        rule = f"{occupancy.item(item)} is fixed at {occupancy.location(location)}"
        yield State(rule, layout[item] == location, f"at {occupancy.location(layout[item])}")


def _allowed(occupancy: Occupancy, mask: Any, layout: Indices) -> Iterator[State]:
    m, n = occupancy.problem.m, occupancy.problem.n
    if isinstance(mask, SparseMatrix):
        rows, columns, _ = mask.entries()
        counts = np.diff(mask.indptr)
        kept = np.bincount(rows[columns == layout[rows]], minlength=m) > 0
    else:
        counts, kept = mask.sum(axis=1), mask[np.arange(m), layout]
    limited = np.flatnonzero(counts < n).tolist()
    if len(limited) > _MOST_SINGLE:
        yield _together(f"{len(limited):,} items may be only at certain locations", kept[limited])
        return
    for item in limited:
        row = mask.dense_rows(item, item + 1)[0] if isinstance(mask, SparseMatrix) else mask[item]
        few = 2 * counts[item] <= n
        places = np.flatnonzero((row != 0) == few).tolist()
        named = listing(list(map(occupancy.location, places[:20])), len(places))
        rule = f"{occupancy.item(item)} {'may be only at' if few else 'is barred from'} {named}"
        yield State(rule, kept[item], f"at {occupancy.location(layout[item])}")


def _together(rule: str, kept: Any) -> State:
    wrong = len(kept) - int(kept.sum())
    return State(rule, not wrong, f"{wrong:,} elsewhere" if wrong else "all are there")
