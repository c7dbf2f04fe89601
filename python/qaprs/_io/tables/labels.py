"""Finds items and locations by the text that stands for them in a file or on the command line."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input.axis import Axis
from qaprs._io.cells.numerals import whole
from qaprs._io.chart import Chart
from qaprs._io.text import clean
from qaprs._problem import Problem

# Says where in its file a row is.
Place: TypeAlias = Callable[[Any], str]
FROM_ONE = "counts from 1; tables usually count from 0"
_BETWEEN_DIGITS = re.compile(r" (?<=\d ) *(?=\d)")


def loosely(label: str) -> str:
    """What survives retyping and spreadsheets, which turn 007 into 7."""
    label = label.strip() if label.isascii() else unicodedata.normalize("NFKC", clean(label))
    label = label.casefold().replace("\u2019", "'")
    number = None if label[:1].isalpha() else whole(label)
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
    """Labels, or else numbers from 0. Arrays of indices and of rows have -1 for none."""

    def __init__(self, noun: str, size: int, labels: Sequence[Hashable] | None) -> None:
        self.noun, self.size, self.labels = noun, size, labels

    @classmethod
    def of(cls, noun: str, chart: Chart) -> "Names":
        return cls(noun, chart.size, chart.rows)

    @classmethod
    def both(cls, problem: Problem) -> tuple["Names", "Names"]:
        return cls("item", problem.m, problem.items), cls("location", problem.n, problem.locations)

    @cached_property
    def axis(self) -> Axis:
        return Axis(self.noun, self.size, self.labels)

    @cached_property
    def texts(self) -> list[str]:
        return list(map(str, range(self.size) if self.labels is None else self.labels))

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {} if self.labels is None else dict(zip(self.texts, range(self.size), strict=True))

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        """None marks a spelling that several labels share."""
        found: dict[str, int | None] = {}
        for key, index in zip(_loosest(self._exact), self._exact.values(), strict=False):
            found[key] = None if key in found else index
        return found

    @cached_property
    def _numbered(self) -> bool:
        return self.labels is None or any(whole(text) is not None for text in self._exact)

    def get(self, text: str) -> int | None:
        if self.labels is None:
            number = whole(text if text.isascii() and text.isdigit() else loosely(text))
            return number if number is not None and 0 <= number < self.size else None
        index = self._exact.get(text if text in self._exact else clean(text))
        return self._loose.get(_loosest([text])[0]) if index is None else index

    def indices(self, texts: list[str]) -> NDArray[np.intp]:
        found = np.fromiter(map(self._exact.get, texts, repeat(-1)), np.intp, len(texts))
        others = map(self.get, map(texts.__getitem__, np.flatnonzero(found < 0).tolist()))
        found[found < 0] = [-1 if index is None else index for index in others]
        return found

    def find(self, text: str, where: str) -> int:
        index = self.get(text)
        if index is not None:
            return index
        number = whole(clean(text)) if self.labels is None else None
        self.axis.find(text if number is None else number, where)
        raise InputError(f"{where}: there is no {self.noun} {text!r}")

    def find_all(self, texts: list[str], place: Place) -> NDArray[np.intp]:
        found = self.indices(texts)
        for at in np.flatnonzero(found < 0)[:1].tolist():
            self.find(texts[at], place(at))
        return found

    def among(self, labels: list[str]) -> NDArray[np.intp]:
        """Where each of ours is among `labels`. An exact spelling beats a loose one."""
        found = np.full(self.size + 1, -1)
        for indices in (self.indices(labels), [self._exact.get(label, -1) for label in labels]):
            found[indices] = np.arange(len(labels))
        return found[:-1]

    def as_counted(self, texts: list[str]) -> "Names":
        """Numbers from 1, if there are no labels and a table has just those. Otherwise these."""
        if self.labels is None and "0" not in texts and len(texts) >= self.size > 0:
            shifted = Names(self.noun, self.size, range(1, self.size + 1))
            if set(shifted.indices(texts).tolist()) == set(range(self.size)):
                return shifted
        return self

    def rows(self, found: NDArray[Any], values: Any, place: Place, again: str) -> NDArray[np.intp]:
        """The first row of each. The rows' indices are `found`; two must have the same `values`."""
        rows, each = np.full(self.size + 1, -1), np.arange(len(found))
        rows[found[::-1]], values = each[::-1], each if values is None else values
        for row in np.flatnonzero((values[rows[found]] != values) & (found >= 0))[:1]:
            raise InputError(f"{place(row)}: {self.axis.name(found[row].item())} {again}")
        return rows[:-1]

    def lacking(self, rows: NDArray[Any]) -> str:
        """For messages: those that have no row, if there are any."""
        return self.axis.names(np.flatnonzero(rows < 0).tolist()) if (rows < 0).any() else ""

    def check_all(self, rows: NDArray[Any], cause: str) -> None:
        if absent := self.lacking(rows):
            raise InputError(f"{cause} for {absent}")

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


def _loosest(texts: Iterable[str]) -> list[str]:
    return folded([loosely(text).replace("\0", "\2") for text in texts] or [""])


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
