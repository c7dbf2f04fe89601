"""Finds the numbers that label a matrix, and marks them, so that they are read as names are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qaprs._input import headings
from qaprs._io.cells.numerals import DIAGONAL_BLANKS, Label, is_number, is_word, whole
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.options import Doubt

_Cells = Sequence[str]


def marked(sheet: Sheet, said: bool | None) -> Sheet:
    """`said` is what the user has said of labels that could be entries."""
    rows = [(at, row) for at, row in enumerate(sheet.rows) if row.width]
    widest = max(len(row.filled) for _, row in rows[: headings.MOST_TITLE_ROWS])
    while len(rows) > 1 and _is_title(rows[0][1], widest, sheet.separator):
        del rows[0]
    while len(rows) > 1 and rows[-1][1].width == 1 and is_word(rows[-1][1][0]):
        del rows[-1]
    margin = min(row.indent for _, row in rows)
    top, *body = [row.cells[margin : row.width] for _, row in rows]
    if not body:
        return sheet
    cornerless = len(top) < max(map(len, body)) and _name_rows(top, [row[0] for row in body])
    across, down = (True, True) if cornerless else _sides(top, body, said)
    if across is None:
        cause = f"{sheet.place(rows[0][1].line)}: these numbers could be labels, or a first row"
        raise Doubt(cause, {"labels": True}, {"labels": False})
    if not (across or down):
        return sheet
    codes, lengths, first = sheet.codes.copy(), sheet.lengths.copy(), rows[0][0]
    if cornerless:
        codes[first], lengths[first] = np.roll(codes[first], 1), lengths[first] + 1
    cells = np.zeros(codes.shape, np.bool_)
    cells[first], cells[first:, margin] = across, down
    cells[first, margin] = across != down
    if across and down and is_number(top[0]) and not cornerless:
        codes[first, margin] = 0
    cells &= codes > 0
    used, own = np.unique(codes[cells], return_inverse=True)
    codes[cells] = len(sheet.words) + own
    words = sheet.words + [Label(sheet.words[code]) for code in used.tolist()]
    return replace(sheet, codes=codes, lengths=lengths, words=words)


def is_hollow(rows: Sequence[_Cells]) -> bool:
    cells = (row[at] if at < len(row) else "" for at, row in enumerate(rows))
    return all(cell in DIAGONAL_BLANKS or not cell.strip("0.,e+") for cell in cells)


def is_plain(rows: Sequence[_Cells]) -> bool:
    """Whether numbers show that they are a matrix: by an empty diagonal, or by symmetry."""
    corner = [tuple(row[:30]) for row in rows[:30]]
    return is_hollow(rows) or (len(rows) > 2 and corner == list(zip(*corner, strict=False)))


def is_padded(cell: str) -> bool:
    """007 is a name."""
    return len(cell) > 1 and cell[0] == "0" and cell.isdigit()


def counts_up(cells: _Cells) -> bool:
    start = whole(cells[0]) if cells else None
    return start is not None and list(map(whole, cells)) == list(range(start, start + len(cells)))


def _sides(top: _Cells, body: list[list[str]], said: bool | None) -> tuple[bool | None, bool]:
    """Whether the first row holds labels, or None if it may; and whether the first column does."""
    corner, across, down = top[0], top[1:], [row[0] for row in body]
    rest, n, width = [row[1:] for row in body], len(body), max(map(len, [top, *body]))
    if is_number(corner) and width != n + 1:
        above = width == len(top) == n > 1 and _label(top, body, said)
        return above, width == n + 2 and _label([corner, *down], [across, *rest], said)
    if not (any(map(is_number, across)) and _are_labels(across) and all(down)):
        return False, False
    same = list(map(whole, across)) == list(map(whole, down))
    diagonal = {(row[at : at + 1] or [""])[0] for at, row in enumerate(rest)}
    square = n == len(across) and not any(
        is_word(c) or is_padded(c) for c in [*across, *down, *rest[0]]
    )
    if is_number(corner):
        # A symmetric matrix's first row is its first column too, and on a line it counts up.
        uneven = any(row[0] != cell for row, cell in zip(rest, rest[0], strict=False) if row)
        doubtful = n > 2 and (uneven or (counts_up(across) and not counts_up(rest[0])))
    elif diagonal == {corner} and square:
        doubtful = not corner
    else:
        # A first row's own label looks like a corner, if the other rows have names too.
        named = is_word(corner) and 2 * sum(map(is_word, down)) >= n
        heads = headings.is_usual(corner) or (counts_up(across) and n + 1 != len(across) > 2)
        rising = _rise(across) and len(across) > 1 and (heads or not named)
        found = (is_word(corner) or not corner) and (_name_rows(across, down) or rising)
        return found, found
    return (said, bool(said)) if same and (doubtful or said) else (False, False)


def _is_title(row: Row, widest: int, separator: str | None) -> bool:
    words, cells = sum(map(is_word, row.filled)), len(row.filled)
    return words > 0 and (cells < max(widest - 1, 2) or (separator == " " and 2 < words < cells))


def _are_labels(cells: _Cells) -> bool:
    return len(set(cells)) == len(cells) > 0 and all(
        whole(c) is not None or is_word(c) for c in cells
    )


def _name_rows(across: _Cells, down: _Cells) -> bool:
    shared = len(set(map(whole, across)) & set(map(whole, down)) - {None})
    enough = 2 * shared > max(len(across), len(down)) - 1 and (shared > 1 or len(down) == 1)
    return enough and _are_labels(across) and _are_labels(down)


def _rise(cells: _Cells) -> bool:
    numbers = [number for cell in cells if (number := whole(cell)) is not None]
    return numbers == sorted(numbers) and 2 * len(numbers) > len(cells)


def _label(cells: _Cells, rest: Sequence[_Cells], said: bool | None) -> bool:
    """Whether whole numbers along one side of a square are its labels."""
    shown = said if said is not None else is_plain(rest) or (len(cells) > 2 and counts_up(cells))
    return bool(shown) and _are_labels(cells) and not any(map(is_word, rest[-1]))
