"""The place under a layout: a panel for each floor, the network, the aisles' names and a scale."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qaprs._present.drawing import scene as look
from qaprs._present.drawing.lettering import text_width
from qaprs._present.drawing.scene import Figure, Lines, Rectangle, Shape, Text, around
from qaprs._present.drawing.sites import Sites, columns_for
from qaprs._present.flows import Floats, Indices
from qaprs._present.occupancy import classes, values_named
from qaprs._present.summary import Summary
from qaprs._present.wording import amount_text

TITLE_HEIGHT, PANEL_GAP, MARGIN = 20, 12, 4
_SCALE_HEIGHT = 26
_MOST_TITLES = 256
_FIRST_PART = re.compile(r"[^-_./ ]+(?=[-_./ ])")


@dataclass(frozen=True)
class Ground:
    """
    Attributes:
        scale: Pixels for one unit of x and of y. The first panel's origin is that of the points.
        frames: Each panel's left, top, width and height.
    """

    sites: Sites
    scale: Floats
    frames: Floats

    @classmethod
    def spanning(
        cls, sites: Sites, scale: Floats, low: Floats, high: Floats, columns: int | None = None
    ) -> "Ground":
        """With panels that each hold the pixels from `low` to `high`."""
        count, titled = len(sites.titles), is_titled(sites)
        corner = low - (0, TITLE_HEIGHT * titled)
        size = high - corner
        if columns is None:
            size[0] = max(size[0], *(text_width(title) + 24 for title in sites.titles))
            fitting = int(look.WIDEST / (size[0] + PANEL_GAP))
            columns = max(1, min(columns_for(count, size[0] / 2, size[1]), fitting))
            # Floors read best as they stand, one above another.
            columns = 1 if not sites.lattice and count * size[1] < 900 else columns
        steps = np.column_stack(np.divmod(np.arange(count), columns)[::-1])
        shifts = steps * (size + (PANEL_GAP if titled else 1))
        return cls(sites, scale, np.column_stack([corner + shifts, np.tile(size, (count, 1))]))

    def shift(self, panels: Indices) -> Floats:
        return np.asarray(self.frames[panels, :2] - self.frames[0, :2])

    def pixels(self, points: Floats, panels: Indices) -> Floats:
        return np.asarray(points * self.scale + self.shift(panels))

    @property
    def bounds(self) -> Floats:
        size = (self.frames[:, :2] + self.frames[:, 2:]).max(axis=0) - self.frames[0, :2]
        size[1] += _SCALE_HEIGHT * self.sites.measured
        return np.append(self.frames[0, :2] - MARGIN, size + 2 * MARGIN)

    def figures(self, unit: str, link_width: float) -> list[Figure]:
        shapes: list[Shape] = []
        if len(self.frames) <= _MOST_TITLES:
            for title, frame in zip(self.sites.titles, self.frames, strict=True):
                shapes.append(Rectangle(frame, look.PANEL, look.RULE, radius=8))
                if title:
                    x, y = frame[:2] + np.array([10, 14])
                    shapes.append(Text(x, y, title, colour=look.MUTED, anchor="start", bold=True))
        figures = [Figure("panels", shapes), Figure("links", list(self._links(link_width)))]
        return figures + [Figure("scale", self._scale_bar(unit))] * self.sites.measured

    def _links(self, width: float) -> Iterator[Shape]:
        if (paths := self.sites.paths) is None:
            return
        segments = self.pixels(paths.points, paths.panels)[paths.links]
        yield Lines(segments, look.PATH, width)
        middles, along = segments.mean(axis=1), segments[:, 1] - segments[:, 0]
        lengths = np.hypot(*along.T)
        shown = paths.one_way & (lengths > 12)
        if shown.any():
            ahead = along[shown] / lengths[shown, None] * (width / 2 + 2.5)
            aside, middles = ahead[:, ::-1] * (0.8, -0.8), middles[shown]
            corners = middles + ahead, middles - ahead + aside, middles - ahead - aside
            yield Lines(np.stack(corners, axis=1), look.MUTED)

    def _scale_bar(self, unit: str) -> list[Shape]:
        left, top, width, height = self.bounds
        per_unit = self.scale[0] / (self.sites.stretch or 1)
        most = min(160, width / 3) / per_unit
        power = 10.0 ** math.floor(math.log10(most))
        length = max(lead * power for lead in (1, 2, 5) if lead == 1 or lead * power <= most)
        x, y, end = left + MARGIN + 2, top + height - 14, length * per_unit
        bar = np.array([[0, -4], [0, 3], [end, 3], [end, -4]]) + np.array([x, y])
        text = amount_text(length, unit if self.sites.stretch else "")
        return [
            Lines([bar], look.MUTED, 1.5),
            Text(x + end + 6, y, text, look.SMALL_SIZE, look.MUTED, "start"),
        ]


def is_titled(sites: Sites) -> bool:
    return 1 < len(sites.titles) <= _MOST_TITLES


def tag_size(text: str) -> Floats:
    return np.array([1.1 * text_width(text, look.SMALL_SIZE) + 12, 18])


def tag(kind: str, text: str, centre: Floats, colour: str) -> Figure:
    """A landmark, such as the gate or a lift."""
    words = Text(centre[0], centre[1], text, look.SMALL_SIZE, "#ffffff", bold=True)
    return Figure(kind, [Rectangle(around(centre, tag_size(text)), colour, radius=9), words])


def aisles_of(summary: Summary, sites: Sites) -> tuple[list[str], Indices] | None:
    """From a column, or else from the start of names such as 07-12-L2 if those run in lines."""
    problem = summary.problem
    if (given := values_named(problem.location_attributes, "aisle")) is not None:
        return classes(given)
    if problem.locations is None or sites.lattice or problem.n > 200_000:
        return None
    parts = (_FIRST_PART.match(str(label)) for label in problem.locations)
    names, codes = classes([part and part[0] for part in parts])
    if not 2 < len(names) <= problem.n / 4:
        return None
    low, high = _spans(codes[codes >= 0], sites.points[codes >= 0], len(names))
    thin, long = np.sort(high - low, axis=1).T
    return (names, codes) if np.mean(thin < long / 8) > 0.8 else None


def aisle_names(
    names: list[str], aisles: Indices, ground: Ground, spots: Floats, size: Floats
) -> Figure:
    """Above each aisle, or to the left of one that runs across. Any that would collide are left."""
    known, panels = aisles >= 0, ground.sites.panels
    kinds, codes = np.unique(panels[known] * len(names) + aisles[known], return_inverse=True)
    low, high = _spans(codes, spots[known], len(kinds))
    upright = np.median(np.diff(high - low)) >= 0 if len(kinds) else True
    middles, low = (low + high) / 2, low - size / 2
    if (paths := ground.sites.paths) is not None and len(kinds):
        # A cross aisle may run just beyond the outermost bays. The names go beyond that.
        nodes = ground.pixels(paths.points, paths.panels) - ground.shift(paths.panels)
        edge = nodes[paths.panels >= 0].min(axis=0) + ground.shift(kinds // len(names)) - 2
        low = np.where((edge < low) & (low - edge < 3 * size.max() + 30), edge, low)
    texts: list[Text] = []
    taken = np.empty((0, 4))
    for kind, (left, top), (x, y) in zip(kinds.tolist(), low, middles, strict=True):
        name = names[kind % len(names)]
        half = text_width(name, look.SMALL_SIZE) / 2 + 2
        x, y = (x, top - 9) if upright else (left - half - 3, y)
        if not (np.abs(taken[:, :2] - (x, y)) < taken[:, 2:] + (half, 7)).all(axis=1).any():
            taken = np.vstack([taken, (x, y, half, 7)])
            texts.append(Text(x, y, name, look.SMALL_SIZE, look.INK, bold=True))
    return Figure("aisles", texts)


def _spans(codes: Indices, points: Floats, count: int) -> tuple[Floats, Floats]:
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    np.minimum.at(low, codes, points)
    np.maximum.at(high, codes, points)
    return low, high
