"""All that may be added to flows and distances, from files and as users type it."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError, notice
from qaprs._input import amounts
from qaprs._io.cells import numerals
from qaprs._io.chart import Chart, check_size
from qaprs._io.formats.opening import open_sheet
from qaprs._io.options import Dialect, FilePath, Request, option
from qaprs._io.problems import roles
from qaprs._io.reading import Reading, remember
from qaprs._io.tables.labels import Equation, Names
from qaprs._io.tables.lists import quantities, rules
from qaprs._problem import Problem

Pairs: TypeAlias = Mapping[Any, Any] | Iterable[Sequence[Any]]


@dataclass(frozen=True)
class Additions:
    """As `read_problem` describes them."""

    linear: FilePath | None = None
    fixed: Pairs | None = None
    forbidden: Pairs | None = None
    maximize: bool = False
    capacity: Any = None
    sizes: Any = None
    imbalance: float | None = None
    near: Iterable[Sequence[Any]] | None = None
    apart: Iterable[Sequence[Any]] | None = None
    rules: FilePath | None = None


def build(
    flows: Chart,
    distances: Chart,
    costs: Chart | None,
    added: Additions,
    dialect: Dialect,
    name: str | None,
) -> Problem:
    """Each reading is announced once it stands, so that a later refusal can be understood."""
    found = [flows.reading] + [distances.reading] * (distances.reading is not flows.reading)
    sizes, capacity = _number(added.sizes), _number(added.capacity)
    if _is_path(sizes):
        sizes, flows = _read_each(sizes, "size", "item", flows, dialect, found)
    if added.linear is not None:
        if costs is not None:
            raise InputError(
                f"{flows.source} has linear costs of its own, so it cannot take --linear"
            )
        costs = roles.read_linear(added.linear, flows, distances, dialect)
        found.append(_announced(costs.reading))
        flows = roles.relabelled(flows, costs.rows)
        distances = roles.relabelled(distances, costs.columns)
    if _is_path(capacity):
        capacity, distances = _read_each(
            capacity, "capacity", "location", distances, dialect, found
        )
    items, locations = Names.of("item", flows), Names.of("location", distances)
    sizes, capacity = _room(sizes, capacity, added.imbalance, flows, distances)
    given = rules.Rules()
    if added.rules is not None:
        sheet = open_sheet(added.rules, Request("rules", dialect))
        given = rules.read(sheet, items, locations)
        found.append(_announced(sheet.reading))
    fixed = _placements(added.fixed, items, locations, "--fix (fixed)")
    fixed += [(item, min(places)) for item, places in given.at.items() if len(places) == 1]
    barred = given.not_at + _placements(added.forbidden, items, locations, "--forbid (forbidden)")
    problem = Problem(
        flows.values,
        distances.values,
        linear=None if costs is None else costs.values,
        fixed=fixed or None,
        allowed=_allowed(barred, given.at, flows.size, distances.size),
        capacity=capacity,
        sizes=sizes,
        near=given.near + _pair_rules(added.near, items, "--near (near)"),
        apart=given.apart + _pair_rules(added.apart, items, "--apart (apart)"),
        maximize=added.maximize,
        items=flows.rows,
        locations=distances.rows,
        coordinates=distances.points,
        name=name,
    )
    remember(problem, found)
    return problem


def _announced(reading: Reading) -> Reading:
    reading.announce()
    return reading


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _number(value: Any) -> Any:
    """A number, if it is one that was typed."""
    with suppress(InputError):
        return numerals.parse([value], ".", str).item() if isinstance(value, str) else value
    return value


def _read_each(
    path: FilePath, what: str, noun: str, owner: Chart, dialect: Dialect, found: list[Reading]
) -> tuple[Any, Chart]:
    sheet = open_sheet(path, Request("sizes" if what == "size" else what, dialect))
    values, labels = quantities.read(sheet, what, noun, owner)
    found.append(_announced(sheet.reading))
    return values, roles.relabelled(owner, labels)


def _room(
    sizes: Any, capacity: Any, imbalance: Any, flows: Chart, distances: Chart
) -> tuple[Any, Any]:
    """The sizes and the capacity, both None if each location takes one item."""
    shared = "--capacity or --imbalance"
    if capacity is not None and imbalance is not None:
        raise InputError(f"give {shared}, not both")
    if capacity is None and imbalance is None:
        if sizes is not None:
            raise InputError(f"--sizes needs {shared}")
        if flows.size > distances.size:
            raise InputError(
                f"{flows.source} has {flows.size:,} items, but {distances.source} has only "
                f"{distances.size:,} locations; to put several at one, give {shared}"
            )
        if flows.weights is not None and (flows.weights != 1).any():
            notice(f"{flows.source}: the vertex weights are sizes, unused without {shared}")
            flows.reading.details.append("less the vertex weights")
        return None, None
    if sizes is None and flows.weights is not None:
        if flows.weights.shape[1] > 1:
            raise InputError(
                f"{flows.source} gives each vertex {flows.weights.shape[1]} weights, "
                "but an item has one size; give those with --sizes FILE"
            )
        sizes = flows.weights[:, 0]
        flows.reading.details.append("the vertex weights as sizes")
    if imbalance is not None:
        capacity = _balanced(sizes, imbalance, flows, distances.size)
        distances.reading.details.append(f"each with room for {capacity:,}")
    return sizes, capacity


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


def _allowed(
    barred: list[tuple[int, int]], at: dict[int, set[int]], m: int, n: int
) -> NDArray[np.bool_] | None:
    choices = {item: places for item, places in at.items() if len(places) > 1}
    if not barred and not choices:
        return None
    check_size(
        max(m, n), "items or locations", "a problem with forbidden places or a choice of them"
    )
    allowed = np.ones((m, n), np.bool_)
    for item, places in choices.items():
        allowed[item] = False
        allowed[item, list(places)] = True
    for placement in barred:
        allowed[placement] = False
    return allowed


def _placements(
    pairs: Pairs | None, items: Names, locations: Names, where: str
) -> list[tuple[int, int]]:
    entries = list(pairs.items() if isinstance(pairs, Mapping) else pairs or ())
    placements = []
    for given in entries:
        entry = given.sides(items, locations) if isinstance(given, Equation) else given
        if not isinstance(entry, tuple | list) or len(entry) != 2:
            raise InputError(f"{where} takes pairs of item and location, not {entry!r}")
        item, places = entry
        for place in places if isinstance(places, list | tuple | set) else [places]:
            placements.append((items.typed(item, where), locations.typed(place, where)))
    return placements


def _pair_rules(given: Any, items: Names, where: str) -> list[tuple[int, int, Any]]:
    found = []
    for entry in given if isinstance(given, Iterable) else [given] * (given is not None):
        if not isinstance(entry, tuple | list) or len(entry) != 3:
            raise InputError(f"{where} takes two items and a distance, not {entry!r}")
        found.append(
            (items.typed(entry[0], where), items.typed(entry[1], where), _number(entry[2]))
        )
    return found
