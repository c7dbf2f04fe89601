"""Tells a matrix from a list and from coordinates."""

from qaprs._io import numerals
from qaprs._io.headings import announced_kind
from qaprs._io.options import option
from qaprs._io.outline import Outline
from qaprs._io.text import notice


def kind(table: Outline, role: str) -> str:
    """By the header if it tells, and otherwise by the shape."""
    if table.names_its_rows():
        return "matrix"
    announced = announced_kind(table.header.cells) if table.header else None
    if announced == "list" or (announced and role == "distance"):
        return announced
    width, height, labelled = table.width, len(table.body), table.has_text(0)
    if table.has_text(1) and (labelled or width in (2, 3)) and not _is_diagonal_mark(table):
        return "list"
    records = "list" if role == "flow" else "coordinates"
    ragged = len({len(row.filled) for row in table.body[:3]}) > 1
    if width not in (2, 3) or ragged or height <= width - labelled or (labelled and width == 2):
        if width == height and not (labelled or ragged) and _could_be_records(table, role):
            other, shape = option(f"{role}_format", records), f"{width} x {width} matrix"
            notice(f"{table.sheet.name} was read as a {shape}; if it is not, use {other}")
        return "matrix"
    if not labelled and not (role == "distance" and width == 2):
        columns = "from, to and amount" if role == "flow" else "name, x and y"
        notice(f"{table.sheet.name} is not square, so its columns were read as {columns}")
    return records


def _is_diagonal_mark(table: Outline) -> bool:
    """In a matrix of two rows, one `x` is half of a column."""
    cells = [row[table.margin + 1] for row in table.body]
    return len(cells) == 2 and any(map(numerals.is_number, cells))


def _could_be_records(table: Outline, role: str) -> bool:
    if table.width != 3 and (table.width, role) != (2, "distance"):
        return False
    diagonal = [row[table.margin + index] for index, row in enumerate(table.body)]
    hollow = all(cell in numerals.DIAGONAL_BLANKS or numerals.whole(cell) == 0 for cell in diagonal)
    if table.width == 2:
        return not hollow
    names = 2 if role == "flow" else 1
    keys = {tuple(map(numerals.whole, row.filled[:names])) for row in table.body}
    return not hollow and len(keys) == 3 and not any(None in key for key in keys)
