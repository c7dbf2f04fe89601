"""The chart of a road atlas: one triangle of numbers, with the names down its diagonal."""

from qaprs._io.cells import numerals
from qaprs._io.cells.numerals import is_text
from qaprs._io.cells.sheet import Row, Sheet, sheet_of


def as_labelled(sheet: Sheet) -> Sheet | None:
    """Such a chart as a matrix with labels on both sides."""
    rows = [row for row in sheet.rows if row.width]
    margin = min((row.indent for row in rows), default=0)
    size = rows[-1].width - margin if rows else 0
    titles, body = rows[:-size], rows[-size:]
    if not 3 <= size <= len(rows) or any(len(title.filled) > 1 for title in titles):
        return None
    if not all(_is_on_diagonal(row, margin + i, margin + size) for i, row in enumerate(body)):
        return None
    counts = [len(row.filled) for row in body]
    if counts not in (list(range(1, size + 1)), list(range(size, 0, -1))):
        return None
    names = [row[margin + index] for index, row in enumerate(body)]
    labelled = [
        Row(row.line, [name, *("" if c == index else row[margin + c] for c in range(size))])
        for index, (name, row) in enumerate(zip(names, body, strict=True))
    ]
    rows = [Row(body[0].line, ["", *names]), *labelled]
    records = ((sheet.row_number(row.line), row.line, row.cells) for row in rows)
    return sheet_of(records, sheet.reading, sheet.separator, sheet.decimal)


def _is_on_diagonal(row: Row, column: int, width: int) -> bool:
    """Whether the row's one name is in `column`."""
    name = row[column]
    if not is_text(name) or name in numerals.DIAGONAL_BLANKS or row.width > width:
        return False
    return sum(map(is_text, row.cells)) == 1
