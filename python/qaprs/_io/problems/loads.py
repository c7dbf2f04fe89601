"""Sizes, capacities and least loads: typed, in files of their own, or in columns of larger ones."""

import math
import re
from collections.abc import Iterator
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
from qaprs._io.tables.labels import Names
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
                tables.append((records(given.afresh()), True))
        elif side.register:
            tables.append((side.register.table, False))
    if len(tables) < 2 or not any(_shared(*(_numbers(table) for table, _ in tables))):
        return False
    counts = [len(_numbers(table)) for table, _ in tables]
    headed = [
        any(headings.means(title, meaning) for title in table.headings)
        for (table, _), meaning in zip(tables, ("size", "capacity"), strict=True)
    ]
    lone = [own and count == 1 for (_, own), count in zip(tables, counts, strict=True)]
    return not (any(lone) and all(map(max, lone, headed)))


def settle(
    sizes: Any, capacity: Any, imbalance: Any, items: Side, locations: Side, depot: int | None
) -> tuple[Any, Any]:
    """The sizes and the capacity, both None if each location takes one item."""
    flows, distances, options = items.chart, locations.chart, "--capacity or --imbalance"
    if capacity is not None and imbalance is not None:
        raise InputError(f"give {options}, not both")
    # On hosts, which bring attributes of their own, a rank takes its slots whatever its size.
    needs, offers = None if distances.attributes else items.amounts, locations.amounts
    columns = [_numbers(each.table, each.name) if each else [] for each in (needs, offers)]
    shared = list(_shared(*columns))
    if offers:
        _note_idle_limits(offers, columns[0], columns[1], shared)
    rooms: dict[str, Column] = {}
    if offers and capacity is None and imbalance is None and (own := offers.column("capacity")):
        rooms = {} if any(own is offer for _, offer in shared) else {"size": own}
    if locations.register:
        options = f"{options}, or a column 'capacity' in {locations.register.reading.source}"
    main = bool(rooms) or capacity is not None or imbalance is not None
    shared = [pair for pair in shared if not (main and headings.means(pair[0].heading, "size"))]
    size = needs.column("size") if needs and sizes is None else None
    if size and needs and size.kind != "number":
        if main:
            needs.reading.note(f"{size.sheet.name}: the sizes are no numbers, so each counts 1")
        size = needs.used["size"] = None
    elif size and needs and not main:
        needs.used["size"] = None
        if all(size is not need for need, _ in shared):
            needs.reading.note(
                f"{size.sheet.name}: the search leaves sizes unused without {options}"
            )
    if not main and sizes is not None:
        raise InputError(f"--sizes needs {options}")
    open_ones = distances.size - (depot is not None)
    if not main and not shared:
        _check_one_each(flows, distances, open_ones, options)
        return None, None
    if main and size and needs:
        sizes = _needed(needs, size, 1, items)
    elif main and sizes is None and flows.weights is not None:
        sizes = _vertex_weights(flows)
    elif main and sizes is None and needs:
        _note_unused(needs, [need for need, _ in shared])
    if imbalance is not None:
        capacity = _balanced(sizes, imbalance, flows, open_ones)
        distances.reading.details.append(f"each with room for {capacity:,}")
    rooms |= {str(need.heading): offer for need, offer in shared}
    offered = _offered(offers, rooms, locations, depot) if offers and rooms else {}
    if not (shared and needs and offers):
        return sizes, offered.get("size", capacity)
    needed = {str(need.heading): _needed(needs, need, 0, items) for need, _ in shared}
    _report(
        shared, needs, offers, sure=needs is not items.register and offers is not locations.register
    )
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
                register.reading.note(
                    f"{column.sheet.name}: {quoted(column.heading)} sets no limit; if it is the "
                    "least that a location in use must hold, head it 'min load'"
                )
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


def _shared(needs: list[Column], offers: list[Column]) -> Iterator[tuple[Column, Column]]:
    for need in needs:
        alike = [offer for offer in offers if _key(offer) == _key(need) != []]
        if alike:
            yield need, min(alike, key=lambda offer: offer.heading != need.heading)


def _report(
    shared: list[tuple[Column, Column]], needs: Register, offers: Register, *, sure: bool
) -> None:
    for pair in shared:
        stated = [unit for column in pair for unit in _units(column)[:1]]
        if len(set(map(units.symbol, stated))) > 1:
            raise units.mixed(pair[1].place(0), stated[1], stated[0])
    needs.used["resources"], offers.used["resources"] = map(list, zip(*shared, strict=True))
    doubtful = [need for need, _ in shared if not headings.ADDITIVE.issuperset(_key(need))]
    if doubtful and not sure:
        which = listing([quoted(need.heading) for need in doubtful])
        offers.reading.note(
            f"{needs.reading.source} and {offers.reading.source} both have {which}, so the items "
            "at a location must add up to no more than it has; if not, rename a column"
        )


def _units(column: Column) -> list[str]:
    stated = re.findall(r"[(\[](.*?)[)\]]", column.heading)
    return [*filter(units.known, stated + [getattr(cell, "unit", "") for cell in column.sample])]


def _note_idle_limits(
    register: Register,
    needs: list[Column],
    offers: list[Column],
    shared: list[tuple[Column, Column]],
) -> None:
    """For each column that is headed as a limit, but matches none of the items' columns."""
    taken = [column for pair in shared for column in pair]
    spare = [quoted(f"Max {need.heading}") for need in needs if need not in taken]
    advice = listing([*spare, "'capacity'"], last="or")
    for offer in offers:
        is_limit = headings.fit(offer.heading, _LIMIT) and offer not in taken
        if is_limit and not headings.means(offer.heading, "capacity"):
            register.reading.note(
                f"{offer.sheet.name}: {quoted(offer.heading)} sets no limit, as the items have no "
                f"such column; to make it count, head it {advice}"
            )


def _note_unused(register: Register, taken: list[Column]) -> None:
    for column in _numbers(register.table, register.name):
        if column not in taken and headings.fit(column.heading, headings.SIZE):
            register.reading.note(
                f"{column.sheet.name}: each item counts 1 against the capacity; "
                f"if {quoted(column.heading)} is its size, head it 'size'"
            )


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
    if closed.any():
        which = locations.names.axis.names(np.flatnonzero(closed).tolist())
        register.reading.note(
            f"{register.reading.source}: with no capacity, {which} can hold nothing"
        )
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


def _vertex_weights(flows: Chart) -> Any:
    assert flows.weights is not None
    if flows.weights.shape[1] > 1:
        raise InputError(
            f"{flows.source} gives each vertex {flows.weights.shape[1]} weights, "
            "but an item has one size; give those with --sizes FILE"
        )
    flows.reading.details.append("the vertex weights as sizes")
    return np.pad(flows.weights[:, 0], (0, flows.size - len(flows.weights)), constant_values=1)


def _balanced(sizes: Any, imbalance: Any, flows: Chart, count: int) -> int:
    """In fractions, since as floats 1.15 times 100 falls short of 115."""
    try:
        slack = Fraction(str(float(imbalance)))
    except (TypeError, ValueError, OverflowError):
        slack = Fraction(-1)
    if not 0 <= slack <= 10**6:
        raise InputError(
            f"the imbalance is a share, as in {option('imbalance', 0.03)}, not {imbalance!r}"
        )
    total: Any = flows.size
    if sizes is not None:
        each = amounts.for_each(sizes, Names.of("item", flows).axis, "sizes", default=1).tolist()
        whole = all(isinstance(size, int) for size in each[:1])
        total = (
            sum(each)
            if whole
            else Fraction(f"{min(math.fsum(min(s, 1e200) for s in each), 1e200):.14g}")
        )
    return math.floor((1 + slack) * math.ceil(Fraction(total) / max(count, 1)))
