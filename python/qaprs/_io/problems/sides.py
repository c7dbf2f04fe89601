"""The items, or the locations, while one table after another adds to what is known of them."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._input.wording import counted, listing
from qaprs._io.cells.sheet import Indices, Sheet
from qaprs._io.chart import Chart
from qaprs._io.problems import roles
from qaprs._io.reading import Reading
from qaprs._io.tables import names
from qaprs._io.tables.labels import FROM_ONE, Names, Place, loosely
from qaprs._io.tables.lists import registers
from qaprs._io.tables.lists.registers import Register
from qaprs._io.text import quoted

_MOST_COMPARED = 200


class Side:
    """One of a problem's two axes.

    Attributes:
        register: The file of `--items` or `--locations`.
        amounts: That, or else a file of sizes or capacities that has a column for each resource.
        closed: Whether the items are settled, so that rows for others are passed over.
    """

    def __init__(self, noun: str, chart: Chart, register: Register | None = None) -> None:
        self.noun, self.chart, self.names = noun, chart, Names.of(noun, chart)
        self.register, self.amounts, self.closed = register, register, False

    def match(
        self, texts: list[str], place: Place, reading: Reading, values: Any = None
    ) -> Indices:
        """The row of each of ours, or -1. A name may come twice only with the same `values`."""
        self.admit(texts, place, reading)
        known = self.names.as_counted(texts)
        if known is not self.names:
            reading.note(f"{reading.source} {FROM_ONE}")
        found = known.indices(texts) if self.closed else known.find_all(texts, place)
        what = reading.role.replace("sizes", "size")
        again = "has two rows" if values is None else f"already has another {what}"
        return known.rows(found, values, place, again)

    def in_order(self, count: int, reading: Reading) -> Indices:
        """The row of each, if the rows have no names."""
        labels, name = self.chart.rows or [], reading.source
        if count != self.chart.size:
            raise InputError(
                f"{name} has {counted(count, 'row')}, but there are "
                f"{counted(self.chart.size, self.noun)}, and no names to match them by"
            )
        if self.chart.listed:
            first_ones = ", ".join(labels[:3])
            reading.note(f"{name} has no names, so its rows were taken as {first_ones}...")
        return np.arange(count)

    def take_names(self, texts: list[str], reading: Reading) -> None:
        """An axis that has no labels takes those of a table, unless they are its numbers."""
        if self.chart.rows is None and (self.names.as_counted(texts).indices(texts) < 0).any():
            self.in_order(len(texts), reading)
            self.relabel(texts)

    def admit(self, texts: list[str], place: Place, reading: Reading, sure: bool = False) -> None:
        """Add items with no flow. Unless `sure`, the flows must be a list, and none be missing."""
        if self.noun != "item" or self.chart.rows is None or self.closed:
            return
        found = self.names.indices(texts)
        complete = np.isin(np.arange(self.chart.size), found).all()
        if (new := np.flatnonzero(found < 0)).size and (sure or (complete and self.chart.listed)):
            names.check([texts[row] for row in new], lambda at: place(new[at]))
            added = list(dict.fromkeys(str(texts[row]) for row in new))
            reading.remark(f"added {listing([*map(quoted, added)])}, with no flow")
            self.relabel(self.chart.rows + added)

    def admit_placed(self, texts: list[str], place: Place, reading: Reading) -> None:
        """The items of a layout, which may lack new ones too, but must not misspell them."""
        rows = self.names.among(texts)
        if self.chart.rows is None and set(texts) == set(map(str, range(len(texts)))):
            if (idle := len(texts) - self.chart.size) > 0:
                reading.remark(f"added {counted(idle, 'item')} with no flow")
                self._renumber(np.arange(self.chart.size), len(texts), None)
        elif self.chart.rows is not None and (rows >= 0).any():
            absent = [self.chart.rows[item] for item in np.flatnonzero(rows < 0)]
            _check_spelling(texts, np.flatnonzero(self.names.indices(texts) < 0), absent, place)
            self.admit(texts, place, reading, sure=True)

    def keep_only(self, labels: list[str]) -> None:
        """Leave out the lines of groups that name other items, and add the items they lack."""
        places, lines, reading = self.names.among(labels), self.chart.values, self.chart.reading
        reading.dropped = int(np.count_nonzero(places[lines.members] < 0))
        if reading.dropped == len(lines.members):
            raise InputError(f"{reading.source} names none of the layout's items")
        if lost := self.names.lacking(places):
            share = f"{counted(reading.dropped, 'line')} of {len(lines.members):,}"
            reading.remark(f"left out {share}, as the layout lacks {lost}")
        self._renumber(places, len(labels), labels)
        self.closed = True

    def read_register(self, sheet: Sheet, *, leading: bool) -> None:
        """A `leading` one sets the order of the items, which then stays whatever the flows are."""
        register = registers.read(sheet, self.names)
        labels, place, known = register.name.labels(), register.name.place, self.chart.rows
        if self.noun == "item" and known is not None:
            rows = self.names.among(labels)
            if len(absent := np.flatnonzero(rows < 0)) == len(known):
                raise InputError(
                    f"{sheet.name} has a row for none of the {self.names.lacking(rows)}"
                )
            if leading and not self.closed:
                rows[absent] = np.arange(len(absent)) + len(labels)
                order = labels + [known[item] for item in absent]
                self._renumber(rows, len(order), order)
        self.take_names(labels, sheet.reading)
        self.admit(labels, place, sheet.reading, sure=True)
        register.rows = self.match(labels, place, sheet.reading)
        self.register, self.amounts = register if leading else self.register, register

    def read_numbers(self, sheet: Sheet, what: str, earlier: Sequence[Reading] = ()) -> Any:
        """A number for each. The `earlier` readings may have used other columns of the file."""
        reading = sheet.reading
        name, values = registers.read_numbers(sheet, what, self.names, earlier)
        if name is None:
            rows = self.in_order(len(values), reading)
        else:
            if self.chart.rows is None and name.kind == "text":
                self.take_names(name.labels(), reading)
            rows = self.match(name.cells(), name.place, reading, values)
        self.names.check_all(rows, f"{sheet.name} gives no {what}")
        reading.announce()
        return values[rows]

    def relabel(self, labels: list[str]) -> None:
        """Another file can label an unlabelled matrix, and add items that have no flow."""
        if len(labels) > self.chart.size:
            self._renumber(np.arange(self.chart.size), len(labels), labels)
        self.chart = replace(self.chart, rows=labels)
        self.names = Names.of(self.noun, self.chart)

    def _renumber(self, places: Indices, size: int, labels: list[str] | None) -> None:
        self.chart = roles.renumbered(self.chart, places, size, labels)
        self.names = Names.of(self.noun, self.chart)
        for register in self._registers:
            register.rows = np.pad(register.rows, (0, size - len(places)), constant_values=-1)

    @property
    def _registers(self) -> list[Register]:
        return list(filter(None, dict.fromkeys([self.register, self.amounts])))

    def finish(self) -> list[Reading]:
        """Say what was made of the registers, now that all have taken their columns from them."""
        for register in self._registers:
            if absent := self.names.lacking(register.rows):
                register.reading.note(f"{register.reading.source} has no row for {absent}")
            register.report(attributes=register is self.register)
        return [register.reading for register in self._registers]


def _check_spelling(texts: list[str], strangers: Indices, absent: list[str], place: Place) -> None:
    """Names with other digits, such as SKU-1041 and SKU-1042, are no misspellings."""
    by_digits: dict[str, dict[str, str]] = {}
    for label in absent:
        by_digits.setdefault(re.sub(r"\D", "", label), {})[loosely(label)] = label
    for row in strangers[:_MOST_COMPARED]:
        rivals = by_digits.get(re.sub(r"\D", "", texts[row]), {})
        for meant in difflib.get_close_matches(
            loosely(texts[row]), [*rivals][:_MOST_COMPARED], 1, 0.7
        ):
            raise InputError(
                f"{place(row)}: there is no item {quoted(texts[row])}; did you mean "
                f"{quoted(rivals[meant])}? If that is a new item, give it a row with no location"
            )
