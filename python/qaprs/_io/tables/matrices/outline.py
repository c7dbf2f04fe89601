"""Tells a matrix's title, header and body apart, where `frame` finds no names on both sides."""

from dataclasses import dataclass, replace

from qaprs._errors import InputError
from qaprs._input.headings import MOST_TITLE_ROWS, announced_kind, is_total
from qaprs._io.cells import numerals
from qaprs._io.cells.numerals import FAILED_NUMBER, is_text
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.options import option
from qaprs._io.tables.labels import loosely

_MOST_FOOTER_ROWS = 5


@dataclass(frozen=True)
class Outline:
    """`margin` counts the empty columns on the left. A `framed` one has labels on both sides."""

    sheet: Sheet
    header: Row | None
    body: list[Row]
    margin: int = 0
    framed: bool = False

    @property
    def width(self) -> int:
        return max((row.width for row in self.body), default=0) - self.margin

    def has_text(self, column: int) -> bool:
        """Whether a column holds names. One slip among numbers does not make it so."""
        cells = [row[self.margin + column] for row in self.body[:200]]
        cells = [cell for cell in cells if cell not in numerals.BLANKS]
        if cells[:1] == [self.body[0][self.margin]] and cells[0] in numerals.DIAGONAL_BLANKS:
            cells = cells[1:]
        names = sum(map(_is_name, cells))
        return names > 1 or 2 * names >= len(cells) > 0

    def names_its_rows(self) -> bool:
        """Whether most of the header's labels are those of rows, as in a square matrix."""
        across = {loosely(cell) for cell in self.header.filled} if self.header else set()
        down = {loosely(row[self.margin]) for row in self.body}
        return 2 * len(down & across) > max(len(down), len(across) - 1)


def outline(sheet: Sheet, labels: bool | None) -> Outline:
    rows = [row for row in sheet.rows if row.width]
    start = _start_of_body(rows)
    header = rows[start - 1] if start and _is_header(rows[start - 1], rows[start:]) else None
    body = rows[start:]
    if header and sheet.separator == " " and _is_sentence(header, body):
        if header.line + 1 == body[0].line or header.width == body[0].width:
            sheet.skip(header)
        header = None
    for row in rows[: start - (header is not None)]:
        if len(row.filled) >= len(body[0].filled) and any(map(numerals.is_number, row.filled)):
            sheet.skip(row)
    if header and len(body) > 1 and _gives_units(body):
        body = body[1:]
    margin = min(row.indent for row in ([header, *body] if header else body))
    found = Outline(sheet, header, body, margin)
    if header is None and _opens_with_number_labels(found, labels):
        return replace(found, header=body[0], body=body[1:])
    return found


def _is_name(cell: str) -> bool:
    """007 is one."""
    return is_text(cell) or (len(cell) > 1 and cell[0] == "0" and cell.isdigit())


def _start_of_body(rows: list[Row]) -> int:
    top = rows[:MOST_TITLE_ROWS]
    for index, row in enumerate(top[:-1]):
        words = row.cells[1:] if row[0] in numerals.DIAGONAL_BLANKS else row.cells
        if any(map(is_text, words)) and _labels_match(row, rows[index + 1 :]):
            return index + 1
    widest = max(len(row.filled) for row in top)
    for index, row in enumerate(top[:-1]):
        # A title such as "Trips from, to" may stand above the true header.
        if _announces(row) and row.width >= min(widest, 3) and not _announces(rows[index + 1]):
            return index + 1
    # Lines such as "Year,2024" above a header of words are titles too.
    for index, row in enumerate(top[:-1]):
        if len(row.filled) == widest > 2 and all(map(is_text, row.filled)):
            if index and all(len(title.filled) <= 2 for title in top[:index]):
                return index + _is_header(row, rows[index + 1 :])
            break
    start = next((index for index, row in enumerate(top) if _is_data(row)), None)
    if start is None:
        return next((index for index, row in enumerate(top) if len(row.filled) > 1), 0)
    above = rows[start - 1] if start else None
    # A labelled lower triangle with no diagonal starts with a label alone.
    lengths = [len(row.filled) for row in rows[max(start - 1, 0) : start + 2]]
    if above and lengths == [1, 2, 3] and is_text(rows[start].filled[0]):
        return start - 1
    return start - 1 if above and _is_spoilt_record(above, rows[start:]) else start


def _announces(row: Row) -> bool:
    return announced_kind(row.cells) is not None and not any(map(numerals.is_number, row.filled))


def _is_header(row: Row, body: list[Row]) -> bool:
    if _announces(row) or _labels_match(row, body):
        return True
    widest = max(len(later.filled) for later in body)
    return len(row.filled) >= max(widest - 1, 2) and not _is_spoilt_record(row, body)


def _is_sentence(row: Row, body: list[Row]) -> bool:
    """White space parts a title's words too. Above bare numbers, labels sit close and fit."""
    if (
        _announces(row)
        or _labels_match(row, body)
        or any(_is_name(later[0]) for later in body[1:3])
    ):
        return False
    return row.line + 1 < body[0].line or row.width != max(later.width for later in body)


def _is_spoilt_record(row: Row, body: list[Row]) -> bool:
    """A first row with a mistyped number must not pass for a header."""
    fits = row.indent == body[0].indent and len(body[0].filled) <= len(row.filled) == 3
    return fits and bool(FAILED_NUMBER.fullmatch(row.filled[2]))


def _gives_units(body: list[Row]) -> bool:
    """A second header row has no label and no number."""
    first, second = body[:2]
    unlabelled = first.indent > second.indent and is_text(second.filled[0])
    return unlabelled and not any(map(numerals.is_number, first.filled))


def _is_data(row: Row) -> bool:
    """Whether most of what follows a row's label or two is numbers."""
    cells = row.filled[:12]
    if len(cells) > 3 and is_text(cells[0]) and is_text(cells[1]):
        return any(map(numerals.is_number, cells)) and not any(map(_is_name, cells[2:]))
    entries = cells[2:] if len(cells) == 3 and is_text(cells[1]) else cells[1:] or cells
    names = sum(_is_name(cell) and cell not in numerals.DIAGONAL_BLANKS for cell in entries)
    return 2 * names <= len(entries)


def _labels_match(header: Row, body: list[Row]) -> bool:
    """Whether a row names exactly the rows beneath it, with or without a corner before them."""
    if len(body) > len(header.filled) + _MOST_FOOTER_ROWS:
        return False
    column = min(row.indent for row in body)
    seconds = {row[column + 1] for row in body[:3]} - numerals.DIAGONAL_BLANKS
    if seconds and all(map(is_text, seconds)):
        return False  # A list of pairs.
    across = [loosely(cell) for cell in header.filled if not is_total(cell)]
    down = [loosely(row[column]) for row in body if row[column] and not is_total(row[column])]
    fewest = 1 if len(body) == 1 and any(map(is_text, header.filled)) else 2
    return any(
        len(set(names)) == len(names) >= fewest and sorted(down[: len(names)]) == sorted(names)
        for names in (across, across[1:])
    )


def _opens_with_number_labels(table: Outline, labels: bool | None) -> bool:
    """Whether a first row of numbers is a header, as pandas' 0, 1, 2, ... is."""
    first, *rest = table.body
    if not rest:
        return False
    corner = first[table.margin]
    counting = first.filled == [str(index) for index in range(len(rest))]
    if counting and corner and table.width == len(rest) > 3:
        return labels is not False
    if not _labels_match(first, rest):
        return not corner and table.has_text(0)
    if numerals.is_number(corner):
        cornerless = len(first.cells) < len(rest[0].cells) == len(first.cells) + 1 > 3
        if labels is None and not cornerless and _counts_like_labels(first, rest[0]):
            table.sheet.reading.note(
                f"{table.sheet.place(first.line)}: these numbers were read as entries; "
                f"if they are labels, use {option('labels', True)}"
            )
        return labels is True or cornerless
    diagonal = [row[table.margin + index] for index, row in enumerate(table.body)]
    if any(cell != corner for cell in diagonal) or any(map(_is_name, first.filled[bool(corner) :])):
        return True
    across, down = first.filled, [row[table.margin] for row in rest]
    if corner or across != down or None in map(numerals.whole, across):
        return labels is True
    if labels is None:
        raise InputError(
            f"{table.sheet.place(first.line)}: these numbers could be labels, or a first row whose "
            f"diagonal is blank. Say which with {option('labels', True)} "
            f"or {option('labels', False)}"
        )
    return labels


def _counts_like_labels(first: Row, second: Row) -> bool:
    """Whether a row counts up after its corner, unless as the distances along a line do."""
    top, below = ([numerals.whole(cell) for cell in row.filled[1:]] for row in (first, second))
    start = top[0]
    if start is None or len(top) < 3:
        return False
    return top == list(range(start, start + len(top))) and below != list(range(len(top)))
