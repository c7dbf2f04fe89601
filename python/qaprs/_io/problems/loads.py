"""Sizes, capacities and least loads: typed, in files of their own, or in columns of larger ones."""

import math
import re
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from qaprs._errors import InputError, notice
from qaprs._input import amounts, headings
from qaprs._input.resources import Columns
from qaprs._input.wording import counted, listing
from qaprs._io.cells import units
from qaprs._io.cells.sheet import Sheet
from qaprs._io.chart import Chart
from qaprs._io.options import option
from qaprs._io.problems.sides import Side
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records
from qaprs._io.tables.lists.registers import Register
from qaprs._io.text import quoted

# Max weight, or Weight limit, is the capacity for Weight.
_LIMIT = frozenset(["max", "maximum", "limit", "capacity"])
_LEAST = frozenset(["min", "minimum", "least"])


def are_several(sizes: Any, capacity: Any, items: Side, locations: Side) -> bool:
    """Whether a file of sizes or capacities must be read by its headings, for shared columns."""
    tables = []
    for given, side in ((sizes, items), (capacity, locations)):
        if isinstance(given, Sheet):
            with suppress(InputError):
                tables.append(records(given.afresh()))
        elif side.register:
            tables.append(side.register.table)
    if len(tables) < 2 or not _shared(*map(_numbers, tables)):
        return False
    # A file's only column of numbers needs no heading to pair it with the other's main one.
    lone, headed = [], []
    for given, table, meaning in zip((sizes, capacity), tables, ("size", "capacity"), strict=True):
        lone.append(isinstance(given, Sheet) and len(_numbers(table)) == 1)
        headed.append(any(headings.means(title, meaning) for title in table.headings))
    return not (any(lone) and all(map(max, lone, headed)))


def settle(
    sizes: Any, capacity: Any, imbalance: Any, items: Side, locations: Side, depot: int | None
) -> tuple[Any, Any]:
    """The sizes and the capacity, both None if each location takes one item."""
    flows, distances, options = items.chart, locations.chart, "--capacity or --imbalance"
    if capacity is not None and imbalance is not None:
        raise InputError(f"give {options}, not both")
    if locations.register:
        options += f", or a column 'capacity' in {locations.register.reading.source}"
    # On hosts, which bring attributes of their own, a rank takes its slots whatever its size.
    needs, offers = None if distances.attributes else items.amounts, locations.amounts
    shared, rooms = _resources(needs, offers), {}
    main, open_ones = (
        capacity is not None or imbalance is not None,
        distances.size - (depot is not None),
    )
    if offers and not main and (own := offers.column("capacity")) and own not in shared.values():
        main, rooms = True, {"size": own}
    if main:
        shared = {need: shared[need] for need in shared if not headings.means(need.heading, "size")}
        sizes = _sizes(needs, shared, items) if sizes is None else sizes
    elif sizes is not None:
        raise InputError(f"--sizes needs {options}")
    elif needs and (size := needs.column("size")):
        del needs.used["size"]
        if size.kind == "number" and size not in shared:
            needs.reading.remark(f"the search leaves sizes unused without {options}")
    if not main and not shared:
        _check_one_each(flows, distances, open_ones, options)
        return None, None
    if imbalance is not None:
        capacity = _balanced(sizes, imbalance, items, open_ones)
        distances.reading.details.append(f"each with room for {capacity:,}")
    rooms |= {str(need.heading): offer for need, offer in shared.items()}
    offered = _offered(offers, rooms, locations, depot) if offers and rooms else {}
    if not (shared and needs and offers):
        return sizes, offered.get("size", capacity)
    needed = {str(need.heading): _needed(needs, need, 0, items) for need in shared}
    _report(shared, needs, offers, doubt=needs is items.register or offers is locations.register)
    if main:
        needed, offered = {"size": sizes} | needed, {"size": capacity} | offered
    return Columns([*needed], [*needed.values()]), Columns([*needed], [*offered.values()])


def least(locations: Side) -> Any:
    """The least loads, if a column of the locations or of their capacities has them."""
    for register in filter(None, (locations.register, locations.amounts)):
        if column := register.column("min load"):
            return register.amounts(column)[0]
        for column in _numbers(register.table, register.name):
            if headings.fit(column.heading, _LEAST) > 1 or "minimum" in _key(column):
                _note_no_limit(column, "the least that a location in use must hold", "min load")
    return None


def _numbers(table: Records, name: Column | None = None) -> list[Column]:
    """The columns of numbers, less the names and those that say where or which."""
    return [
        column
        for column in table.columns
        if column is not (name or table.columns[0])
        if column.kind == "number" and column.heading and not headings.is_no_amount(column.heading)
    ]


def _key(column: Column) -> list[str]:
    return [word for word in headings.heading(column.heading) if word not in _LIMIT]


def _shared(needs: list[Column], offers: list[Column]) -> dict[Column, Column]:
    """The locations' column for each of the items' that has one. The very same heading wins."""
    return {
        need: min(alike, key=lambda offer: offer.heading != need.heading)
        for need in needs
        if (alike := [offer for offer in offers if _key(offer) == _key(need) != []])
    }


def _resources(needs: Register | None, offers: Register | None) -> dict[Column, Column]:
    """The shared columns. One that is headed as a limit but matches nothing gets a note."""
    wanted, limits = (_numbers(each.table, each.name) if each else [] for each in (needs, offers))
    shared = _shared(wanted, limits)
    spare = [f"Max {need.heading}" for need in wanted if need not in shared]
    for offer in limits:
        counts = offer in shared.values() or headings.means(offer.heading, "capacity")
        if headings.fit(offer.heading, _LIMIT) and not counts:
            _note_no_limit(offer, "the most that a location can hold", *spare, "capacity")
    return shared


def _note_no_limit(column: Column, meaning: str, *titles: str) -> None:
    advice = f"if it is {meaning}, head it {listing([*map(quoted, titles)], last='or')}"
    column.sheet.reading.remark(f"{quoted(column.heading)} sets no limit; {advice}")


def _report(shared: dict[Column, Column], needs: Register, offers: Register, doubt: bool) -> None:
    for need, offer in shared.items():
        stated = _units(need)[:1] + _units(offer)[:1]
        if len(set(map(units.symbol, stated))) > 1:
            raise units.mixed(offer.place(0), stated[1], stated[0])
    needs.used["resources"], offers.used["resources"] = [*shared], [*shared.values()]
    odd = [quoted(need.heading) for need in shared if not headings.ADDITIVE.issuperset(_key(need))]
    if odd and doubt:
        offers.reading.note(
            f"{needs.reading.source} and {offers.reading.source} both have {listing(odd)}, so the "
            "items at a location must add up to no more than it has; if not, rename a column"
        )


def _units(column: Column) -> list[str]:
    stated = re.findall(r"[(\[](.*?)[)\]]", column.heading)
    return [*filter(units.known, stated + [getattr(cell, "unit", "") for cell in column.sample])]


def _sizes(needs: Register | None, shared: dict[Column, Column], items: Side) -> Any:
    """From the items' column, or else a graph's vertex weights. None counts 1 for each."""
    flows = items.chart
    if needs and (size := needs.column("size")):
        if size.kind == "number":
            return _needed(needs, size, 1, items)
        needs.reading.remark("the sizes are no numbers, so each counts 1")
        del needs.used["size"]
    if (weights := flows.weights) is not None:
        if weights.shape[1] > 1:
            raise InputError(
                f"{flows.source} gives each vertex {weights.shape[1]} weights, "
                "but an item has one size; give those with --sizes FILE"
            )
        flows.reading.details.append("the vertex weights as sizes")
        return np.pad(weights[:, 0], (0, flows.size - len(weights)), constant_values=1)
    for column in _numbers(needs.table, needs.name) if needs else ():
        if column not in shared and headings.fit(column.heading, headings.SIZE):
            advice = f"if {quoted(column.heading)} is its size, head it 'size'"
            column.sheet.reading.remark(f"each item counts 1 against the capacity; {advice}")
    return None


def _needed(register: Register, column: Column, blank: int, items: Side) -> Any:
    items.names.check_all(register.rows, f"{column.sheet.name} gives no {quoted(column.heading)}")
    values, missing = register.amounts(column)
    if missing.any():
        register.reading.note(
            f"{column.place(register.rows[missing].min())}: a blank {quoted(column.heading)} "
            f"counts {blank} ({counted(int(missing.sum()), 'item')})"
        )
    return values + blank * missing


def _offered(
    register: Register, columns: dict[str, Column], locations: Side, depot: int | None
) -> dict[str, Any]:
    """A location with no capacity at all is a landmark. One that lacks only some is a question."""
    found = {name: register.amounts(column) for name, column in columns.items()}
    missing = np.array([missing for _, missing in found.values()])
    if depot is not None:
        missing[:, depot] = False
    closed = missing.all(axis=0)
    for at, location in np.argwhere(missing & ~closed)[:1]:
        place = [*columns.values()][at].place(register.rows[location])
        raise InputError(f"{place}: a number is missing; for no limit, give a large one")
    if which := locations.names.lacking(np.where(closed, -1, 0)):
        register.reading.remark(f"with no capacity, {which} can hold nothing")
    return {name: values for name, (values, _) in found.items()}


def _check_one_each(flows: Chart, distances: Chart, open_ones: int, options: str) -> None:
    if flows.size > open_ones:
        besides = " besides the depot" * (open_ones < distances.size)
        raise InputError(
            f"{flows.source} has {flows.size:,} items, but {distances.source} has only "
            f"{open_ones:,} locations{besides}; to put several at one, give {options}"
        )
    if flows.weights is not None and (flows.weights != 1).any():
        notice(f"{flows.source}: the vertex weights are sizes, unused without {options}")
        flows.reading.details.append("less the vertex weights")


def _balanced(sizes: Any, imbalance: Any, items: Side, count: int) -> int:
    """In fractions, since as floats 1.15 times 100 falls short of 115."""
    try:
        slack = Fraction(str(float(imbalance)))
    except (TypeError, ValueError, OverflowError):
        slack = Fraction(-1)
    if not 0 <= slack <= 10**6:
        raise InputError(
            f"the imbalance is a share, as in {option('imbalance', 0.03)}, not {imbalance!r}"
        )
    each = amounts.for_each(1 if sizes is None else sizes, items.names.axis, "sizes", default=1)
    if each.dtype.kind == "f":
        total = Fraction(f"{math.fsum(each.clip(max=1e200)):.14g}")
    else:
        total = Fraction(sum(each.tolist()))
    return math.floor((1 + slack) * math.ceil(total / max(count, 1)))
