"""The items or the locations of a problem: how many there are, and what they are called."""

import difflib
import math
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from itertools import repeat
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input.wording import MOST_LISTED, listing

Labels: TypeAlias = tuple[Hashable, ...]

_LABELS_SEARCHED_FOR_A_HINT = 5000


def is_instance(value: object, module: str, name: str) -> bool:
    """A module that nobody has imported cannot have made `value`."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def whole_number(value: object) -> int | None:
    """`value` as an int if it is one in all but type, such as 3.0. True and False are not."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    if isinstance(value, Integral):
        return int(value)
    return int(float(value)) if float(value).is_integer() else None


def finite_number(value: object) -> float | None:
    with suppress(OverflowError, ValueError):
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            return float(value) if math.isfinite(value) else None
    return None


def distinct_labels(labels: Iterable[Any], where: str) -> Labels:
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        raise InputError(f"{where} must be a sequence of labels, not {type(labels).__name__}")
    plain = tuple(labels)
    if any(issubclass(kind, np.generic) for kind in set(map(type, plain))):
        plain = tuple(label.item() if isinstance(label, np.generic) else label for label in plain)
    try:
        if len(set(plain)) == len(plain):
            return plain
    except TypeError as error:
        raise InputError(f"{where}: labels must be hashable ({error})") from None
    repeated = [repr(label) for label, count in Counter(plain).items() if count > 1]
    raise InputError(f"{where}: labels must differ, but {listing(repeated)} is repeated")


def is_blank(value: object) -> bool:
    """None, empty text, or what pandas and NumPy put for a missing value."""
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def numbered(entries: Sequence[Any], where: str) -> tuple[Labels, NDArray[np.int64]]:
    """The distinct labels, and the index of each entry among them.

    They are in the order in which they first come. Whole numbers are sorted, so that 0, 1, 2, ...
    keep their places.
    """
    try:
        labels = distinct_labels(dict.fromkeys(entries), where)
    except TypeError as error:
        raise InputError(f"{where}: labels must be hashable ({error})") from None
    if set(map(type, labels)) <= {int, float}:
        whole = [number for number in map(whole_number, labels) if number is not None]
        labels = tuple(sorted(whole)) if len(whole) == len(labels) else labels
    position = {label: index for index, label in enumerate(labels)}
    # NaN equals nothing, not even itself once it is out of its NumPy wrapping.
    blank = next((index for index, label in enumerate(labels) if is_blank(label)), 0)
    codes = map(position.get, entries, repeat(blank))
    return labels, np.fromiter(codes, np.int64, len(entries))


def assignment(
    items: Labels | None, locations: Labels | None, layout: Iterable[int]
) -> dict[Hashable, Hashable]:
    """Item to location, by label where there are labels."""
    places = layout.tolist() if isinstance(layout, np.ndarray) else layout
    named = places if locations is None else map(locations.__getitem__, places)
    return dict(enumerate(named) if items is None else zip(items, named, strict=True))


class Axis:
    """Without labels, they are known by their indices.

    Attributes:
        is_keyed: Whether 0, 1, 2, ... are ids, such as a graph's nodes, and not only positions.
        rows: If a Series gave the labels, the position of each in its index.
    """

    def __init__(self, noun: str, size: int, labels: Any = None) -> None:
        self.noun = noun
        self.size = size
        self.labels: Labels | None = None
        self.is_numbered = self.is_keyed = False
        index = labels.index if is_instance(labels, "pandas", "Series") else ()
        self.rows = {row: at for at, row in enumerate(index)}
        if labels is not None:
            self.adopt(distinct_labels(labels, f"{noun}s"))

    def adopt(self, labels: Labels) -> None:
        if len(labels) != self.size:
            raise InputError(f"{self.noun}s has {len(labels)} labels for {self.size} {self.noun}s")
        self.labels = labels
        vars(self).pop("_positions", None)
        self.is_numbered = any(issubclass(kind, Real) for kind in set(map(type, labels)))

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {label: index for index, label in enumerate(self.labels or ())}

    def label(self, index: int) -> Hashable:
        return index if self.labels is None else self.labels[index]

    def labelled(self, indices: Iterable[int]) -> list[Hashable]:
        return list(indices if self.labels is None else map(self.labels.__getitem__, indices))

    def name(self, index: int) -> str:
        """For messages: `item 'Dock'`, or `item 3`."""
        return f"{self.noun} {self.label(index)!r}"

    def names(self, indices: Sequence[int]) -> str:
        plural = "" if len(indices) == 1 else "s"
        first = [repr(label) for label in self.labelled(indices[:MOST_LISTED])]
        return f"{self.noun}{plural} {listing(first, len(indices))}"

    def has(self, key: Any) -> bool:
        """Whether `key` is a label."""
        try:
            return key in self._positions
        except TypeError:
            return False

    def labelled_as(self, keys: Sequence[Any]) -> NDArray[np.int64]:
        """The index of each label, and -1 for a key that is none."""
        try:
            return np.fromiter(map(self._positions.get, keys, repeat(-1)), np.int64, len(keys))
        except TypeError:
            return np.array([self._positions[key] if self.has(key) else -1 for key in keys])

    def find_all(self, keys: Sequence[Any], where: str) -> list[int]:
        """`find` for each key, but quick where all are labels or all are indices."""
        with suppress(KeyError, TypeError, ValueError):
            if tuple(keys) == self.labels:
                return list(range(self.size))
            return list(map(self._positions.__getitem__, keys))
        indices = not self.is_numbered and set(map(type, keys)) == {int}
        if indices and min(keys) >= 0 and max(keys) < self.size:
            return list(keys)
        return [self.find(key, where) for key in keys]

    def find(self, key: Any, where: str) -> int:
        """The index of a label. A number is an index, unless it could be mistaken for a label."""
        if self.has(key):
            return self._positions[key]
        if not self.is_numbered and whole_number(key) is not None:
            return self.check_index(key, where)
        raise self.unknown(key, where)

    def unknown(self, key: Any, where: str) -> InputError:
        key = key.item() if isinstance(key, np.generic) else key
        return InputError(f"{where}: there is no {self.noun} {key!r}; {self.hint(key)}")

    def hint(self, key: Any) -> str:
        """What to tell someone who gave a label that does not exist."""
        if self.labels is None:
            return f"{self.noun}s have no labels, and are numbered from 0"
        if near := self.nearest(key):
            return f"did you mean {near}?"
        known = listing([repr(label) for label in self.labels[:MOST_LISTED]], self.size)
        return f"the {self.noun}s are {known}"

    def nearest(self, key: Any) -> str | None:
        """The label that is spelt most like `key`, quoted."""
        labels, typed = self.labels or (), str(key).casefold()
        if len(labels) > _LABELS_SEARCHED_FOR_A_HINT:
            # Those that begin alike go first, so that one gate is found among a million bins.
            for length in (len(typed), 3, 2, 1):
                start = typed[:length]
                if alike := [each for each in labels if str(each).casefold().startswith(start)]:
                    labels = (*alike[:_LABELS_SEARCHED_FOR_A_HINT], *labels)
                    break
        texts = {str(each).casefold(): repr(each) for each in labels[:_LABELS_SEARCHED_FOR_A_HINT]}
        near = difflib.get_close_matches(typed, texts, n=1)
        return texts[near[0]] if near else None

    def check_index(self, number: Any, where: str) -> int:
        index = int(number)
        if not 0 <= index < self.size:
            raise InputError(
                f"{where}: there is no {self.noun} {index}; "
                f"the {self.size} {self.noun}s are numbered from 0"
            )
        return index
