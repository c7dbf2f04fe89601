"""Finds items and locations by the text that stands for them in a file or on the command line."""

import unicodedata
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from qaprs._errors import InputError
from qaprs._input.axis import Axis
from qaprs._io.numerals import whole
from qaprs._io.text import clean


def loosely(label: str) -> str:
    """What survives retyping and spreadsheets, which turn 007 into 7."""
    label = unicodedata.normalize("NFKC", clean(label)).casefold().replace("\u2019", "'")
    number = whole(label)
    return " ".join(label.split()) if number is None else str(number)


class Names:
    def __init__(self, noun: str, size: int, labels: Sequence[Hashable] | None) -> None:
        self.axis = Axis(noun, size, labels)
        self._texts = [str(self.axis.label(index)) for index in range(size)]
        self._exact = {text: index for index, text in enumerate(self._texts)}

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        """None marks a spelling that several labels share."""
        found: dict[str, int | None] = {}
        for index, key in enumerate(map(loosely, self._texts)):
            found[key] = None if key in found else index
        return found

    def get(self, text: str) -> int | None:
        for spelling in (text, clean(text)):
            if spelling in self._exact:
                return self._exact[spelling]
        return self._loose.get(loosely(text))

    def find(self, text: str, where: str) -> int:
        index = self.get(text)
        if index is not None:
            return index
        number = whole(clean(text)) if self.axis.labels is None else None
        self.axis.find(text if number is None else number, where)
        raise InputError(f"{where}: there is no {self.axis.noun} {text!r}")

    def typed(self, key: object, where: str) -> int:
        """As `find`, but a number is an index wherever it cannot be mistaken for a label."""
        text = str(key)
        number = whole(text)
        if number is not None and all(whole(label) is None for label in self._texts):
            return self.axis.check_index(number, where)
        return self.find(text, where)

    def has(self, key: object) -> bool:
        with suppress(InputError):
            self.typed(key, "")
            return True
        return False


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
