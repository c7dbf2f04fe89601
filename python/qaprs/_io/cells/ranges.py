"""Parts of a sheet: the one that FILE#A3:H9 names, and those that stand apart from the rest."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qaprs._io.cells.numerals import is_number
from qaprs._io.cells.sheet import Sheet
from qaprs._io.packing import WITH_PARTS

# A3:H9, or whole columns as A:H, or to the last row as A3:H, or whole rows as 3:9.
PATTERN = re.compile(r"\$?([A-Z]{0,3})\$?(\d{0,9}):\$?([A-Z]{0,3})\$?(\d{0,9})", re.I | re.ASCII)
_MOST_BLOCKS = 20


def cut(sheet: Sheet, cells: str) -> Sheet:
    match = PATTERN.fullmatch(cells)
    assert match
    left, right = _column_number(match[1] or "A"), _column_number(match[3] or "ZZZ")
    top, bottom = int(match[2] or 0), int(match[4] or 2**31 - 1)
    rows = (top <= sheet.row_numbers) & (sheet.row_numbers <= bottom)
    return sheet.part(rows, slice(left - 1, right))


def address(block: Sheet) -> str:
    left, right = (_letters(int(block.column_numbers[end])) for end in (0, -1))
    return f"{left}{block.row_numbers[0]}:{right}{block.row_numbers[-1]}"


def within(name: str, cells: str) -> str:
    """What a range of a file, or of a sheet, is called."""
    whole = re.sub(rf"[#!]{PATTERN.pattern}$", "", name, flags=re.I)
    return f"{whole}{'!' if re.search(WITH_PARTS + '#', whole, re.I) else '#'}{cells}"


def blocks(sheet: Sheet) -> list[Sheet]:
    """What empty rows, empty columns and fresh headings part, less titles and lone cells."""
    found = []
    for strip in _side_by_side(sheet):
        for band in _stacked(strip):
            for block in _side_by_side(band):
                wide = np.flatnonzero(np.count_nonzero(block.codes, axis=1) > 1)
                if len(wide) > 1:
                    found.append(block.part(slice(wide[0], None)))
                if len(found) > _MOST_BLOCKS:
                    return []
    return found


def _side_by_side(sheet: Sheet) -> Iterator[Sheet]:
    edges = np.flatnonzero(np.diff(sheet.codes.any(axis=0), prepend=False, append=False))
    for left, right in edges.reshape(-1, 2):
        yield sheet.part(sheet.codes[:, left:right].any(axis=1), slice(left, right))


def _stacked(sheet: Sheet) -> Iterator[Sheet]:
    starts = set((np.flatnonzero(np.diff(sheet.row_numbers) > 1) + 1).tolist())
    header, numbered = None, False
    for index, row in enumerate(sheet.rows):
        if any(map(is_number, row.filled[:12])):
            numbered = True
        elif len(row.filled) > 2:
            if numbered or row.filled == header:
                starts.add(index)
            header, numbered = header or row.filled, False
    edges = [0, *sorted(starts)[: 10 * _MOST_BLOCKS], len(sheet)]
    for top, bottom in pairwise(edges):
        yield sheet.part(slice(top, bottom))


def _column_number(letters: str) -> int:
    return sum((ord(sign) - 64) * 26**place for place, sign in enumerate(letters.upper()[::-1]))


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""
