"""A layout too large for names, as pictures with a pixel for each location or patch of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qaprs._present.drawing.sites import Sites, columns_for
from qaprs._present.flows import Floats, Indices
from qaprs._present.summary import Summary

_LONGEST_SIDE = 600
# Both get steadily darker, so that they print in grey.
_SEQUENCE = ("#f6e05e", "#6cc46c", "#2196a0", "#35569b", "#3d1458")
_HEAT = ("#fbeccb", "#f7b761", "#e4683a", "#a82648", "#40104a")


@dataclass(frozen=True)
class HeatMap:
    """`values` is NaN where there is nothing. `colours` run evenly from `low` to `high`."""

    title: str
    meaning: str
    values: Floats
    low: float
    high: float
    colours: Sequence[str]

    def pixels(self) -> NDArray[np.uint8]:
        """Rows of red, green, blue and opacity."""
        stops = np.array([list(bytes.fromhex(colour[1:])) for colour in self.colours])
        marks = np.linspace(self.low, self.high, len(stops))
        channels = [np.interp(np.nan_to_num(self.values), marks, stop) for stop in stops.T]
        return np.stack([*channels, 255 * ~np.isnan(self.values)], axis=-1).astype(np.uint8)


def heat_maps(summary: Summary, sites: Sites) -> list[HeatMap]:
    """Which items went where, and how far each location's flows travel, before and after."""
    problem, layout = summary.problem, summary.layout
    cells, shape = _cells(sites)

    def mean(totals: Floats, weights: Floats) -> Floats:
        total, weight = (np.bincount(cells, one, math.prod(shape)) for one in (totals, weights))
        return (total / np.where(weight > 0, weight, np.nan)).reshape(shape)

    numbers = np.bincount(layout, np.arange(problem.m), problem.n).astype(np.float64)
    order = mean(numbers, np.bincount(layout, minlength=problem.n).astype(np.float64))
    last = max(1, problem.m - 1)
    maps = [HeatMap("Where the items are", "item number", order, 0, last, _SEQUENCE)]
    titles = {"Where the cost is": layout}
    if summary.start is not None:
        titles = {"Where the cost was": summary.start} | titles
    reaches = {title: mean(*summary.traffic.reach(one)) for title, one in titles.items()}
    known = np.concatenate([reach[~np.isnan(reach)] for reach in reaches.values()])
    if len(known):
        # A few far-flung flows would otherwise leave all the rest one colour.
        low, high = float(known.min()), float(np.quantile(known, 0.995))
        high = high if high > low else max(float(known.max()), low + (abs(low) or 1))
        meaning = "mean distance of flows"
        maps += [HeatMap(title, meaning, one, low, high, _HEAT) for title, one in reaches.items()]
    return maps


def _cells(sites: Sites) -> tuple[Indices, tuple[int, int]]:
    """Each location's pixel, counted row by row, and the picture's rows and columns."""
    points = sites.points * (1, -1)
    points = points - points.min(axis=0)
    spans, count = points.max(axis=0), len(sites.titles)
    each = len(points) / count
    if (points != points.round()).any() or np.prod(spans + 1) > 4 * each:
        # Scattered points get cells that hold about two each.
        points /= max(math.sqrt(2 * np.prod(spans) / each), spans.max() / each) or 1.0
    size = points.max(axis=0).round() + 1
    gap = (count > 1) * max(2, round(math.sqrt(size.max()) * 0.8))
    columns = columns_for(count, *size)
    points += np.column_stack(np.divmod(sites.panels, columns)[::-1]) * (size + gap)
    pixels = points.round().astype(np.int64)
    pixels //= pixels.max(axis=0).max() // _LONGEST_SIDE + 1
    width, height = (pixels.max(axis=0) + 1).tolist()
    return pixels[:, 1] * width + pixels[:, 0], (height, width)
