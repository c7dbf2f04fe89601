"""The letters of a relationship chart, from A for absolutely necessary to X for undesirable."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Sheet
from qaprs._io.options import Doubt, Request
from qaprs._io.text import quoted

DEFAULT = {"A": "4", "E": "3", "I": "2", "O": "1", "U": "0", "X": "-1"}
# The numbers of the reasons for a rating often follow it, as in A/1 or E (2, 3).
_WITH_REASONS = re.compile(r"([^\W\d_]{1,2})(?:[\s/(:-]*\d[\d\s,;/)]*)?")
# Such as PIX and NV4, for the links between devices.
_CODE = re.compile(r"(?!XX)[A-Z]{2,4}\d{0,2}")


def checked(given: str | Mapping[str, Any] | None) -> dict[str, str] | None:
    if given is None:
        return None
    pairs: Any = given.items() if isinstance(given, Mapping) else None
    if isinstance(given, str):
        pairs = [part.rpartition("=")[::2] for part in given.split(",")]
    with suppress(InputError, TypeError):
        scale = {str(key).strip().upper(): str(value).strip() for key, value in pairs}
        numerals.parse(list(scale.values()), ".", str)
        if scale and all(scale):
            return scale
    raise InputError(f"ratings give each letter a number, as in {_text(DEFAULT)}, not {given!r}")


def letter(cell: str, scale: Mapping[str, str] | None) -> str | None:
    """The rating that a cell seems to hold, which may be missing from the scale."""
    if scale and cell.upper() in scale:
        return cell.upper()
    match = _WITH_REASONS.fullmatch(cell)
    if _CODE.fullmatch(cell) and not (match and match[1] in (scale or ())):
        return cell
    return match[1].upper() if match and match[1].lower() != match[1].upper() else None


def letters(cells: Iterable[str], scale: Mapping[str, str] | None) -> list[str]:
    """The cells' ratings, if nearly all that are filled hold one."""
    found = [letter(cell, scale) for cell in cells if cell not in numerals.DIAGONAL_BLANKS - {"X"}]
    return list(filter(None, found)) if 5 * found.count(None) < len(found) else []


def as_numbers(sheet: Sheet, cells: Any, request: Request) -> Sheet:
    """The sheet with numbers for the ratings in `cells`, which is a mask."""
    codes, words, given = sheet.codes.copy(), list(sheet.words), request.dialect.ratings
    present = np.unique(codes[cells]).tolist()
    found = {code: mark for code in present if (mark := letter(words[code], given))}
    # Crosses alone tick the pairs that are joined, and do not rate them.
    usual = request.role == "flow" and set(found.values()) != {"X"}
    scale = dict(given or (DEFAULT if usual else {}))
    becomes = np.arange(len(words), dtype=np.int32)
    for code, mark in found.items():
        if mark not in scale:
            row, column = np.argwhere(cells & (codes == code))[0]
            raise Doubt(
                f"{sheet.place(sheet.lines[row], column)}: {quoted(words[code])} is not a number. "
                "If it is a rating, each needs a value of your own in place of 1",
                {"ratings": _text(dict.fromkeys(sorted(set(found.values())), "1") | scale)},
            )
        becomes[code] = len(words)
        words.append(numerals.Stored(scale[mark]))
    codes[cells] = becomes[codes[cells]]
    used = {mark: value for mark, value in scale.items() if mark in found.values()}
    sheet.reading.details.append(f"rated {_text(used)}")
    return replace(sheet, codes=codes, words=words)


def _text(scale: Mapping[str, str]) -> str:
    return ",".join(f"{mark}={value}" for mark, value in scale.items())
