"""A floor drawn to scale: walls, rooms with their names, flows, dimensions and a scale bar."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from qaprs._present.drawing import scene as look
from qaprs._present.drawing.lettering import text_width, wrapped
from qaprs._present.drawing.scene import (
    Drawing,
    Figure,
    Lines,
    Rectangle,
    Scene,
    Shape,
    Swatch,
    Text,
)
from qaprs._present.floor.outlines import corners, outline
from qaprs._present.floor.report import Layout, Report
from qaprs._present.flows import Floats
from qaprs._present.wording import amount_text, number_text

_FILLS = ("#dbe9f6", "#e2f0d9", "#fdeccd", "#f6dfe0", "#e8e0f2", "#d9f0ee", "#f3f1cf", "#f1e3d6")
_FIXED, _BLOCKED = "#d5dae0", "#6d7885"
_MARGIN, _BELOW, _ROW_DEPTH, _MOST_FLOWS = 44, 40, 110, 15
_SIZES = (12, 11, 10, 9, 8)


def draw_floor(report: Report, layouts: Sequence[Layout]) -> Drawing:
    sheet = _Sheet(report, layouts)
    numbered: set[int] = set()
    scenes = [
        Scene(
            f"{each.title}: {amount_text(each.cost, report.unit)}",
            np.arange(0),
            sheet.figures(each, numbered),
        )
        for each in layouts
    ]
    problem, flows = report.problem, report.flows[1][:_MOST_FLOWS]
    doors = [at for at in problem._fixed if not problem.areas[at]]
    shown = {
        Swatch(
            "Heaviest flows" if len(report.flows[1]) > _MOST_FLOWS else "Flows",
            look.POSITIVE,
            shape="flow",
        ): (flows > 0).any(),
        Swatch("Better apart", look.NEGATIVE, shape="flow"): (flows < 0).any(),
        Swatch("Fixed room", _FIXED, look.MUTED): len(problem._fixed) > len(doors),
        Swatch("Door", look.DEPOT): bool(doors),
        Swatch("Blocked", _BLOCKED): len(problem._blocked) > 0,
        Swatch("Spare floor", "white", look.MUTED): report.spare > 1e-3 * problem.floor_area,
    }
    legend = "; ".join(
        f"{at + 1}: {report.names[at]}" for at in sorted(numbered) if not sheet.are_numbers
    )
    (left, top), size = (
        sheet.pixels(sheet.extent).min(axis=0),
        np.ptp(sheet.pixels(sheet.extent), axis=0),
    )
    bounds = np.array(
        [left - _MARGIN, top - _MARGIN, size[0] + 2 * _MARGIN, size[1] + _MARGIN + _BELOW + 20]
    )
    key = {"": [swatch for swatch, is_shown in shown.items() if is_shown]}
    return Drawing(
        bounds, sheet.scale, np.zeros((0, 2)), np.zeros(2), [], scenes, key, [legend] * bool(legend)
    )


class _Sheet:
    def __init__(self, report: Report, layouts: Sequence[Layout]) -> None:
        self.report, problem = report, report.problem
        whole = np.array([0, 0, problem.floor_area, 1])
        self.walls = corners(whole) if problem._outline is None else problem._outline
        self.extent = np.array([self.walls.min(axis=0), self.walls.max(axis=0)])
        # More rooms need more paper, for their names to fit.
        size, zoom = np.ptp(self.extent, axis=0), min(max(1, math.sqrt(len(report.names) / 25)), 3)
        scale = zoom * min((600 if len(layouts) > 1 else 820) / size[0], 560 / size[1])
        self.scale = np.array([scale, -scale])
        if problem._is_row:
            self.scale = np.array([zoom * 820 / size[0], -_ROW_DEPTH])
        self.are_numbers = all(name.isdigit() for name in report.names)

    def pixels(self, points: Floats) -> Floats:
        scaled: Floats = points * self.scale
        return scaled

    def frame(self, rectangle: Floats) -> Floats:
        ends = self.pixels(corners(rectangle))
        return np.concatenate([ends.min(axis=0), np.ptp(ends, axis=0)])

    def figures(self, layout: Layout, numbered: set[int]) -> list[Figure]:
        report, problem, walls = self.report, self.report.problem, self.pixels(self.walls)
        figures, names = [Figure("floor", [Lines([walls], "white")])], []
        for at, pieces in enumerate(layout.pieces):
            name, (_, _, width, height) = report.names[at], layout.rectangles[at]
            if not layout.areas[at]:
                names.append(Figure("box door", self._door(layout.rectangles[at], name), name))
                continue
            edge, fill = (
                self.pixels(outline(pieces)),
                _FIXED if at in problem._fixed else _FILLS[at % len(_FILLS)],
            )
            figures.append(
                Figure(
                    "room",
                    [Lines([edge], fill), Lines([_closed(edge)], look.MUTED, 1)],
                    f"{name}: area {number_text(float(layout.areas[at]))}",
                )
            )
            sides = (
                _length(width) if problem._is_row else f"{_length(width)} \xd7 {_length(height)}"
            )
            frame = self.frame(self._clear_part(layout, at))
            texts = _lettering(name, sides, frame)
            if texts is None:
                numbered.add(at)
                texts = _lettering(
                    name if self.are_numbers else str(at + 1), "", frame + np.array([-3, -3, 6, 6])
                )
            names.append(Figure("box", texts or [], f"{name}: {sides}"))
        low, high = self.extent
        for x, y, width, height in problem._blocked:
            ends = np.clip([[x, y], [x + width, y + height]], low, high)
            frame = self.frame(np.concatenate([ends[0], ends[1] - ends[0]]))
            figures.append(Figure("blocked", [Rectangle(frame, _BLOCKED, radius=0)]))
        figures.append(Figure("walls", [Lines([_closed(walls)], look.INK, 3)]))
        return [
            *figures,
            *self._flows(layout),
            *names,
            Figure("dimensions", self._dimensions()),
            Figure("scale", self._scale_bar()),
        ]

    def _clear_part(self, layout: Layout, room: int) -> Floats:
        """Where its name can stand: all of it if it only has columns, or its largest piece."""
        pieces: Floats = layout.pieces[room]
        is_whole = layout.areas[room] > 0.97 * np.prod(layout.rectangles[room, 2:])
        part: Floats = (
            layout.rectangles[room] if is_whole else pieces[np.argmax(pieces[:, 2] * pieces[:, 3])]
        )
        return part

    def _door(self, rectangle: Floats, name: str) -> list[Shape]:
        frame = self.frame(rectangle)
        middle, size = frame[:2] + frame[2:] / 2, np.maximum(frame[2:], 9)
        (left, right), (top, bottom) = np.sort(self.pixels(self.extent), axis=0).T
        # The name goes outside the door's wall, or else towards the nearest side of the hall.
        places = middle + 14 * np.array([[-1, 0], [1, 0], [0, -1], [0, 1]])
        ways = np.abs([middle[0] - left, middle[0] - right, middle[1] - top, middle[1] - bottom])
        side = min(range(4), key=lambda at: (self._is_inside(places[at]), ways[at]))
        x, y = places[side]
        text = Text(x, y, name, look.SMALL_SIZE, look.DEPOT, bold=True, turned=side < 2)
        return [Rectangle(look.around(middle, size), look.DEPOT, radius=2), text]

    def _is_inside(self, pixel: Floats) -> bool:
        """On a wall counts as inside."""
        starts = self.pixels(self.walls)
        ends = np.roll(starts, 1, axis=0)
        return any(
            np.sum((starts[:, 0] < x) & ((starts[:, 1] < y) != (ends[:, 1] < y))) % 2
            for x, y in corners(np.array([*(pixel - 1), 2, 2]))
        )

    def _flows(self, layout: Layout) -> list[Figure]:
        pairs, flows = (each[:_MOST_FLOWS] for each in self.report.flows)
        drawn = []
        for two, flow in zip(pairs[::-1], flows[::-1].tolist(), strict=True):
            start, end = self.pixels(layout.centres[two])
            weight, way = abs(flow / flows[0]), end - start
            if self.report.problem._is_row:
                # Along a line the flows would hide each other, so they arch beneath the names.
                steps = np.linspace(0, 1, 21)[:, None]
                line = (
                    start
                    + steps * way
                    + [0, _ROW_DEPTH / 2]
                    + steps * (1 - steps) * [0, -min(abs(way[0]), 140)]
                )
            else:
                # It stops short of the names at its ends.
                gap = way * min(0.4, 1 / max(float(np.hypot(way[0] / 36, way[1] / 20)), 1e-9))
                line = np.array([start + gap, end - gap])
            shape = Lines(
                [line], look.POSITIVE if flow > 0 else look.NEGATIVE, 1 + 6 * weight, opacity=0.45
            )
            names = " and ".join(self.report.names[room] for room in two)
            drawn.append(Figure("flow", [shape], f"{names}: {number_text(flow)}"))
        return drawn

    def _dimensions(self) -> list[Shape]:
        """A chain of the distances between the walls, above the hall and to its left."""
        shapes: list[Shape] = []
        for axis in (0,) if self.report.problem._is_row else (0, 1):
            marks = np.unique(self.walls[:, axis])
            if np.diff(marks).min() * abs(self.scale[axis]) < 30:
                marks = marks[[0, -1]]
            along, across = (
                marks * self.scale[axis],
                self.pixels(self.extent)[:, 1 - axis].min() - 27,
            )
            lines = [
                [[along[0], across], [along[-1], across]],
                *([[at, across - 4], [at, across + 4]] for at in along),
            ]
            shapes.append(Lines(np.array(lines)[:, :, :: 1 - 2 * axis], look.MUTED, 0.8))
            for middle, length in zip((along[1:] + along[:-1]) / 2, np.diff(marks), strict=True):
                x, y = (middle, across - 8)[:: 1 - 2 * axis]
                shapes.append(
                    Text(
                        x,
                        y,
                        number_text(float(length)),
                        look.SMALL_SIZE,
                        look.MUTED,
                        turned=axis == 1,
                    )
                )
        return shapes

    def _scale_bar(self) -> list[Shape]:
        ends, most = self.pixels(self.extent), np.ptp(self.extent[:, 0]) / 4
        power = 10.0 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step * power <= most * 1.000001)
        x, y, half = ends[:, 0].min(), ends[:, 1].max() + _BELOW - 12, length * self.scale[0] / 2
        shapes: list[Shape] = [
            Rectangle(np.array([x + at * half, y, half, 5]), fill, look.INK, radius=0)
            for at, fill in enumerate((look.INK, "white"))
        ]
        return shapes + [
            Text(x + at * half, y + 15, number_text(at * length / 2), look.SMALL_SIZE, look.MUTED)
            for at in (0, 2)
        ]


def _closed(points: Floats) -> Floats:
    """It goes on along the first side, so that the last corner is drawn like the others."""
    return np.concatenate([points, points[:2]])


def _length(length: float) -> str:
    return f"{length:,.0f}" if length >= 1000 else f"{length:.3g}"


def _lettering(name: str, sides: str, frame: Floats) -> list[Shape] | None:
    """The name as large as fits, turned if it must be, and the sides too if they fit."""
    middle, trials = frame[:2] + frame[2:] / 2, product((_SIZES[:3], _SIZES[3:]), (False, True))
    for size, turned in ((size, turned) for sizes, turned in trials for size in sizes):
        width, height = (frame[2:][::-1] if turned else frame[2:]) - (4, 2)
        lines, step = wrapped(name, width, size), 1.2 * size
        is_whole = len(lines) <= 1 + sum(name.count(sign) for sign in " _/-")
        if (
            is_whole
            and max(text_width(line, size) for line in lines) <= width
            and len(lines) * step <= height
        ):
            entries = [(line, size, look.INK) for line in lines]
            if sides and text_width(sides, 8) <= width and (len(lines) + 1) * step <= height:
                entries.append((sides, 9 if text_width(sides, 9) <= width else 8, look.MUTED))
            offsets = (np.arange(len(entries)) - (len(entries) - 1) / 2) * step
            return [
                Text(
                    middle[0] + turned * offset,
                    middle[1] + (not turned) * offset,
                    *entry,
                    turned=turned,
                )
                for offset, entry in zip(offsets.tolist(), entries, strict=True)
            ]
    return None
