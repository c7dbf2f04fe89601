"""Finds items and locations by the text that stands for them in a file or on the command line."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input.axis import Axis
from qaprs._io.cells.numerals import whole
from qaprs._io.chart import Chart
from qaprs._io.text import clean

_BETWEEN_DIGITS = re.compile(r" (?<=\d ) *(?=\d)")


def loosely(label: str) -> str:
    """What survives retyping and spreadsheets, which turn 007 into 7."""
    label = unicodedata.normalize("NFKC", clean(label)).casefold().replace("\u2019", "'")
    number = whole(label)
    return " ".join(label.split()) if number is None else str(number)


def folded(words: list[str]) -> list[str]:
    """Each less its case and spacing. Single letters keep their case, as on a keyboard."""
    joined = "\0".join(words)
    if not joined.isascii():
        # The dots are for Turkish, whose capital I is not that of i.
        joined = unicodedata.normalize("NFKC", joined).replace("\u0131", "i").replace("\u0130", "i")
    # 1 11 is not 11 1.
    joined = _BETWEEN_DIGITS.sub("\1", joined.replace("\t", " ").replace("\n", " "))
    joined = joined.casefold().replace(" ", "")
    keys = joined.split("\0")
    if len(keys) != len(words):  # Only JSON can put a zero byte in a name.
        return words
    if min(map(len, words)) > 1:
        return keys
    return [word if len(word) < 2 else key for word, key in zip(words, keys, strict=True)]


class Names:
    def __init__(self, noun: str, size: int, labels: Sequence[Hashable] | None) -> None:
        self._noun, self._size, self._labels = noun, size, labels

    @classmethod
    def of(cls, noun: str, chart: Chart) -> "Names":
        return cls(noun, chart.size, chart.rows)

    @cached_property
    def axis(self) -> Axis:
        return Axis(self._noun, self._size, self._labels)

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {str(label): index for index, label in enumerate(self._labels or ())}

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        """None marks a spelling that several labels share."""
        found: dict[str, int | None] = {}
        for text, index in self._exact.items():
            key = _loosest(text)
            found[key] = None if key in found else index
        return found

    @cached_property
    def _numbered(self) -> bool:
        return self._labels is None or any(whole(text) is not None for text in self._exact)

    def get(self, text: str) -> int | None:
        if self._labels is None:
            number = whole(text if text.isascii() and text.isdigit() else loosely(text))
            return number if number is not None and 0 <= number < self._size else None
        if text in self._exact:
            return self._exact[text]
        if clean(text) in self._exact:
            return self._exact[clean(text)]
        return self._loose.get(_loosest(text))

    def find(self, text: str, where: str) -> int:
        index = self.get(text)
        if index is not None:
            return index
        number = whole(clean(text)) if self.axis.labels is None else None
        self.axis.find(text if number is None else number, where)
        raise InputError(f"{where}: there is no {self.axis.noun} {text!r}")

    def find_all(self, texts: list[str], place: Callable[[int], str]) -> NDArray[np.intp]:
        found = list(map(self.get, texts))
        if None in found:
            self.find(texts[found.index(None)], place(found.index(None)))
        return np.array(found, np.intp)

    def among(self, labels: list[str]) -> NDArray[np.intp]:
        """Where each of ours is among `labels`, or -1. An exact spelling beats a loose one."""
        found = np.full(self._size, -1)
        for get in (self.get, self._exact.get):
            for at, index in enumerate(map(get, labels)):
                if index is not None:
                    found[index] = at
        return found

    def typed(self, key: object, where: str) -> int:
        """As `find`, but a number is an index wherever it cannot be mistaken for a label."""
        text = str(key)
        number = whole(text)
        if number is not None and not self._numbered:
            return self.axis.check_index(number, where)
        return self.find(text, where)

    def has(self, key: object) -> bool:
        with suppress(InputError):
            self.typed(key, "")
            return True
        return False


def _loosest(text: str) -> str:
    return folded([loosely(text)])[0]


@dataclass(frozen=True)
class Equation:
    """ITEM=LOCATION as typed. Either label may hold `=`, so the labels show where to split it."""

    text: str

    def splits(self) -> list[tuple[str, str]]:
        """The last comes first."""
        text = self.text
        return [(text[:i], text[i + 1 :]) for i in range(len(text) - 2, 0, -1) if text[i] == "="]

    def sides(self, items: Names, locations: Names) -> tuple[str, str]:
        """The split that names both, or else the one that gives the most helpful error."""
        return max(self.splits(), key=lambda pair: (items.has(pair[0]), locations.has(pair[1])))
