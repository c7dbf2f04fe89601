"""Tells numbers that name or date their rows from numbers that measure something."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from qaprs._input import headings
from qaprs._io.cells import numerals
from qaprs._io.tables.lists.records import Column, Records

Verdict = Literal["reference", "doubtful", "amount"]

_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])")
_PADDED = re.compile(r"0\d\d+")
# With fewer rows than these, amounts can rise, or count up, by chance.
_TO_RISE, _TO_COUNT = 6, 10


@dataclass(frozen=True)
class _Signs:
    """What a column of whole numbers shows.

    Attributes:
        first: It stands before all other columns, under a header.
        alone: No other column could be the amount.
        logged: The pairs repeat, as in a log, whose amounts would repeat too.
        stepped: The numbers rise in equal steps, or are a shuffled count.
        long: All have the same four or more digits, and are not round.
        large: All have five digits or more.
        narrow: They differ little for their size, as years and order numbers do.
    """

    rows: int
    first: bool
    alone: bool
    logged: bool
    unique: bool
    rising: bool
    stepped: bool
    long: bool
    large: bool
    narrow: bool


def verdict(column: Column, table: Records, names: Sequence[Column], measures: bool) -> Verdict:
    """`measures` is whether the heading speaks of an amount."""
    if column.kind != "number" or None in map(numerals.whole, column.sample):
        return "amount"
    seen = _signs(column, table, names)
    titled = headings.is_reference(column.heading) or (seen.first and not column.heading)
    if measures and not titled:
        return "amount"
    if all(map(_DATE.fullmatch, column.sample)) or any(map(_PADDED.fullmatch, column.sample)):
        return "reference"
    if titled and (seen.first or seen.rising or seen.long or (seen.unique and not seen.alone)):
        return "reference"
    if seen.stepped and (seen.first or seen.large or not seen.alone):
        return "reference"
    if seen.rows < _TO_RISE:
        return "doubtful" if titled and seen.logged else "amount"
    if seen.logged and (seen.stepped or (seen.narrow and seen.long and seen.rising)):
        return "reference"
    if seen.narrow and seen.long and (seen.stepped or (seen.rising and not seen.alone)):
        return "reference"
    if len(names) == 1:  # Beside a route or a letter pair, a volume may come first, and sorted.
        return "amount"
    odd = (
        seen.rising
        or seen.narrow
        or (seen.unique and (titled or (seen.long and (seen.first or seen.large))))
    )
    counting = seen.stepped and seen.rows >= _TO_COUNT
    return (
        "doubtful"
        if counting or (odd and (seen.logged or seen.first)) or (seen.narrow and seen.long)
        else "amount"
    )


def _signs(column: Column, table: Records, names: Sequence[Column]) -> _Signs:
    numbers: NDArray[Any] = column.leniently()[column.codes > 0]
    low, high, steps = numbers.min(), numbers.max(), np.diff(numbers)
    unique = column.distinct == len(numbers)
    counts = len(numbers) > 2 and (steps == 1).all()
    even = len(numbers) > 3 and steps[0] > 0 and (steps == steps[0]).all()
    shuffled = len(numbers) >= _TO_COUNT and unique and high - low + 1 == len(numbers)
    ragged = bool((numbers % 10).any())
    return _Signs(
        rows=len(numbers),
        first=column is table.columns[0] and table.header is not None,
        alone=len(table.of_kind("number")) == 1 + sum(name.kind == "number" for name in names),
        logged=len(names) == 2 and _distinct_pairs(*names) < 0.9 * len(numbers),
        unique=unique,
        rising=len(numbers) > 2 and column.distinct > 1 and bool((steps >= 0).all()),
        stepped=bool(counts or even or shuffled),
        long=bool(low >= 1000 and len(str(low)) == len(str(high))) and ragged,
        large=bool(low >= 10_000),
        narrow=bool(100 <= low < high < 1.1 * low) and ragged,
    )


def _distinct_pairs(tail: Column, head: Column) -> int:
    pairs = np.sort(tail.codes.astype(np.int64) << 32 | head.codes)
    return 1 + int(np.count_nonzero(np.diff(pairs)))
