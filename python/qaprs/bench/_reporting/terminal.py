"""Writes a report as Rich tables."""

from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segments
from rich.table import Table as RichTable
from rich.text import Text

from qaprs.bench._reporting.document import Document, Table
from qaprs.bench._reporting.formats import printable

_GAP = 2


class Rendering:
    def __init__(self, document: Document) -> None:
        self._document = document

    def __rich_console__(
        self, console: Console, options: ConsoleOptions
    ) -> Iterator[RenderableType]:
        for table in self._document.tables:
            yield Text(printable(table.title), style="bold")
            # A table takes the width it needs: a long line is better than a cut-off figure.
            rich_table, width = _table(table)
            yield Segments(console.render(rich_table, options.update_width(width)))
            yield Text()
        yield from (Text(printable(note), style="dim") for note in self._document.notes)
        yield from (Text(printable(alert), style="bold red") for alert in self._document.alerts)


def _table(table: Table) -> tuple[RichTable, int]:
    result = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    lines = [[printable(cell) for cell in line] for line in table.cells]
    total = 0
    for column, heading in enumerate(table.headings):
        width = max(map(cell_len, [*heading.split(), *(line[column] for line in lines)]))
        justify_left = column < table.text_columns
        result.add_column(Text(heading), width=width, justify="left" if justify_left else "right")
        total += width + _GAP
    for line in lines:
        result.add_row(*map(Text, line), style="bold red" if line[0].endswith("!!!") else None)
    return result, total
