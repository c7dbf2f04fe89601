"""Tells a matrix's title, header and body apart, where `frame` finds no names on both sides."""

from collections import Counter
from dataclasses import dataclass, replace

from qaprs._input.headings import MOST_TITLE_ROWS, is_total
from qaprs._io.cells import numerals
from qaprs._io.cells.numerals import is_text, is_word
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.tables.labels import loosely
from qaprs._io.tables.matrices.number_labels import counts_up, is_hollow, is_padded

_MOST_FOOTER_ROWS = 5


@dataclass(frozen=True)
class Outline:
    """`margin` counts the empty columns on the left. If `labelled`, the next has the labels."""

    sheet: Sheet
    header: Row | None
    body: list[Row]
    margin: int = 0
    labelled: bool = False

    @property
    def first(self) -> int:
        return self.margin + self.labelled

    @property
    def width(self) -> int:
        """The most entries that a row has."""
        return max((row.width for row in self.body), default=0) - self.first

    def names_its_rows(self) -> bool:
        """Whether most of the header's labels are those of rows."""
        across = {loosely(cell) for cell in self.header.filled} if self.header else set()
        down = {loosely(row[self.margin]) for row in self.body}
        return 2 * len(down & across) > max(len(down), len(across) - 1)

    def has_numbers(self) -> bool:
        """A slip or two among the entries make a damaged matrix, but a column of words does not."""
        rows = [row.cells[self.first : self.first + 40] for row in self.body[:40]]
        worded = Counter(at for row in rows for at, cell in enumerate(row) if is_word(cell))
        return 2 * max(worded.values(), default=0) < len(rows)

    def is_square(self) -> bool:
        """A triangle may lack its diagonal, and in a full matrix a row or two may be damaged."""
        body = [row for row in self.body if not is_total(row.filled[0])] or self.body
        rows = [row.cells[self.first :] for row in body if not _is_note(row, body)] or [[]]
        n = len(rows) + bool(self.header and is_total(self.header.filled[-1]))
        lengths = [max(row.width - self.first, 0) for row in body]
        usual = 2 * sum(len(row) == n for row in rows) > n and self.width <= n + 1
        if usual or sorted(lengths) == list(range(n)):
            return True
        if sorted(lengths) == list(range(1, n + 1)):
            return n > 2 or not self.header or is_hollow([min(rows, key=len)])
        # White space leaves no room for a blank diagonal, and a workbook's rows end early.
        named = self.header is not None and len(self.header.filled) == n > 3
        return (self.width == n - named and named and self.sheet.separator == " ") or (
            n - 1 <= self.width <= n + (len(body) > n) and len(set(lengths)) > 1 and is_hollow(rows)
        )


def outline(sheet: Sheet) -> Outline:
    rows = [row for row in sheet.rows if row.width]
    start = _start_of_body(rows)
    header = rows[start - 1] if start and _is_header(sheet, rows[start - 1], rows[start:]) else None
    body = rows[start:]
    for row in rows[: start - (header is not None)]:
        if len(row.filled) >= len(body[0].filled) and any(map(numerals.is_number, row.filled)):
            sheet.skip(row)
    if header and len(body) > 1 and _gives_units(body):
        body = body[1:]
    margin = min(row.indent for row in ([header, *body] if header else body))
    table = Outline(sheet, header, body, margin)
    return replace(table, labelled=_has_names(table) or _numbers_its_rows(table))


def _is_note(row: Row, body: list[Row]) -> bool:
    return (
        row is body[-1]
        and len(row.filled) == 1 < len(body[-2:][0].filled) - 1
        and is_word(row.filled[0])
    )


def _is_name(cell: str) -> bool:
    return is_text(cell) or is_padded(cell)


def _has_names(table: Outline) -> bool:
    """Whether the first column holds names. One slip among numbers does not make it so."""
    cells = [row[table.margin] for row in table.body[:200]]
    cells = cells[cells[0] in numerals.DIAGONAL_BLANKS and len(cells) > 1 :]
    cells = [cell for cell in cells if cell not in numerals.BLANKS]
    names = sum(map(_is_name, cells))
    return names > 1 or 2 * names >= len(cells) > 0


def _numbers_its_rows(table: Outline) -> bool:
    """Under a header of names, pandas and spreadsheets put a column of numbers first."""
    header, down = table.header, [row[table.margin] for row in table.body]
    if header is None or not header[table.margin]:
        return header is not None
    beside = [row.cells[table.margin + 1 :] for row in table.body]
    roomy = max(table.width, header.width - table.margin) == len(down) + 1
    return roomy and (table.names_its_rows() or (counts_up(down) and is_hollow(beside)))


def _start_of_body(rows: list[Row]) -> int:
    top = rows[:MOST_TITLE_ROWS]
    for index, row in enumerate(top[:-1]):
        words = row.cells[1:] if row[0] in numerals.DIAGONAL_BLANKS else row.cells
        if any(map(is_text, words)) and _labels_match(row, rows[index + 1 :]):
            return index + 1
    widest = max(len(row.filled) for row in top)
    for index, row in enumerate(top[:-1]):
        # Lines such as "Year,2024" above a header are titles too.
        worded = len(row.filled) >= max(widest - 1, 3) and all(map(is_word, row.filled))
        if worded and all(len(t.filled) <= 2 for t in top[:index]) and _is_data(rows[index + 1]):
            return index + 1
    start = next((index for index, row in enumerate(top) if _is_data(row)), 0)
    # A labelled lower triangle with no diagonal starts with a label alone.
    lengths = [len(row.filled) for row in rows[max(start - 1, 0) : start + 2]]
    opens = start > 0 and lengths == [1, 2, 3] and is_text(rows[start].filled[0])
    return start - (opens and not is_hollow([row.filled[1:] for row in rows[start:]]))


def _is_header(sheet: Sheet, row: Row, body: list[Row]) -> bool:
    """White space parts a title's words too, so labels must sit close and fit."""
    widest = max(len(later.filled) for later in body)
    if _labels_match(row, body):
        return True
    if sheet.separator == " " and (
        row.line + 1 < body[0].line or not any(_is_name(later[0]) for later in body[1:3])
    ):
        return row.line + 1 == body[0].line and row.width in (widest, len(body)) and row.width > 1
    return len(row.filled) >= max(widest - 1, 2)


def _gives_units(body: list[Row]) -> bool:
    """A second header row has no label and no number."""
    first, second = body[:2]
    unlabelled = first.indent > second.indent and is_text(second.filled[0])
    return unlabelled and not any(map(numerals.is_number, first.filled))


def _is_data(row: Row) -> bool:
    """Whether most of what follows a row's label is numbers."""
    entries = row.filled[1:12] or row.filled
    return (
        2 * sum(_is_name(cell) and cell not in numerals.DIAGONAL_BLANKS for cell in entries)
        <= len(entries) - (len(entries) < 3) * 0.5
    )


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
