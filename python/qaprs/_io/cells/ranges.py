"""Ranges of cells, as in FILE#A3:H9."""

import re

from qaprs._io.cells.sheet import Sheet

# A3:H9, or whole columns as A:H, or to the last row as A3:H, or whole rows as 3:9.
PATTERN = re.compile(r"\$?([A-Z]{0,3})\$?(\d{0,9}):\$?([A-Z]{0,3})\$?(\d{0,9})", re.I | re.ASCII)


def spans(cells: str) -> tuple[slice, slice]:
    """Its rows and its columns, counted from 0."""
    match = PATTERN.fullmatch(cells)
    assert match
    left, right = _column_number(match[1] or "A"), _column_number(match[3] or "ZZZ")
    top, bottom = max(int(match[2] or 1), 1), int(match[4] or 2**31 - 1)
    return slice(top - 1, bottom), slice(left - 1, right)


def cut(sheet: Sheet, cells: str) -> Sheet:
    rows, columns = spans(cells)
    return sheet.part((rows.start < sheet.row_numbers) & (sheet.row_numbers <= rows.stop), columns)


def address(block: Sheet) -> str:
    left, right = (_letters(int(block.column_numbers[end])) for end in (0, -1))
    return f"{left}{block.row_numbers[0]}:{right}{block.row_numbers[-1]}"


def within(name: str, cells: str) -> str:
    """What a range of a file, or of a sheet, is called."""
    whole = re.sub(
        rf"[#!]{PATTERN.pattern}$", "", name.replace("stdin", "-", name == "stdin"), flags=re.I
    )
    in_part = re.search(r"[.](xls[xmb]?|ods|npz|json)(\.\w+)?#", whole, re.I)
    return f"{whole}{'!' if in_part else '#'}{cells}"


def from_row(sheet: Sheet, index: int) -> str:
    """What the file is called less the rows before one."""
    return within(sheet.name, f"{sheet.row_numbers[index]}:")


def _column_number(letters: str) -> int:
    return sum((ord(sign) - 64) * 26**place for place, sign in enumerate(letters.upper()[::-1]))


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""
