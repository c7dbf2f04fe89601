"""Units beside numbers. They are never converted, so all of a table's must be the same."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._io.cells.numerals import BLANKS, Measured, is_number
from qaprs._io.text import quoted

# Any word will do as the unit of a whole column. These are known even in a single cell.
_SPELLINGS = {
    "length": [
        "m mtr м 米 メートル 미터",
        "km kilómetro км 公里 千米 キロ",
        "cm centimeter centimetre см 厘米",
        "mm millimeter millimetre мм 毫米",
        "ft feet foot fuß fuss pied pie piedi pé voet ' \u2032 фут 英尺 フィート",
        'in inch inches zoll " \u2033',
        "yd yard",
        "mi mile meile meilen milla миль 英里",
        "step pace schritte",
    ],
    "time": [
        "s sec second sek sekunden сек 秒",
        "min minute minuten minuto minuti мин 分 分钟",
        "h hr hour std stunden heure hora ч 時間 小时",
    ],
    "goods": [
        "kg kilo kilogram кг 公斤",
        "t ton tonne tonnen т 吨 トン",
        "lb pound",
        "m³ m3 cbm",
        "m² m2 sqm qm м²",
        "pc piece stk stück шт 個 件",
        "pallet pal palette paletten palet",
        "box boxes carton karton caja",
    ],
}
_KNOWN = {
    spelling: (kind, line.split()[0])
    for kind, lines in _SPELLINGS.items()
    for line in lines
    for spelling in line.split()
}
_WITH_UNIT = re.compile(
    r"([-+]?\.?\d[\d.,' ]{0,30}?)( ?)([^\W\d_][^\d,;]{0,19}|m[23]|['\"%\u2032\u2033])"
)
_METRES = re.compile(r"(?:kilo|кило)?(?:m[eéè]te?r|метр|μέτρ)\w{0,3}")
_ROWS_SAMPLED = 200
_WORDS_SAMPLED = 5000


def known(text: str) -> tuple[str, str] | None:
    """What a unit measures, and its symbol."""
    text = text.casefold().rstrip(".").replace("ss", "ß")
    if _METRES.fullmatch(text):
        return _KNOWN["km" if text[0] in "kк" else "m"]
    return _KNOWN.get(text) or _KNOWN.get(text.removesuffix("s"))


def symbol(unit: str) -> str:
    """The same for each spelling. Of a strange word the stem must do, as endings vary by number."""
    return found[1] if (found := known(unit)) else unit.casefold().rstrip("s.")[:4]


def marked(words: list[str], codes: NDArray[np.int32]) -> list[str]:
    """The words, with those that are a number and a unit as `Measured`. 2B and 1 North are not."""
    sample = map(words.__getitem__, codes[:: 1 + codes.size // _WORDS_SAMPLED].flat)
    if len(words) > _WORDS_SAMPLED and not any(map(_WITH_UNIT.fullmatch, sample)):
        return words
    matches = {
        code: match
        for code, word in enumerate(words)
        if not word[-1:].isdigit() or word[-2:-1] == "m"
        if type(word) is str and (match := _WITH_UNIT.fullmatch(word)) and is_number(match[1])
    }
    usual = _usual_endings(matches, codes) if matches else set()
    for code, (number, space, unit) in ((code, match.groups()) for code, match in matches.items()):
        set_apart = bool(space) or len(unit) > 1 or not (unit.isascii() and unit.isalpha())
        if (set_apart and symbol(unit) in usual) or (known(unit) and (set_apart or unit == "m")):
            measured = words[code] = Measured(words[code])
            measured.number, measured.unit = number, unit
    return words


def _usual_endings(matches: dict[int, re.Match[str]], codes: NDArray[np.int32]) -> set[str]:
    """Those of the columns that are all measures, less any that the leading names have too."""
    columns = [column[column > 0].tolist() for column in codes[-_ROWS_SAMPLED:, :20].T]
    endings = [
        (len(column), Counter(symbol(matches[code][3]) for code in column if code in matches))
        for column in columns
        if len(column) > 1
    ]
    usual = {unit for size, found in endings for unit in found if 2 * found.total() > size}
    return usual - endings[0][1].keys() if endings else usual


def check_one(cells: Iterable[tuple[str, Callable[[], str]]], heading: str = "") -> None:
    """Each cell comes with its place. Bare numbers may borrow the unit of most, or of a heading."""
    first: tuple[Measured, Callable[[], str]] | None = None
    lead = 0
    for cell, place in cells:
        if not isinstance(cell, Measured):
            lead -= cell not in BLANKS and bool(cell.strip("0.,"))
        elif cell.number.strip("0.,"):
            first, lead = first or (cell, place), lead + 1
            if cell.unit != first[0].unit and symbol(cell.unit) != symbol(first[0].unit):
                raise mixed(place(), cell.unit, first[0].unit)
    if first and lead < 0 and symbol(first[0].unit) not in map(symbol, re.findall(r"\w+", heading)):
        raise InputError(
            f"{first[1]()}: {quoted(first[0])} has a unit, and most numbers have none; "
            "give all of them in one unit"
        )


def mixed(place: str, unit: str, other: str) -> InputError:
    return InputError(
        f"{place}: this number is in {quoted(unit)}, but others are in {quoted(other)}. "
        "Units are not converted, so give all of them in one"
    )
