"""Numbers as people write them: 1.5, 1,5, 1 234, 1,234.5, $12, (3) and 13 m."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.numbers import Numbers
from qaprs._io.options import Doubt
from qaprs._io.text import clean, quoted

DASHES = frozenset(["-", "--", "---", "\u2013", "\u2014", "\u2212"])
BLANKS = DASHES | {""}
DIAGONAL_BLANKS = BLANKS | {*"xX\xd7*/\\.\u221e", "NA", "N/A", "n/a", "#N/A", "None", "null"}
DIAGONAL_BLANKS |= {"inf", "Inf", "INF", "infinity", "Infinity", "nan", "NaN", "NAN"}
FAILED_NUMBER = re.compile(r"nan|-?inf|n/?a|null|#.*[!?A]|(?:about |ca\. |[~<>])?\d.*", re.I)

_CURRENCY = "[$\u20ac\xa3\xa5]"
_DRESSED = re.compile(rf"([+-]?){_CURRENCY} ?(.+)|(.+?) ?{_CURRENCY}")
_UNDECIDED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_FOR = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+"
        rf"|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}})(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_WITHOUT_GROUPS = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_DIGIT = re.compile(r"\d")
_LONGEST = 400


class Stored(str):
    """A number that its file stores as one, so that its decimal mark is not in doubt."""


class Label(str):
    """A number that names a row or a column, and so counts as text."""


class Measured(str):
    """A number with a unit, such as `13 m`. It keeps its text, in case it turns out a name."""

    number: str
    unit: str


class Formula(str):
    """A formula that was never computed. It counts as a number until its value is wanted."""

    address: str


def as_cell(value: Any) -> str:
    """What a spreadsheet shows for a value of a workbook, a frame or an array: 3.0 is 3."""
    if type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool)):
        number: Any = value
        return Stored(int(number) if abs(number) < 2**53 and number % 1 == 0 else number)
    return "" if value is None else clean(str(value))


def is_number(cell: str) -> bool:
    if isinstance(cell, Formula | Stored | Label):
        return not isinstance(cell, Label)
    return _DIGIT.search(cell) is not None and bool(_plain(cell, ".") or _plain(cell, ","))


def is_text(cell: str) -> bool:
    return cell not in BLANKS and not is_number(cell)


def is_word(cell: str) -> bool:
    """Text that is not even a mark for a matrix's diagonal."""
    return cell not in DIAGONAL_BLANKS and not is_number(cell)


def whole(cell: str) -> int | None:
    """The value of a count or an index, which a spreadsheet may have written as 3.0 or 3,00."""
    if cell.isascii() and cell.isdigit() and len(cell) < 19:
        return int(cell)
    if re.fullmatch(r"\d\.\d{18}e\+0\d", cell):  # As NumPy saves it.
        return int(float(cell)) if float(cell).is_integer() else None
    match = re.fullmatch(r"([+-]?\d{1,18})(?:[.,](?!000$)0*)?", cell)
    return int(match[1]) if match else None


def possible_marks(cell: str) -> list[str]:
    return [mark for mark in ".," if _plain(cell, mark)]


def decimal_mark(rows: Iterable[tuple[str, Sequence[str]]], separator: str | None) -> str:
    """The mark that the first telling number shows. Each row comes with its place.

    1,234 tells nothing. Nor does 1.234, but its point goes without saying in most files: not
    between semicolons or in a workbook's text, and not as 1.200 beside numbers such as 60.
    """
    doubt = padded = None
    bare = False
    for place, cells in rows:
        joined = "".join(cells)
        if "." not in joined and "," not in joined:
            bare = bare or bool(joined.strip("0"))
            continue
        for cell in cells:
            marks = [] if isinstance(cell, Stored) else possible_marks(cell)
            if len(marks) == 1:
                return marks[0]
            if not marks or not _UNDECIDED.fullmatch(_undressed(cell)):
                bare = bare or bool(marks and cell.strip("0"))
            elif "," in cell or separator in (";", None):
                doubt = doubt or (place, cell)
            elif cell.endswith("0") and separator != ",":
                padded = padded or (place, cell)
    doubt = doubt or (padded if bare else None)
    if doubt is None:
        return "."
    place, cell = doubt
    raise Doubt(
        f"{place}: {quoted(cell)} could be {_plain(cell, '.')} or {_plain(cell, ',')}",
        *({"decimal": mark} for mark in ".,"),
    )


def parse(cells: Sequence[str], mark: str, place: Callable[[int], str]) -> Numbers:
    """One number a cell. Most rows need no more than the core's scanner."""
    joined = " ".join(cells)
    if all(cells) and joined.isascii() and (mark == "." or "." not in joined):
        try:
            numbers = _native.scan_numbers(joined.replace(mark, ".").encode())
        except _native.BadToken:
            pass
        else:
            if len(numbers) == len(cells):
                return numbers
    return parse_each(cells, mark, place)


def parse_each(cells: Sequence[str], mark: str, place: Callable[[int], str]) -> Numbers:
    numbers = []
    for index, cell in enumerate(cells):
        if isinstance(cell, Formula):
            raise InputError(f"{place(index)}: {uncomputed(cell)}")
        plain = _plain(cell, mark)
        if plain is None and is_number(cell):
            raise Doubt(
                f"{place(index)}: {quoted(cell)} does not go with the decimal mark {mark!r}; "
                "all numbers must be written one way",
                {"decimal": ".,".replace(mark, "")},
            )
        if not cell:
            raise InputError(f"{place(index)}: a number is missing")
        try:
            scanned = _native.scan_numbers((plain or cell).encode(errors="replace"))
        except _native.BadToken as bad:
            raise InputError(f"{place(index)}: {quoted(cell)} {bad.args[1]}") from None
        if len(scanned) != 1:
            raise InputError(f"{place(index)}: {quoted(cell)} is not a number")
        numbers.append(scanned.item())
    floats = any(isinstance(number, float) for number in numbers)
    return np.array(numbers, np.float64) if floats else np.array(numbers, np.int64)


def uncomputed(cell: Formula) -> str:
    return (
        f"cell {cell.address}: the formula has no saved value; "
        "open the workbook in a spreadsheet program and save it"
    )


def _plain(cell: str, mark: str) -> str | None:
    """The cell as a program would write it, if it is a number under this decimal mark."""
    if isinstance(cell, Stored):
        return cell
    if len(cell) > _LONGEST:
        return None
    cell = _undressed(cell)
    return cell.translate(_WITHOUT_GROUPS[mark]) if _PLAIN_FOR[mark].fullmatch(cell) else None


def _undressed(cell: str) -> str:
    if isinstance(cell, Measured):
        cell = cell.number
    if not cell.isascii():
        # Full-width digits and thin spaces become plain, but a superscript is no digit.
        cell = "".join(
            sign if unicodedata.category(sign) == "No" else unicodedata.normalize("NFKC", sign)
            for sign in cell
        )
        cell = cell.replace("\u2212", "-").replace("\u2013", "-").replace("\u2019", "'")
    if cell.startswith("(") and cell.endswith(")"):
        cell = f"-{cell[1:-1]}"
    if dressed := _DRESSED.fullmatch(cell):
        return dressed[3] or dressed[1] + dressed[2]
    return cell
