"""The items, or the locations, while one file after another adds to what is known of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._input.wording import counted
from qaprs._io.cells.sheet import Sheet
from qaprs._io.chart import Chart
from qaprs._io.problems import roles
from qaprs._io.reading import Reading
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists import quantities, registers
from qaprs._io.tables.lists.registers import Register


@dataclass
class Side:
    """One of a problem's two axes.

    Attributes:
        register: The file of `--items` or `--locations`.
        amounts: That, or else a file of sizes or capacities that has a column for each resource.
        closed: Whether the items are settled, so that rows for others are passed over.
    """

    noun: str
    chart: Chart
    register: Register | None = None
    amounts: Register | None = None
    closed: bool = False

    @property
    def names(self) -> Names:
        return Names.of(self.noun, self.chart)

    def keep_only(self, labels: list[str]) -> None:
        """Leave out the lines of groups that name other items, and add the items they lack."""
        places, lines, reading = self.names.among(labels), self.chart.values, self.chart.reading
        lost = np.flatnonzero(places < 0).tolist()
        reading.dropped = int(np.count_nonzero(places[lines.members] < 0))
        if reading.dropped == len(lines.members):
            raise InputError(f"{reading.source} names none of the layout's items")
        if lost:
            reading.note(
                f"{reading.source}: left out {counted(reading.dropped, 'line')} of "
                f"{len(lines.members):,}, as the layout lacks {self.names.axis.names(lost)}"
            )
        self.chart, self.closed = roles.renumbered(self.chart, places, len(labels), labels), True

    def read_register(self, sheet: Sheet, *, leading: bool) -> Register:
        """A `leading` one sets the order of the items, which then stays whatever the flows are."""
        register = registers.read(sheet, self.noun, self.chart)
        if self.noun == "location" or (known := self.chart.rows) is None:
            self.relabel(registers.align(register, self.chart))
            return register
        labels = register.name.labels()
        register.rows = rows = self.names.among(labels)
        if (rows < 0).all():
            raise InputError(
                f"{sheet.name} has a row for none of the {self.names.axis.names(range(len(rows)))}"
            )
        if leading and not self.closed:
            absent = np.flatnonzero(rows < 0)
            rows[absent] = np.arange(len(absent)) + len(labels)
            register.rows = np.append(np.arange(len(labels)), np.full(len(absent), -1))
            labels += [known[item] for item in absent]
            self.chart = roles.renumbered(self.chart, rows, len(labels), labels)
        elif not self.closed:
            idle = np.setdiff1d(np.arange(len(labels)), rows)
            register.rows = np.append(rows, idle)
            self.relabel(known + [labels[row] for row in idle])
        return register

    def read_numbers(self, sheet: Sheet, what: str) -> Any:
        values, labels = quantities.read(sheet, what, self.noun, self.chart)
        if self.closed and len(values) > self.chart.size:
            sheet.reading.notes.pop()  # It says that the others were added.
            values, labels = values[: self.chart.size], self.chart.rows
        sheet.reading.announce()
        self.relabel(labels)
        return values

    def relabel(self, labels: list[str] | None) -> None:
        self.chart = roles.relabelled(self.chart, labels)
        for name in ("register", "amounts"):
            if register := getattr(self, name):
                added = self.chart.size - len(register.rows)
                register.rows = np.pad(register.rows, (0, added), constant_values=-1)

    def finish(self) -> list[Reading]:
        """Say what was made of the registers, now that all have taken their columns from them."""
        found = [self.register] if self.register else []
        found += [self.amounts] if self.amounts and self.amounts is not self.register else []
        for register in found:
            if absent := np.flatnonzero(register.rows < 0).tolist():
                which = self.names.axis.names(absent)
                register.reading.note(f"{register.reading.source} has no row for {which}")
            register.report(attributes=register is self.register)
            register.reading.announce()
        return [register.reading for register in found]
