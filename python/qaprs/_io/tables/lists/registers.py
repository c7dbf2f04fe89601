"""A table with a row for each item or each location, whose columns go by their headings."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.numbers import Numbers
from qaprs._input.wording import counted
from qaprs._io.cells import numerals, ranges
from qaprs._io.cells.sheet import Indices, Row, Sheet
from qaprs._io.chart import Chart, check_size
from qaprs._io.reading import TOTAL, Reading
from qaprs._io.tables import names
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists import quantities
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records, kind_of
from qaprs._io.text import quoted

_ROWS_SAMPLED = 200
_NO_NAMES = {
    "item": ("size", "location", "move cost"),
    "location": ("x", "y", "floor", "capacity", "min load"),
}


@dataclass
class Register:
    """`rows` has the row of each of the problem's items or locations, or -1 if it has none."""

    noun: str
    table: Records
    name: Column
    rows: Indices
    used: dict[str, Column | list[Column] | None] = field(default_factory=dict)

    @property
    def reading(self) -> Reading:
        return self.table.sheet.reading

    def column(self, meaning: str) -> Column | None:
        """The column that is headed so, which the reading then names."""
        found = [c for c in self.table.columns if headings.means(c.heading, meaning)]
        if len(found) > 1:
            both = " and ".join(quoted(column.heading) for column in found[:2])
            raise InputError(f"{self.table.place}: {both} could each be the {meaning}; rename one")
        if found and found[0].filled:
            self.used[meaning] = found[0]
        return found[0] if found and found[0].filled else None

    def amounts(self, column: Column) -> tuple[Numbers, NDArray[np.bool_]]:
        """Each one's number, and whether that is 0 only for want of one."""
        values = column.numbers(numerals.BLANKS)
        for row in np.flatnonzero(values < 0)[:1]:
            raise InputError(
                f"{column.place(row)}: the {quoted(column.heading)} of "
                f"{quoted(self.name.cells()[row])} is {values[row]}, but cannot be negative"
            )
        each: NDArray[Any] = np.append(values, 0)[self.rows]
        return each, np.append(blanks(column), True)[self.rows]

    def attributes(self, *, exact: bool) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {}
        for column in self.table.columns:
            title = str(column.heading) or "name" * (column is self.name)
            if title in found:
                raise InputError(f"{self.table.place}: two columns are headed {quoted(title)}")
            if title:
                naming = column is self.name or column in self.used.values()
                values = np.array(
                    [*_values(column, column is self.name, exact or naming), None], object
                )
                found[title] = values[self.rows].tolist()
        return found

    def report(self, *, attributes: bool) -> None:
        taken = [self.name]
        for given in filter(None, self.used.values()):
            taken += given if isinstance(given, list) else [given]
        others = [c for c in self.table.columns if attributes and c.heading and c not in taken]
        self.table.report({"names": self.name, **self.used, "attributes": others})
        self.table.sheet.note_hidden()


def read(sheet: Sheet, noun: str, owner: Chart | None) -> Register:
    """Its rows are in the order of the file, until `align` has matched them to others."""
    known = Names.of(noun, owner) if owner and owner.rows else None
    table = _records(sheet, noun, known)
    check_size(len(table), f"{noun}s", sheet.name, _native.MAX_SPARSE_SIZE)
    name = _name_column(table, noun, known)
    first, last = table.sheet.row(0), table.sheet.row(-1)[name.index]
    if not first[name.index] and not any(map(numerals.is_number, first.filled)):
        table = table.without(np.arange(len(table)) == 0, "units")
    if not last or (headings.is_total(last) and (known is None or known.get(last) is None)):
        table = table.without(np.arange(len(table)) == len(table) - 1, TOTAL)
    name = next(column for column in table.columns if column.index == name.index)
    names.check(name.labels(), name.place)
    sheet.reading.found(f"{noun}s", counted(len(table), noun))
    return Register(noun, table, name, np.arange(len(table)))


def align(register: Register, owner: Chart) -> list[str] | None:
    """Put the rows in `owner`'s order. Returns its labels, which the file may supply."""
    labels, name, noun = register.name.labels(), register.name, register.noun
    known = Names.of(noun, owner)
    if owner.rows is None and not all(known.get(label) is not None for label in labels):
        if len(labels) != owner.size:
            raise InputError(
                f"{name.sheet.name} has {counted(len(labels), 'row')}, but {owner.source} has "
                f"{counted(owner.size, noun)}, and no names to match them by"
            )
        if set(map(numerals.whole, labels)) != set(range(1, owner.size + 1)):
            return labels
        register.reading.note(f"{name.sheet.name} counts from 1; tables usually count from 0")
        known = Names(noun, owner.size, range(1, owner.size + 1))
    found = known.find_all(labels, name.place)
    register.rows = np.full(owner.size, -1)
    register.rows[found] = np.arange(len(found))
    for row in np.flatnonzero(register.rows[found] != np.arange(len(found)))[:1]:
        raise InputError(f"{name.place(row)}: {known.axis.name(found[row].item())} has two rows")
    return owner.rows


def blanks(column: Column) -> NDArray[np.bool_]:
    words, _, own = column.words()
    found: NDArray[np.bool_] = np.array([word in numerals.BLANKS for word in words])[own]
    return found


def _records(sheet: Sheet, noun: str, known: Names | None) -> Records:
    """The header is the first row that has a word over each of the well-filled columns."""
    sample = sheet.part(np.flatnonzero(sheet.codes.any(axis=1))[-_ROWS_SAMPLED:])
    columns = Records(sample, None).columns
    dense = [column for column in columns if 2 * column.filled > len(sample)]
    # pandas writes its index first, under no heading.
    dense = dense[len(dense) > 1 and dense[0].kind == "number" :]

    def heads(row: Row) -> bool:
        if len(columns) == 1:
            return headings.names_one(row.filled[0], headings.MEMBER | headings.PLACE | {noun})
        cells = [row[column.index] for column in dense]
        worded = all(kind_of(cell) == "text" or re.fullmatch(r"20\d\d", cell) for cell in cells)
        named = known and any(numerals.is_text(c) and known.get(c) is not None for c in cells[:1])
        return len(row.filled) > 1 and all(cells) and worded and not named

    table = records(sheet, heads, footnotes=False)
    table.check_width()
    if table.header is None and len(table.columns) > 1:
        example = ",".join([noun, *_NO_NAMES[noun]])
        raise InputError(f"{table.place}: the columns need headings, such as {example}")
    if table.header is None and not (known and known.get(table.sheet.row(0).filled[0]) is not None):
        rest = ranges.within(sheet.name, f"{table.sheet.row_number(table.sheet.lines[0]) + 1}:")
        sheet.reading.note(f"{table.place} was read as a name; if it is a heading, use {rest}")
    return table


def _name_column(table: Records, noun: str, known: Names | None) -> Column:
    """The first, unless that has another meaning, or others' names show that it is another."""
    columns = [
        column
        for column in table.columns
        if column.heading or column.kind != "number" or table.header is None
        if not any(headings.means(column.heading, meaning) for meaning in _NO_NAMES[noun])
    ]
    if not columns:
        raise InputError(f"{table.place}: the first column must have each {noun}'s name")
    varied = [column for column in columns if 2 * column.distinct > len(table)] or columns
    if known is not None:
        texts = [column for column in varied if column.kind == "text"]
        if found := quantities.naming(varied[:1], known) or quantities.naming(texts, known):
            return found
    own = [column for column in varied if not headings.means(column.heading, "node")]
    if varied[0].filled == len(table) and varied[0] in own:
        return varied[0]
    headed = (c for c in own if headings.names_one(c.heading, headings.MEMBER | headings.PLACE))
    return next((c for c in headed if c is varied[0] or c.distinct == len(table)), varied[0])


def _values(column: Column, are_names: bool, exact: bool) -> list[Any]:
    """Numbers if all are plain ones. With a unit or a leading zero they stay as they were typed."""
    words, _, own = column.words()
    # A rule on Class=Heavy must not miss an item that is heavy.
    if not exact and column.kind == "text" and len(words) <= max(len(own) // 2, _ROWS_SAMPLED):
        words, own = names.settled(words, own, column.sheet.reading, exact=False)
    values: list[Any] = [None if word in numerals.BLANKS else str(word) for word in words]
    plain = column.kind == "number" and numerals.Measured not in map(type, words)
    if plain and not are_names and not any(re.match(r"0\d|\+", word) for word in words):
        with suppress(InputError):
            numbers = np.empty(len(words), object)
            numbers[own] = column.numbers(numerals.BLANKS).tolist()
            values = [text and number for text, number in zip(values, numbers, strict=True)]
    return [*np.array(values, object)[own].tolist()]
