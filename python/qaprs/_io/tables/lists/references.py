"""Tells numbers that name or date their rows from numbers that measure something."""

import re
from collections.abc import Sequence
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


def verdict(column: Column, table: Records, names: Sequence[Column], measures: bool) -> Verdict:
    """`measures` is whether the heading speaks of an amount."""
    if column.kind != "number" or None in map(numerals.whole, column.sample):
        return "amount"
    first = column is table.columns[0] and table.header is not None
    titled = headings.is_reference(column.heading) or (first and not column.heading)
    # Whatever the heading, large numbers that mostly run on are no amounts.
    numbers: NDArray[Any] = column.leniently()[column.codes > 0]
    if len(numbers) > 2 and numbers[0] >= 10_000 and 1 <= np.median(np.diff(numbers[:999])) <= 3:
        return "reference"
    if measures and not titled:
        return "amount"
    if all(map(_DATE.fullmatch, column.sample)) or any(map(_PADDED.fullmatch, column.sample)):
        return "reference"
    rows, low, high = len(numbers), numbers.min(), numbers.max()
    unique, large, ragged = column.distinct == rows, low >= 10_000, (numbers % 10).any()
    rising = rows > 2 and column.distinct > 1 and (np.diff(numbers) >= 0).all()
    stepped = _is_a_count(numbers, unique)
    # Years and order numbers all have the same length, and differ little for their size.
    long = ragged and low >= 1000 and len(str(low)) == len(str(high))
    narrow = ragged and 100 <= low < high < 1.1 * low
    alone = len(table.of_kind("number")) == 1 + sum(name.kind == "number" for name in names)
    # In a log the pairs repeat, and amounts would repeat too.
    logged = len(names) == 2 and _distinct_pairs(*names) < 0.9 * rows
    if titled and (first or rising or long or (unique and not alone)):
        return "reference"
    if stepped and (first or large or not alone):
        return "reference"
    if rows < _TO_RISE:
        return "doubtful" if titled and logged else "amount"
    if (logged and stepped) or (
        narrow and long and (stepped or (rising and (logged or not alone)))
    ):
        return "reference"
    odd = rising or narrow or (unique and (titled or (long and (first or large))))
    doubtful = (stepped and rows >= _TO_COUNT) or (odd and (logged or first)) or (narrow and long)
    # Beside a route or a letter pair, a volume may come first, and sorted.
    return "doubtful" if doubtful and len(names) != 1 else "amount"


def _is_a_count(numbers: NDArray[Any], unique: bool) -> bool:
    """Whether they rise in equal steps, or are a shuffled count."""
    steps = np.diff(numbers)
    even = len(numbers) > 2 and (steps == steps[0]).all() and steps[0] > 0
    shuffled = len(numbers) >= _TO_COUNT and unique and np.ptp(numbers) + 1 == len(numbers)
    return bool((even and (len(numbers) > 3 or steps[0] == 1)) or shuffled)


def _distinct_pairs(tail: Column, head: Column) -> int:
    pairs = np.sort(tail.codes.astype(np.int64) << 32 | head.codes)
    return 1 + int(np.count_nonzero(np.diff(pairs)))
