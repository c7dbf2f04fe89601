"""Brings triangles, and other matrices that leave cells out, to full rows."""

from qaprs._errors import InputError
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.options import Doubt, Request
from qaprs._io.tables.matrices.outline import Outline


def unlabelled(table: Outline, body: list[Row]) -> tuple[list[Row], int]:
    """The rows and the first column. Without labels, only the shape shows what empty ones mean."""
    sheet = table.sheet
    spanned = [row for row in sheet.rows if not row.width or row.line >= body[0].line]
    if all(len(row.cells) == len(spanned) and not row[i] for i, row in enumerate(spanned)):
        return spanned, 0
    lengths, steps = [len(row.filled) for row in body], list(range(1, len(body) + 1))
    corner = body[0].filled[0]
    hollow = corner in numerals.DIAGONAL_BLANKS or not corner.strip("0.,")
    indents = [row.indent - table.margin for row in body]
    lower = lengths == steps and not any(indents)
    in_place = table.margin and indents == list(range(len(body)))
    upper = lengths == steps[::-1] and (in_place or sheet.separator == " ")
    if len(body) == table.width > 1 and not hollow and (lower or upper):
        size = len(body) + 1
        sheet.reading.note(
            f"{sheet.name} was read as a triangle with no diagonal, of a {size} x {size} matrix"
        )
        if upper:
            parts = [Row(row.line, [""] * (size - len(row.filled)) + row.filled) for row in body]
            return [*parts, Row(body[-1].line, [""] * size)], 0
        return [Row(body[0].line, []), *(Row(row.line, row.filled) for row in body)], 0
    if len(body) != table.width and all(len(row.cells) == len(spanned) for row in spanned):
        return spanned, 0
    return body, table.margin


def staircase(
    body: list[Row], first: int, rows: list[str], columns: list[str]
) -> tuple[list[Row], list[str]] | None:
    """The full chart and its labels, if it drops the row and the column that would be empty."""
    n = len(rows)
    if len(columns) != n or n < 2 or set(rows) == set(columns):
        return None
    if any(row.width > first + n for row in body):
        return None
    cells = [[row[first + column] for column in range(n)] for row in body]
    empty = Row(body[0].line, [""] * (first + n + 1))
    if rows[1:] == columns[:-1] and all(_blank(row[:i]) for i, row in enumerate(cells)):
        full = [
            _with_gap(Row(row.line, [row[c] for c in range(first + n)]), first, 1) for row in body
        ]
        return [*full, empty], [rows[0], *columns]
    if columns[1:] == rows[:-1] and all(_blank(row[i + 1 :]) for i, row in enumerate(cells)):
        full = [Row(row.line, [row[c] for c in range(first + n + 1)]) for row in body]
        return [empty, *full], [columns[0], *rows]
    return None


def filled_out(table: Outline, body: list[Row], first: int, totalled: bool) -> list[Row]:
    """Rows with each entry in its column. Short ones are a triangle if all are, else damage."""
    n = len(body)
    lengths = [max(len(row.cells) - first, 0) for row in body]
    for row in body:
        if row.width - first > n + totalled:
            raise InputError(_misfit(table, row, row.width - first, n))
    short = [index for index, length in enumerate(lengths) if length < n]
    lower = all(index <= length <= index + 1 for index, length in enumerate(lengths))
    last_diagonal = short == [n - 1] and lengths[-1] in (0, n - 1) and not body[0][first]
    last_diagonal &= lengths[-1] > 0 or not any(row[first] for row in body)
    # A workbook's rows end at their last filled cell.
    if not short or lower or last_diagonal or table.sheet.separator is None:
        return body
    if lengths in (list(range(n, 0, -1)), list(range(n - 1, -1, -1))):
        return [_with_gap(row, first, n - size) for row, size in zip(body, lengths, strict=True)]
    if table.sheet.separator == " " and table.header and set(lengths) == {n - 1}:
        return [_with_gap(row, first + index, 1) for index, row in enumerate(body)]
    raise InputError(_misfit(table, body[short[0]], lengths[short[0]], n))


def ask_if_ragged(sheet: Sheet, request: Request) -> None:
    """Uneven rows in which no whole number repeats fit many shapes, and are evidence of none."""
    lines = [row for row in sheet.rows if row.width and not numerals.is_word(row.filled[0])]
    rows = [list(map(numerals.whole, row.cells[row.indent : row.width])) for row in lines]
    headed = any(len(row.filled) > 1 and numerals.is_word(row.filled[0]) for row in sheet.rows)
    if headed or len(rows) < 2 or any(len(set(row) - {None}) < len(row) for row in rows):
        return
    lengths = list(map(len, rows))
    # A first row that is shorter may give sizes or labels, and a row of one may be a lone item.
    even = len(set(lengths[lengths[0] < lengths[1] :]) - {1}) < 2
    hollow = not any(row[0 if lengths[0] > lengths[-1] else -1] for row in rows)
    if not (even or hollow or len({row.indent for row in lines}) > 1):
        raise Doubt(
            f"{sheet.name} has rows of different lengths, and nothing shows what they list",
            *({"flow_format": form} for form in ("groups", "routes", "matrix", "list")),
        )


def _blank(cells: list[str]) -> bool:
    return numerals.BLANKS.issuperset(cells)


def _with_gap(row: Row, column: int, width: int) -> Row:
    return Row(row.line, [*row.cells[:column], *[""] * width, *row.cells[column:]])


def _misfit(table: Outline, row: Row, length: int, n: int) -> str:
    return (
        f"{table.sheet.place(row.line)}: this row has {length} entries, but a matrix of {n} rows "
        f"needs {n}"
    )
