"""Reads the links of a network, and puts locations at its nodes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.links import Links
from qaprs._input.sparse import SparseMatrix
from qaprs._input.wording import counted
from qaprs._io.chart import Chart
from qaprs._io.formats.opening import as_sheet, open_file
from qaprs._io.options import Request, Table, option
from qaprs._io.reading import Reading
from qaprs._io.tables import names
from qaprs._io.tables.labels import Names, Place
from qaprs._io.tables.lists import ends, pairs
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.registers import Register
from qaprs._problem import Network


@dataclass(frozen=True)
class Ways:
    """A network that has no locations yet."""

    reading: Reading
    links: Links

    def find(self, nodes: list[str], place: Place) -> NDArray[np.intp]:
        return Names("node", len(self.links.nodes), self.links.nodes).find_all(nodes, place)

    def with_locations(self, register: Register) -> Chart:
        """A location that names no node is at the one that has its own name."""
        labels, column = register.name.labels(), register.column("node") or register.name
        nodes = [node or label for node, label in zip(column.cells(), labels, strict=True)]

        def place(row: int) -> str:
            lost = f"location {labels[row]!r} is at no node of {self.reading.source}"
            return f"{column.place(row)}: {lost}"

        return self.chart(labels, self.find(nodes, place))

    def chart(self, labels: list[str] | None = None, at: NDArray[np.intp] | None = None) -> Chart:
        """Without `labels` and their places, the locations are the nodes."""
        labels = labels or list(map(str, self.links.nodes))
        nodes = None if at is None else map(self.links.nodes.__getitem__, at.tolist())
        try:
            network = Network(self.links, nodes and dict(zip(labels, nodes, strict=True)))
        except InputError as error:
            raise InputError(f"{self.reading.source}: {error}") from None
        return Chart(self.reading, network, labels)


def read(path: Table, request: Request, one_way: bool) -> Ways:
    content = open_file(path, request).content
    reading, one_way = content.reading, one_way or content.reading.directed
    if isinstance(content, Chart) and isinstance(content.values, SparseMatrix):
        nodes = content.rows or list(map(str, range(content.size)))
        tails, heads, lengths = content.values.entries()
        lines = None
    else:
        table = records(as_sheet(content), lambda row: request.heads(row.cells))
        sheet, words, uses, lengths, _ = pairs.rows(table, ends.told(table, request), request)
        sheet.note_hidden()
        for title in filter(lambda title: headings.means(title, "one way"), table.headings):
            reading.note(
                f"{sheet.name}: the column {title!r} plays no part; for some one-way links, "
                f"list the others both ways and use {option('one_way', True)}"
            )
        nodes, uses = names.settled(words, uses, reading, exact=request.dialect.exact_names)
        tails, heads, lines = uses[::2], uses[1::2], sheet.lines
    for at in np.flatnonzero(lengths < 0)[:1]:
        raise InputError(
            f"{reading.source if lines is None else sheet.place(lines[at])}: the link from "
            f"{nodes[tails[at]]!r} to {nodes[heads[at]]!r} is {lengths[at]} long, "
            "but a length cannot be negative"
        )
    links = counted(len(lengths), "one-way link" if one_way else "link")
    reading.found("network", f"a network of {links} among {counted(len(nodes), 'node')}")
    return Ways(reading, Links(tuple(nodes), tails, heads, lengths, bool(one_way)))
