"""Floors as people name them: 2, 1st, G, B1."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._input.wording import listing
from qaprs._io.cells.numerals import whole
from qaprs._io.tables.lists.records import Column
from qaprs._io.text import quoted

_FILLER = re.compile(r"floor|level|storey|etage|étage|[\s.]")
_ABOVE = re.compile(r"[lf]?(-?\d{1,4})(?:st|nd|rd|th|f|og|er|e)?")
_BELOW = re.compile(r"(?:b|basement|lg|lowerground)(\d{0,3})f?")
_NAMED = dict.fromkeys(["g", "gf", "ground", "eg", "rdc"], 0) | {
    word: number for number, word in enumerate(["first", "second", "third", "fourth", "fifth"], 1)
}


def levels(column: Column) -> NDArray[Any]:
    """Each row's floor as a number, such that neighbouring floors differ by 1."""
    words, _, own = column.words()
    known = [_level(word) for word in words]
    numbers = np.array([number or 0 for number in known])
    if None in known:
        column.sheet.reading.note(
            f"{column.sheet.name}: the floors were taken to lie in the order "
            f"{listing(list(map(quoted, words)))}; if they do not, number them"
        )
        return own
    if 0 not in known and 1 in known and any(_BELOW.fullmatch(_bare(word)) for word in words):
        numbers += numbers < 0  # Where the ground floor is 1, B1 is right below it.
    if not all(word.isdigit() for word in words):
        stacked = [words[at] for at in np.argsort(numbers, kind="stable")]
        column.sheet.reading.details.append(f"floors {listing(stacked)} from the bottom")
    levels: NDArray[Any] = numbers[own]
    return levels


def _bare(name: str) -> str:
    return _FILLER.sub("", name.casefold())


def _level(name: str) -> int | None:
    if (number := whole(name)) is not None:
        return number
    if above := _ABOVE.fullmatch(_bare(name)):
        return int(above[1])
    below = _BELOW.fullmatch(_bare(name))
    return -int(below[1] or 1) if below else _NAMED.get(_bare(name))
