"""Finds the items or locations that a rule's cell names: a label, `Column=Value`, or a list."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qaprs._errors import InputError, notice
from qaprs._input.attributes import Attributes
from qaprs._input.axis import Axis, whole_number
from qaprs._input.placements import Indices
from qaprs._input.table import is_list
from qaprs._input.wording import MOST_LISTED, listing
from qaprs._problem.rules import Zoning

_WHOLE_WITH_A_POINT = re.compile(r"(-?\d+)\.0+")


class Index(int):
    """A position, even among labels that are numbers."""


class Selection(NamedTuple):
    """`each` has the selection of every value, for `Column=*`. `columns` are those it went by."""

    text: str
    indices: Indices  # Ascending.
    is_label: bool = False
    each: tuple["Selection", ...] | None = None
    columns: frozenset[str] = frozenset()


class Column:
    """An attribute's distinct values as text, and the number of each entry's; -1 for a blank."""

    def __init__(self, name: str, entries: Sequence[Any]) -> None:
        self.name = name
        self.numbers: dict[str, int] = {}
        codes = {
            value: self.numbers.setdefault(_spelling(value), len(self.numbers))
            for value in dict.fromkeys(entries)
            if value is not None
        }
        self.codes = np.fromiter(
            (codes.get(value, -1) for value in entries), np.int64, len(entries)
        )
        self.values = tuple(self.numbers)

    @cached_property
    def _holders(self) -> tuple[Indices, Indices]:
        order = np.argsort(self.codes, kind="stable")
        return order, np.searchsorted(self.codes[order], np.arange(len(self.values) + 1))

    @cached_property
    def alike(self) -> dict[Hashable, list[str]]:
        return _by_loose_spelling(self.values)

    def select(self, value: str) -> Selection:
        (order, starts), code = self._holders, self.numbers[value]
        holders = order[starts[code] : starts[code + 1]]
        return Selection(f"{self.name}={value}", holders, columns=frozenset([self.name]))

    def select_each(self) -> Selection:
        each = tuple(map(self.select, self.values))
        return Selection(f"{self.name}=*", np.flatnonzero(self.codes >= 0), each=each)


class Selector:
    """For one axis."""

    def __init__(self, axis: Axis, attributes: Attributes) -> None:
        self.axis = axis
        self._attributes = {str(name).strip(): values for name, values in attributes.items()}
        self._columns: dict[str, Column] = {}
        self._selected: dict[str, Selection] = {}

    def select(self, cell: Any, where: str) -> Selection:
        if (index := self.label(cell, where)) is not None:
            return Selection(str(self.axis.label(index)), np.array([index]), is_label=True)
        if isinstance(cell, str) and "=" in cell:
            if cell not in self._selected:
                self._selected[cell] = self._by_attribute(cell, where)
            return self._selected[cell]
        if not is_several(cell):
            raise self.axis.unknown(cell, where)
        parts = [self.select(entry, where) for entry in cell]
        if not parts:
            raise InputError(f"{where}: the list of {self.axis.noun}s is empty")
        if len(parts) > 1 and any(part.each is not None for part in parts):
            raise InputError(f"{where}: Column=* cannot be one of a list")
        return parts[0] if len(parts) == 1 else joined(parts)

    def label(self, cell: Any, where: str) -> int | None:
        """The index, if the cell names just one by its label or number."""
        axis = self.axis
        if isinstance(cell, bool | np.bool_):
            raise InputError(
                f"{where}: name the {axis.noun}s by their labels, not by True and False"
            )
        if isinstance(cell, Index):
            return axis.check_index(cell, where)
        if axis.has(cell) or (whole_number(cell) is not None and not axis.is_numbered):
            return axis.find(cell, where)
        if not isinstance(cell, str):
            return None
        if axis.labels is None:
            is_index = cell.strip().isdecimal() and len(cell) < 20 and int(cell) < axis.size
            return int(cell) if is_index else None
        return self._by_text.get(cell.strip())

    @cached_property
    def _by_text(self) -> dict[str, int]:
        """Labels that are not text, as a file would spell them."""
        labels = enumerate(self.axis.labels or ())
        return {_spelling(label): index for index, label in labels if not isinstance(label, str)}

    def has_column(self, cell: Any) -> bool:
        return isinstance(cell, str) and any(self._named(name) for name, _ in _splits(cell))

    def _named(self, name: str) -> list[str]:
        """The columns that a name may mean."""
        if name in self._attributes:
            return [name]
        return [each for each in self._attributes if each.casefold() == name.casefold()]

    def column(self, name: str, where: str) -> Column:
        found = self._named(name)
        if len(found) > 1:
            raise InputError(f"{where}: {name!r} may be the column {_either(found)}")
        if not found:
            raise InputError(f"{where}: {self.lacks(name)}")
        if found[0] not in self._columns:
            self._columns[found[0]] = Column(found[0], self._attributes[found[0]])
        return self._columns[found[0]]

    def lacks(self, name: str) -> str:
        noun = self.axis.noun
        known = f"they have {listing(list(map(repr, self._attributes)))}"
        if not self._attributes:
            known = f"give them columns with --{noun}s FILE ({noun}_attributes)"
        return f"the {noun}s have no column {name!r}; {known}"

    def is_own_name(self, cell: Any) -> bool:
        """`location=Lift 2` is the location of that label, whatever the items are called."""
        return isinstance(cell, str) and cell.partition("=")[0].strip().casefold() == self.axis.noun

    def _by_attribute(self, cell: str, where: str) -> Selection:
        splits = list(_splits(cell))
        name, value = next((each for each in splits if self._named(each[0])), splits[0])
        if self.is_own_name(cell) and not self._named(name):
            if (index := self.label(value, where)) is None:
                raise self.axis.unknown(value, where)
            return Selection(f"{name}={value}", np.array([index]))
        column, spelt = self.column(name, where), _spelling(value)
        if value == "*" and value not in column.numbers and column.values:
            return column.select_each()
        alike = column.alike.get(_loosely(spelt), [])
        if spelt in column.numbers:
            if twins := [each for each in alike if each != spelt and each.lower() == spelt.lower()]:
                notice(f"{where}: {cell} leaves out the {self.axis.noun}s with {_either(twins)}")
            return column.select(spelt)
        if len(alike) == 1:
            return column.select(alike[0])
        if alike:
            raise InputError(f"{where}: {cell} may mean the value {_either(alike)}")
        known = listing(list(map(repr, column.values[:MOST_LISTED])), len(column.values))
        raise InputError(
            f"{where}: no {self.axis.noun} has the value {value!r} in the column {column.name!r}; "
            + (f"the values are {known}" if known else "it is blank throughout")
        )

    def zoning(self, name: str, where: str, exempt: int | None) -> Zoning:
        """A location with a blank is a zone to itself. `exempt` is not expected to have a value."""
        if name.casefold() == self.axis.noun:
            return Zoning(self.axis.noun, np.arange(self.axis.size))
        column = self.column(name, where)
        zones, blanks = column.codes.copy(), np.flatnonzero(column.codes < 0)
        zones[blanks] = len(column.values) + np.arange(len(blanks))
        if lacking := [index for index in blanks.tolist() if index != exempt]:
            notice(
                f"{where}: {column.name} is blank for {self.axis.names(lacking)}, "
                f"so each of those counts as a {column.name} of its own"
            )
        return Zoning(column.name, zones, column.values)


def is_several(cell: Any) -> bool:
    return is_list(cell) and getattr(cell, "ndim", 1) == 1


def joined(parts: Sequence[Selection], join: Callable[[list[str]], str] = listing) -> Selection:
    indices = np.unique(np.concatenate([part.indices for part in parts]))
    columns = frozenset(column for part in parts for column in part.columns)
    words = join(list(dict.fromkeys(part.text for part in parts)))
    return Selection(words, indices, columns=columns)


def _splits(cell: str) -> Iterator[tuple[str, str]]:
    """A column's name may have an equals sign in it, and so may a value."""
    for sign in re.finditer("=", cell):
        yield cell[: sign.start()].strip(), cell[sign.end() :].strip()


def _spelling(value: Any) -> str:
    """A spreadsheet's 1.0 is 1. Other digits stay, since room 1.10 is not room 1.1."""
    text = str(value).strip()
    return whole[1] if (whole := _WHOLE_WITH_A_POINT.fullmatch(text)) else text


def _loosely(text: str) -> Hashable:
    with suppress(ValueError):
        if text[-1:].isdigit() and len(text) < 16:
            return float(text)
    return text.casefold()


def _by_loose_spelling(values: Iterable[str]) -> dict[Hashable, list[str]]:
    alike: dict[Hashable, list[str]] = {}
    for value in values:
        alike.setdefault(_loosely(value), []).append(value)
    return alike


def _either(names: Sequence[str]) -> str:
    return listing(list(map(repr, names)), last="or")
