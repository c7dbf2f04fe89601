"""Sorts values into a few classes, each with a colour and a label for the key."""

import colorsys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qaprs._present.drawing.scene import Swatch
from qaprs._present.flows import Floats, Indices
from qaprs._present.occupancy import classes, column_named
from qaprs._present.summary import Summary
from qaprs._present.wording import number_text, printable

# Both get steadily darker, so that they print in grey.
HEAT = ("#fdf0c4", "#fbd683", "#f8ab52", "#ec7434", "#cc3f39", "#8f1b4a", "#40104a")
SEQUENCE = ("#f6e05e", "#a9d45c", "#5cbd78", "#25a09b", "#2a74a1", "#3a4890", "#3d1458")
# Okabe and Ito's, which people with colour blindness can tell apart.
_DISTINCT = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
_OTHER = "#9aa5b1"
_MOST_CLASSES = 40
# Most goods are seldom picked, so the classes narrow towards the top.
_SKEWED = (0.25, 0.5, 0.7, 0.85, 0.94, 0.985)


@dataclass(frozen=True)
class Colouring:
    """`codes` has the place in `key` of each value, or -1 for none."""

    title: str
    key: list[Swatch]
    codes: Indices


def by_amount(title: str, values: Floats, *, even: bool = False) -> Colouring:
    """NaN is no value. `even` classes are of equal size, and suit values that are only an order."""
    known = values[~np.isnan(values)]
    distinct = np.unique(known)
    whole = bool((distinct % 1 == 0).all())
    lows = distinct
    if len(distinct) > len(HEAT):
        shares = np.arange(1, 7) / 7 if even else _SKEWED
        breaks = np.quantile(known, shares, method="higher")
        if len(np.unique(breaks)) < 5:
            breaks = np.quantile(distinct, shares, method="higher")
        rounded = np.array([float(f"{one:.2g}") for one in breaks])
        breaks = rounded if len(np.unique(rounded)) == len(np.unique(breaks)) else breaks
        lows = np.union1d(distinct[:1], breaks[(breaks > distinct[0]) & (breaks <= distinct[-1])])
    labels = list(map(number_text, lows.tolist()))
    if len(lows) < len(distinct):
        highs = map(number_text, [*(lows[1:] - whole).tolist(), distinct[-1].item()])
        labels = [a if a == b else f"{a} to {b}" for a, b in zip(labels, highs, strict=True)]
    steps = np.linspace(0, len(HEAT) - 1, len(lows)).round().astype(int).tolist()
    colours = [(SEQUENCE if even else HEAT)[step] for step in steps]
    codes = np.where(np.isnan(values), -1, np.searchsorted(lows, values, "right") - 1)
    return Colouring(title, list(map(Swatch, labels, colours)), codes)


def by_column(summary: Summary) -> tuple[Colouring, bool] | None:
    """By the column that the user chose, and whether that is one of the items'."""
    problem, name = summary.problem, summary.style.colour_by
    for columns, of_items in (
        (problem.item_attributes, True),
        (problem.location_attributes, False),
    ):
        if name is not None and (heading := column_named(columns, name)) is not None:
            return _by_value(printable(heading), columns[heading]), of_items
    return None


def _by_value(title: str, values: Sequence[Any]) -> Colouring:
    names, codes = classes(values)
    if len(names) > 12 and all(type(one) in (int, float) for one in values if one is not None):
        return by_amount(title, np.array([np.nan if one is None else one for one in values], float))
    counts = np.bincount(codes[codes >= 0], minlength=len(names))
    common = np.sort(np.argsort(-counts, kind="stable")[:_MOST_CLASSES])
    key = [Swatch(names[code], _colour(at, len(common))) for at, code in enumerate(common.tolist())]
    renumbered = np.full(len(names) + 1, len(common))
    renumbered[common], renumbered[-1] = np.arange(len(common)), -1
    key += [Swatch("others", _OTHER)] * (len(common) < len(names))
    return Colouring(title, key, renumbered[codes])


def _colour(index: int, count: int) -> str:
    if count <= len(_DISTINCT):
        return _DISTINCT[index]
    # The golden ratio keeps neighbours in the key far apart in hue.
    channels = colorsys.hls_to_rgb(0.58 + index * 0.618, (0.42, 0.66, 0.3)[index % 3], 0.7)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
