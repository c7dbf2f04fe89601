"""Reads rules as they are written: rows of item, rule, with and distance."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from qaprs._errors import InputError
from qaprs._input.attributes import Attributes
from qaprs._input.axis import Axis, finite_number, is_blank, whole_number
from qaprs._input.placements import Indices
from qaprs._input.table import is_instance, is_list
from qaprs._input.wording import listing
from qaprs._problem.capacity import text
from qaprs._problem.costs import Costs
from qaprs._problem.rules import Kind, Rule, StatedRule, Zoning
from qaprs._problem.selectors import Index, Selection, Selector, is_several, joined

_HEADINGS = ["item", "rule", "with", "distance"]
_FORM = "rules must be rows of (item, rule, with, distance)"
_BY_ZONE = re.compile(r"(same|different)(?:[\s_-]+(.+))?", re.IGNORECASE | re.DOTALL)
_WITH_A_NUMBER = {"near": "distance", "apart": "distance", "costs at": "cost"}


class RuleRow(NamedTuple):
    """A row from a file. An int in a cell is an index, and errors begin with `where`."""

    item: Any
    rule: str
    other: Any = None
    distance: Any = None
    where: str = "rules"


class _Row(NamedTuple):
    """Checked as far as can be without the labels."""

    item: Any
    kind: Kind
    column: str
    other: Any
    number: int | float
    where: str


Rows = list[_Row | StatedRule]


def checked(given: Any) -> Rows:
    """The argument `rules`. A rule that is resolved already, as in a pickle, passes through."""
    if given is None:
        return []
    if is_instance(given, "pandas", "DataFrame"):
        given = _from_frame(given)
    if isinstance(given, Mapping) or not is_list(given):
        raise InputError(f"{_FORM}, not {given!r:.60}; read_problem takes a file of them")
    return [_checked(entry, f"rules[{index}]") for index, entry in enumerate(given)]


def has_fractional_costs(rows: Rows) -> bool:
    return any(row.kind == "costs at" and isinstance(row.number, float) for row in rows)


def _from_frame(frame: Any) -> Iterable[tuple[Any, ...]]:
    headings = [str(column).strip().casefold() for column in frame.columns]
    if not set(_HEADINGS[:2]) <= set(headings):
        return list(frame.itertuples(index=False, name=None))
    blank = [None] * len(frame)
    columns = (
        frame.iloc[:, headings.index(name)].tolist() if name in headings else blank
        for name in _HEADINGS
    )
    return zip(*columns, strict=True)


def _checked(entry: Any, where: str) -> _Row | StatedRule:
    if isinstance(entry, StatedRule):
        return entry
    if isinstance(entry, RuleRow):
        cells = [Index(cell) if type(cell) is int else cell for cell in entry[:3]]
        cells, where = [*cells, entry.distance], entry.where
    else:
        cells = list(entry) if is_list(entry) and not isinstance(entry, Mapping) else []
        if not 2 <= len(cells) <= 4:
            raise InputError(f"{_FORM}, but {where} is {entry!r:.60}")
    item, rule, other, number = (
        None if is_blank(cell) else cell for cell in [*cells, None, None][:4]
    )
    kind, column = rule_kind(rule, where)
    if item is None:
        raise InputError(f"{where}: the rule names no item")
    if other is None and kind in ("at", "not at", "costs at"):
        raise InputError(f"{where}: {kind!r} needs a location, or Column=Value, in `with`")
    return _Row(item, kind, column, other, _number(number, kind, where), where)


def rule_kind(cell: Any, where: str) -> tuple[Kind, str]:
    """And the column that `same` or `different` takes."""
    written = str(cell).strip()
    if by_zone := _BY_ZONE.fullmatch(written):
        kind = by_zone[1].casefold()
        if by_zone[2] is None:
            raise InputError(
                f"{where}: say what is {kind}, as in '{kind} location' or '{kind} Floor'"
            )
        return cast(Kind, kind), by_zone[2]
    kind = " ".join(re.split(r"[\s_-]+", written.casefold()))
    if kind not in ("at", "not at", *_WITH_A_NUMBER):
        raise InputError(
            f"{where}: a rule is at, not at, near, apart, same X, different X or costs at, "
            f"not {cell!r}"
        )
    return cast(Kind, kind), ""


def _number(cell: Any, kind: Kind, where: str) -> int | float:
    if kind not in _WITH_A_NUMBER:
        if cell is not None:
            raise InputError(f"{where}: {kind!r} takes no distance, but has {cell!r}")
        return 0
    number = cell
    with suppress(ValueError):
        number = float(cell) if isinstance(cell, str) else cell
    number = _plain(number)
    if number is None or (number < 0 and kind != "costs at"):
        least = "" if kind == "costs at" else ", at least 0"
        found = "but has none" if cell is None else f"not {cell!r}"
        raise InputError(
            f"{where}: {kind!r} needs a {_WITH_A_NUMBER[kind]}, a finite number{least}, {found}"
        )
    return number


def _plain(value: Any) -> int | float | None:
    """A finite number, as an int if it is whole."""
    number = finite_number(value)
    whole = whole_number(number) if number is not None and abs(number) < 2**53 else None
    return number if whole is None else whole


class Reader:
    """Resolves the names in rows."""

    def __init__(
        self, costs: Costs, item_attributes: Attributes, location_attributes: Attributes
    ) -> None:
        self._costs = costs
        self._items = Selector(costs.items, item_attributes)
        self._locations = Selector(costs.locations, location_attributes)
        self._zonings: dict[str, Zoning] = {}
        self._keeping: dict[Hashable, Indices] = {}

    def read(self, rows: Rows) -> list[StatedRule]:
        stated: list[StatedRule] = []
        choices: dict[Hashable, tuple[int, Selection, list[Selection]]] = {}
        for row in rows:
            if isinstance(row, StatedRule):
                stated.append(row)
                continue
            first = self._items.select(row.item, row.where)
            if row.kind == "at":
                key = first.text, first.is_label, first.indices.tobytes()
                position, _, places = choices.setdefault(key, (len(stated), first, []))
                places.append(self._other(self._locations, row))
                if position == len(stated):
                    stated.append(_placed(first, "at", places[0]))
            elif row.kind in ("not at", "costs at"):
                stated.append(
                    _placed(first, row.kind, self._other(self._locations, row), row.number)
                )
            elif row.kind in ("near", "apart") and self._names_locations(row.other, row.where):
                stated.append(self._anchored(first, row))
            else:
                stated.append(self._binding(first, row))
        for position, first, places in reversed(choices.values()):
            if len(places) > 1:
                stated[position : position + 1] = [
                    _placed(first, "at", c) for c in _choices(places)
                ]
        return stated

    def _other(self, selector: Selector, row: _Row) -> Selection:
        other = selector.select(row.other, row.where)
        if other.each is not None:
            raise InputError(f"{row.where}: {other.text} can stand only in the first column")
        return other

    def _names_locations(self, cell: Any, where: str) -> bool:
        """`near` and `apart` take items or locations. A name that both have is the items'."""
        items, locations = self._items, self._locations
        if cell is None or items.label(cell, where) is not None:
            return False
        if locations.label(cell, where) is not None or locations.is_own_name(cell):
            return True
        if is_several(cell):
            sides = {self._names_locations(entry, where) for entry in cell}
            if len(sides) > 1:
                raise InputError(f"{where}: `with` names items and locations; give a row for each")
            return True in sides
        if not isinstance(cell, str) or "=" not in cell:
            near = items.axis.nearest(cell) or locations.axis.nearest(cell)
            hint = (
                f"did you mean {near}?"
                if near
                else f"{items.axis.hint(cell)}; {locations.axis.hint(cell)}"
            )
            raise InputError(f"{where}: there is no item {cell!r}, nor such a location; {hint}")
        if items.has_column(cell) and locations.has_column(cell):
            with suppress(InputError):
                return not items.select(cell, where)
        if not (items.has_column(cell) or locations.has_column(cell) or items.is_own_name(cell)):
            name = cell.partition("=")[0].strip()
            raise InputError(f"{where}: {items.lacks(name)}. Also, {locations.lacks(name)}")
        return locations.has_column(cell)

    def _anchored(self, first: Selection, row: _Row) -> StatedRule:
        anchors = self._other(self._locations, row)
        key = row.kind, row.number, anchors.indices.tobytes()
        if key not in self._keeping:
            self._keeping[key] = self._costs.keeping(row.kind, row.number, anchors.indices)
        return _placed(first, row.kind, anchors._replace(indices=self._keeping[key]), row.number)

    def _binding(self, first: Selection, row: _Row) -> StatedRule:
        other = None if row.other is None else self._other(self._items, row)
        items = (first if other is None else joined([first, other])).indices
        if len(items) == 1 and first.is_label and (other is None or other.is_label):
            twice = " twice" * (other is not None)
            name = self._items.axis.name(int(items[0]))
            raise InputError(f"{row.where}: a rule needs two items, but names {name}{twice}")
        zoning = self._zoning(row) if row.column else None
        words = [
            row.kind,
            zoning and zoning.name,
            other and other.text,
            not zoning and text(row.number),
        ]
        ending = " ".join(word for word in words if isinstance(word, str))
        parts = []
        for each in first.each or [first]:
            named = (each if other is None else joined([each, other])).indices
            if len(named) > 1:
                sides = (named, None) if zoning else _sides(each, other, named)
                merges = bool(zoning and other) and len(named) > 2
                wording = f"{each.text} {ending}"
                parts.append(Rule(wording, row.kind, *sides, row.number, zoning, merges))
        said, cells = f"{first.text} {ending}", (first.text, other.text if other else "")
        return StatedRule(said, row.kind, items, tuple(parts), number=row.number, sides=cells)

    def _zoning(self, row: _Row) -> Zoning:
        if row.column not in self._zonings:
            self._zonings[row.column] = self._locations.zoning(
                row.column, row.where, self._costs.depot
            )
        return self._zonings[row.column]


def _choices(places: list[Selection]) -> Iterator[Selection]:
    """`at` rows on the same items make a rule for each column. Named locations suit them all."""
    for columns in dict.fromkeys(each.columns for each in places if each.columns) or [frozenset()]:
        alike = [each for each in places if not each.columns or each.columns == columns]
        yield alike[0] if len(alike) == 1 else joined(alike, partial(listing, last="or"))


def _placed(first: Selection, kind: Kind, places: Selection, number: int | float = 0) -> StatedRule:
    words = f"{first.text} {kind} {places.text}" + f" {text(number)}" * (kind in _WITH_A_NUMBER)
    return StatedRule(
        words, kind, first.indices, (), places.indices, number, (first.text, places.text)
    )


def _sides(
    first: Selection, other: Selection | None, named: Indices
) -> tuple[int | Indices, int | Indices | None]:
    """Two items make a pair, however they were named."""
    if len(named) == 2:
        return int(first.indices[0]), int(named[named != first.indices[0]][0])
    return first.indices, None if other is None else other.indices


def pairs(given: Any, kind: Kind, items: Axis) -> list[StatedRule]:
    """`near` or `apart`: (item, item, distance) triples, or a mapping from pairs to distances."""
    if given is None:
        return []
    if is_instance(given, "pandas", "DataFrame"):
        given = given.itertuples(index=False, name=None)
    elif isinstance(given, Mapping):
        given = [(*key, far) if isinstance(key, tuple) else key for key, far in given.items()]
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{kind} must be a list of (item, item, distance), not {given!r}")
    return [_pair(entry, kind, items) for entry in given]


def _pair(entry: Any, kind: Kind, items: Axis) -> StatedRule:
    parts = list(entry) if is_list(entry) else []
    if len(parts) != 3:
        raise InputError(f"{kind} must be a list of (item, item, distance), but holds {entry!r}")
    first, second = items.find(parts[0], kind), items.find(parts[1], kind)
    if first == second:
        raise InputError(f"{kind}: a rule needs two items, but names {items.name(first)} twice")
    distance = _plain(parts[2])
    if distance is None or distance < 0:
        raise InputError(
            f"{kind}: the distance for {items.names([first, second])} must be a finite number, "
            f"at least 0, not {parts[2]!r}"
        )
    words = f"{items.label(first)} {kind} {items.label(second)} {text(distance)}"
    rule = Rule(words, kind, first, second, distance)
    return StatedRule(words, kind, np.array(sorted([first, second])), (rule,), number=distance)
