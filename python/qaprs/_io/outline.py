"""Tells a sheet's title, header and body apart, and what kind of table it is."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from qaprs._errors import InputError
from qaprs._io import numerals
from qaprs._io.labels import loosely
from qaprs._io.options import option
from qaprs._io.sheet import Row, Sheet, heading, is_text, is_total
from qaprs._io.text import notice

FROM = frozenset(["from", "source", "src", "origin", "start", "tail", "von", "de"])
TO = frozenset(["to", "target", "dst", "dest", "destination", "end", "head", "nach", "vers"])
X = frozenset(["x", "easting", "east"])
Y = frozenset(["y", "northing", "north"])
LONGITUDE = frozenset(["lon", "long", "lng", "longitude"])
LATITUDE = frozenset(["lat", "latitude"])

_MOST_TITLE_ROWS = 30


@dataclass(frozen=True)
class Outline:
    """`margin` is the number of empty columns on the left."""

    sheet: Sheet
    header: Row | None
    body: list[Row]
    margin: int = 0

    @property
    def width(self) -> int:
        return max((row.width for row in self.body), default=0) - self.margin

    def column(self, words: Collection[str]) -> int | None:
        """The one column whose heading is, or else contains, one of `words`."""
        return column_named(self.header, words) if self.header else None

    def has_text(self, column: int) -> bool:
        """Whether a column holds names. One slip among numbers does not make it so."""
        cells = [row[self.margin + column] for row in self.body[:200]]
        cells = [cell for cell in cells if cell not in numerals.BLANKS]
        names = sum(is_text(cell) or is_code(cell) for cell in cells)
        return names > 1 or 2 * names >= len(cells) > 0


def is_code(cell: str) -> bool:
    """007 is a label."""
    return len(cell) > 1 and cell[0] == "0" and cell.isdigit()


def column_named(header: Row, words: Collection[str]) -> int | None:
    names = [heading(cell) for cell in header.cells]
    exact = [index for index, name in enumerate(names) if name in words]
    near = [index for index, name in enumerate(names) if any(w in words for w in name.split())]
    return exact[0] if len(exact) == 1 else near[0] if len(near) == 1 else None


def outline(sheet: Sheet, labels: bool | None) -> Outline:
    rows = [row for row in sheet.rows if row.width]
    header, start = _find_header(rows)
    body = rows[start:]
    if not body:
        raise InputError(f"{sheet.name} has no rows of numbers")
    table = [header, *body] if header else body
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in table)
    found = Outline(sheet, header, body, margin)
    if header is None and _opens_with_number_labels(found, labels):
        return replace(found, header=body[0], body=body[1:])
    return found


def kind(table: Outline, role: str) -> str:
    """matrix, list or coordinates."""
    if table.header and _labels_match(table.header, table.body, table.margin):
        return "matrix"
    if None not in (table.column(FROM), table.column(TO)) and table.column(FROM) != table.column(
        TO
    ):
        return "list"
    located = None not in (table.column(X | LONGITUDE), table.column(Y | LATITUDE))
    if role == "distance" and located:
        return "coordinates"
    width, height = table.width, len(table.body)
    if table.has_text(1) and (width in (2, 3) or (table.has_text(0) and height > 1)):
        return "list"
    labelled = table.has_text(0)
    ragged = len({len(row.filled) for row in table.body[:3]}) > 1
    if width not in (2, 3) or ragged or height <= width - labelled:
        if width == height == 3 and not (labelled or ragged) and _could_be_records(table, role):
            other = option(f"{role}_format", "list" if role == "flow" else "coordinates")
            notice(f"{table.sheet.name} was read as a 3 x 3 matrix; if it is not, use {other}")
        return "matrix"
    if role == "distance" and (labelled, width) == (True, 2):
        return "matrix"
    guess = "list" if role == "flow" else "coordinates"
    if not labelled and not (role == "distance" and width == 2):
        columns = "from, to and amount" if role == "flow" else "name, x and y"
        notice(f"{table.sheet.name} is not square, so its columns were read as {columns}")
    return guess


def _could_be_records(table: Outline, role: str) -> bool:
    diagonal = [row[table.margin + index] for index, row in enumerate(table.body)]
    keys = [
        tuple(map(numerals.whole, row.filled[: 2 if role == "flow" else 1])) for row in table.body
    ]
    hollow = all(cell in numerals.DIAGONAL_BLANKS or numerals.whole(cell) == 0 for cell in diagonal)
    return not hollow and len(set(keys)) == 3 and not any(None in key for key in keys)


def _find_header(rows: list[Row]) -> tuple[Row | None, int]:
    """The header, if there is one, and where the body starts."""
    top = rows[:_MOST_TITLE_ROWS]
    for index, row in enumerate(top[:-1]):
        if len(row.filled) > 1 and any(map(is_text, row.filled)):
            margin = next(i for i, cell in enumerate(rows[index + 1].cells) if cell)
            if _labels_match(row, rows[index + 1 :], margin):
                return row, index + 1
    for index, row in enumerate(top[:-1]):
        for first, second in ((FROM, TO), (X | LONGITUDE, Y | LATITUDE)):
            columns = {column_named(row, first), column_named(row, second)}
            fits = abs(row.width - rows[index + 1].width) <= 1 or index == 0
            if len(columns - {None}) == 2 and fits and not _is_data(row):
                if not _is_data(rows[index + 1]) and len(rows[index + 1].filled) > 2:
                    continue  # A title such as "Trips from, to", above the true header.
                return row, index + 1
    start = next((index for index, row in enumerate(top) if _is_data(row)), None)
    if start is None:
        start = next((index for index, row in enumerate(top) if len(row.filled) > 1), 0)
        return None, start
    while start and len(rows[start - 1].filled) == 1 and _tops_a_triangle(rows, start):
        start -= 1
    above = rows[start - 1] if start else None
    widest = max(len(row.filled) for row in rows[start:])
    if above and len(above.filled) >= max(widest - 1, min(widest, 2)):
        return above, start
    if above and widest == 2 and not above[0] and is_text(rows[start][0]):
        return above, start
    return None, start


def _tops_a_triangle(rows: list[Row], start: int) -> bool:
    """A labelled lower triangle with no diagonal starts with a label alone."""
    lengths = [len(row.filled) for row in rows[start : start + 2]]
    return lengths == [2, 3] and is_text(rows[start].filled[0])


def _is_data(row: Row) -> bool:
    """Whether most of what follows a row's label or two is numbers."""
    cells = row.filled[:12]
    if len(cells) > 3 and is_text(cells[0]) and is_text(cells[1]):
        return False
    entries = cells[2:] if len(cells) == 3 and is_text(cells[1]) else cells[1:] or cells
    numbers = sum(not is_text(cell) and not is_code(cell) for cell in entries)
    return 2 * numbers >= len(entries)


def _labels_match(header: Row, body: list[Row], margin: int) -> bool:
    """Whether a row names the rows beneath it, as the header of a square matrix does."""
    across = [loosely(cell) for cell in header.filled if not is_total(cell)]
    if len(body) > len(across) + 5:
        return False
    down = [loosely(row[margin]) for row in body if not is_total(row[margin])]
    return any(
        len(names) > 1 and sorted(down[: len(names)]) == sorted(names)
        for names in (across, across[1:])
    ) and len(set(across[1:])) == len(across[1:])


def _opens_with_number_labels(table: Outline, labels: bool | None) -> bool:
    """Whether a first row of numbers is a header, as under pandas' 0, 1, 2, ..."""
    first, *rest = table.body
    if not rest:
        return False
    corner = first[table.margin]
    if first.filled == [str(index) for index in range(len(rest))] and len(rest) > 3:
        if corner == "0" and labels is not False and table.width == len(rest):
            return True  # A header with no labels beside it.
    if numerals.is_number(corner) and len(first.cells) == len(rest[0].cells):
        return labels is True and _labels_match(first, rest, table.margin)
    if not _labels_match(first, rest, table.margin):
        return not corner and table.has_text(0)
    diagonal = [row[table.margin + index] for index, row in enumerate(table.body)]
    if any(cell != corner for cell in diagonal) or any(map(is_code, first.filled)):
        return True
    across, down = first.filled[bool(corner) :], [row[table.margin] for row in rest]
    if corner or across != down or None in map(numerals.whole, across):
        return labels is True
    if labels is None:
        raise InputError(
            f"{table.sheet.place(first)}: these numbers could be labels, or a first row whose "
            f"diagonal is blank. Say which with {option('labels', True)} "
            f"or {option('labels', False)}"
        )
    return labels
