"""Tables with a row for each item or location: under headings, or with one number for each."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.numbers import Numbers
from qaprs._input.wording import counted, listing
from qaprs._io.cells import numerals, ranges
from qaprs._io.cells.sheet import Indices, Row, Sheet
from qaprs._io.chart import check_size
from qaprs._io.reading import TOTAL, Reading
from qaprs._io.tables import names, totals
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records, kind_of
from qaprs._io.text import quoted

_ROWS_SAMPLED = 200
_NO_NAMES = {
    "item": ("size", "location", "move cost"),
    "room": ("area", "max aspect", "min side", "at wall"),
    "location": ("x", "y", "floor", "capacity", "min load"),
}
_HEADINGS = {
    "capacity": "capacity seats slots",
    "size": "size sizes",
    "min load": "min minimum",
    "move cost": "move moving cost",
    "cost": "cost costs",
    "area": "area areas size m2 sqm sqft fläche surface superficie",
    "length": "length lengths width size länge longueur",
}
_PLACES = headings.PLACE.union(headings.FLOOR, headings.Z, *(x | y for x, y, _ in headings.AXES))


@dataclass(eq=False)
class Register:
    """`rows` has the row of each of the problem's items or locations, or -1 if it has none."""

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
        values = _not_negative(column.numbers(numerals.BLANKS), column, self.name)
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
        self.reading.announce()


def read(sheet: Sheet, known: Names) -> Register:
    """Its rows are in the order of the file, until they have been matched to others."""
    table = _records(sheet, known)
    check_size(len(table), f"{known.noun}s", sheet.name, _native.MAX_SPARSE_SIZE)
    name, first = _name_column(table, known), table.sheet.row(0)
    if not first[name.index] and not any(map(numerals.is_number, first.filled)):
        table = table.without(np.arange(len(table)) == 0, "units")
    table = _less_total(table, name, known, not table.sheet.row(-1)[name.index])
    name = next((each for each in table.columns if each.index == name.index), table.same(name))
    names.check(name.labels(), name.place)
    sheet.reading.found(f"{known.noun}s", counted(len(table), known.noun))
    return Register(table, name, np.arange(len(table)))


def read_numbers(
    sheet: Sheet, what: str, known: Names, earlier: Sequence[Reading]
) -> tuple[Column | None, Numbers]:
    """The column of names, if there is one, and each row's number."""
    if len(sheet) == 1 and np.count_nonzero(sheet.codes) == known.size > 2:
        summary = f"the {what} of each of {counted(known.size, known.noun)}, in order"
        sheet.reading.found("row", summary)
        return None, sheet.numbers(sheet.rows, np.flatnonzero(sheet.codes[0]).tolist())[0]
    table, name = records(sheet), None
    table.check_width()
    if len(table.columns) > 1:
        name = naming(table.columns, known) if known.labels else None
        name = name or (table.of_kind("text") or table.columns)[0]
    column = number_column(table, [name] if name else [], what, earlier)
    values = column.numbers()
    if name and (count := len(values)) > 2:
        added = totals.agree(
            values[-1], values[:-1].sum(dtype=float), count, totals.rounding(values)
        )
        table = _less_total(table, name, known, bool(added) and (count > 4 or not name.codes[-1]))
        name, values = table.same(name), values[: len(table)]
    table.report({"names": name, what: column})
    sheet.note_hidden()
    sheet.reading.found("list", f"the {what} of each of {counted(len(values), known.noun)}")
    return name, _not_negative(values, column, name)


def naming(columns: Sequence[Column], known: Names) -> Column | None:
    """The column that most holds these names, if one mostly does. Text tells more than numbers."""

    def share(column: Column) -> tuple[bool, bool, float]:
        found = int(np.count_nonzero(known.indices(column.sample) >= 0))
        share = found / max(min(len(column.sample), known.size), 1)
        return share >= 0.5, column.kind == "text", min(share, 1)

    best = max(columns, key=share, default=None)
    return best if best and share(best)[0] else None


def number_column(
    table: Records, taken: Sequence[Column], what: str, earlier: Sequence[Reading] = ()
) -> Column:
    """The one headed as `what`, or else the only one that is no place and has no other purpose."""
    others = [c for c in table.columns if c.index not in [each.index for each in taken]]
    rivals = [column for column in others if column.kind == "number"] or others[:1]
    if not rivals:
        raise InputError(f"{table.place}: there is no column for the {what}")
    best = headings.column_named([c.heading for c in rivals], frozenset(_HEADINGS[what].split()))
    if best is not None or len(rivals) == 1:
        return rivals[best or 0]
    uses = [
        use for each in earlier if each.source == table.sheet.name for use in each.columns.values()
    ]
    spent = [title for use in uses for title in (use if isinstance(use, list) else [use])]
    free = [
        c for c in rivals if c.title not in spent and not headings.names_one(c.heading, _PLACES)
    ]
    if len(free) != 1:
        titles = listing([quoted(str(column.title)) for column in free or rivals])
        raise InputError(
            f"{table.place}: the columns {titles} could each be the {what}; "
            f"head the right one {what!r}"
        )
    return free[0]


def _less_total(table: Records, name: Column, known: Names, adds_up: bool) -> Records:
    last = table.sheet.row(-1)[name.index]
    total = (adds_up or headings.is_total(last)) and known.get(last) is None
    return table.without(total & (np.arange(len(table)) == len(table) - 1), TOTAL)


def _not_negative(values: Numbers, column: Column, name: Column | None) -> Numbers:
    for row in np.flatnonzero(values < 0)[:1]:
        whose = f" of {quoted(name.cells()[row])}" if name else ""
        raise InputError(
            f"{column.place(row)}: the {quoted(column.heading) if column.heading else 'number'}"
            f"{whose} is {values[row]}, but cannot be negative"
        )
    return values


def blanks(column: Column) -> NDArray[np.bool_]:
    words, _, own = column.words()
    found: NDArray[np.bool_] = np.array([word in numerals.BLANKS for word in words])[own]
    return found


def _records(sheet: Sheet, known: Names) -> Records:
    """The header is the first row that has a word over each of the well-filled columns."""
    sample = sheet.part(np.flatnonzero(sheet.codes.any(axis=1))[-_ROWS_SAMPLED:])
    columns = Records(sample, None).columns
    dense = [column for column in columns if 2 * column.filled > len(sample)]
    # pandas writes its index first, under no heading.
    dense = dense[len(dense) > 1 and dense[0].kind == "number" :]

    def heads(row: Row) -> bool:
        if len(columns) == 1:
            return headings.names_one(
                row.filled[0], headings.MEMBER | headings.PLACE | {known.noun}
            )
        cells = [row[column.index] for column in dense]
        worded = all(kind_of(cell) == "text" or re.fullmatch(r"20\d\d", cell) for cell in cells)
        named = any(numerals.is_text(c) and known.get(c) is not None for c in cells[:1])
        return len(row.filled) > 1 and all(cells) and worded and not named

    table = records(sheet, heads, footnotes=False)
    table.check_width()
    if table.header is None and len(table.columns) > 1:
        example = ",".join([known.noun, *_NO_NAMES[known.noun]])
        raise InputError(f"{table.place}: the columns need headings, such as {example}")
    if table.header is None and not (
        known.labels and known.get(table.sheet.row(0).filled[0]) is not None
    ):
        rest = ranges.within(sheet.name, f"{table.sheet.row_number(table.sheet.lines[0]) + 1}:")
        sheet.reading.note(f"{table.place} was read as a name; if it is a heading, use {rest}")
    return table


def _name_column(table: Records, known: Names) -> Column:
    """The first, unless that has another meaning, or others' names show that it is another."""
    columns = [
        column
        for column in table.columns
        if column.heading or column.kind != "number" or table.header is None
        if not any(headings.means(column.heading, meaning) for meaning in _NO_NAMES[known.noun])
    ]
    if not columns:
        raise InputError(f"{table.place}: the first column must have each {known.noun}'s name")
    varied = [column for column in columns if 2 * column.distinct > len(table)] or columns
    if known.labels:
        texts = [column for column in varied if column.kind == "text"]
        if found := naming(varied[:1], known) or naming(texts, known):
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
