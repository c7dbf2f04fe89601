"""Spreads locations over a canvas so that boxes of one size, one on each, never overlap."""

import math
from dataclasses import dataclass

import numpy as np

from qaprs._present.drawing.sites import Sites, columns_for
from qaprs._present.flows import Floats, Indices

_WIDEST = 900
_ROOMY_AREA = 640 * 560
_TITLE_HEIGHT, _PANEL_GAP = 18, 14


@dataclass(frozen=True)
class Spacing:
    """In pixels, with y downwards.

    Attributes:
        centres: The middle of each location's box.
        frames: Each panel's left, top, width and height.
        scale: Pixels for one unit of x and of y. The first panel's origin is that of the points.
        notes: How the drawing departs from the user's coordinates.
    """

    centres: Floats
    frames: Floats
    scale: Floats
    notes: list[str]


def space_out(sites: Sites, pitch: Floats) -> Spacing:
    """`pitch` is the width and height of a box with its share of the gaps."""
    points, notes = sites.points, []
    scale = _scale(points, sites.panels, pitch)
    width, height = np.ptp(points, axis=0) * scale + pitch
    if width > max(_WIDEST, 2.5 * height * len(sites.titles)):
        # Names are wide and pages are long, so a long hall does better on end.
        points = points[:, ::-1] * (1, -1)
        scale = _scale(points, sites.panels, pitch)
        notes.append("Turned a quarter clockwise, so that the names fit.")
    scale = scale * (1, -1)
    spots = points * scale
    centres = spots.copy()
    for panel in range(len(sites.titles)):
        centres[sites.panels == panel] = _parted(spots[sites.panels == panel], pitch)
    if sites.measured and (centres != spots).any():
        notes.append("Crowded locations are drawn further apart than they are.")
    elif sites.measured and np.ptp(points, axis=0).all() and not 0.8 < -scale[0] / scale[1] < 1.25:
        notes.append("Not to scale.")

    count = len(sites.titles)
    corner = centres.min(axis=0) - pitch / 2 - (0, _TITLE_HEIGHT * (count > 1))
    size = centres.max(axis=0) + pitch / 2 - corner
    columns = max(1, min(columns_for(count, 1.5 * size[0], size[1]), int(1.3 * _WIDEST / size[0])))
    shifts = np.column_stack(np.divmod(np.arange(count), columns)[::-1]) * (size + _PANEL_GAP)
    frames = np.column_stack([corner + shifts, np.tile(size, (count, 1))])
    return Spacing(centres + shifts[sites.panels], frames, scale, notes)


def _scale(points: Floats, panels: Indices, pitch: Floats) -> Floats:
    """The scale that parts all boxes in the least room, unless that would be mostly empty."""
    spans = np.ptp(points, axis=0)
    if not spans.any():
        return np.ones(2)
    gaps = np.abs(points[:, None] - points)[panels[:, None] == panels] / spans.max()
    gaps = gaps[gaps.max(axis=1) > 1e-9]
    extent = spans / spans.max()

    def area(scale: Floats) -> float:
        return float(np.prod(extent * scale + pitch))

    def parting(stretch: float) -> Floats:
        shape: Floats = np.array([stretch, 1.0])
        tightest = (gaps * shape / pitch).max(axis=1).min(initial=1 / pitch.min())
        return np.asarray(shape / tightest)

    stretches = [2 ** (step / 4) for step in range(-6, 7)]
    steps = np.where(gaps > 1e-9, gaps, 1).min(axis=0, initial=1)
    stretches.append(float(np.clip(pitch[0] / pitch[1] * steps[1] / steps[0], 1 / 12, 12)))
    scales = map(parting, stretches)
    scale = min(scales, key=lambda one: area(one) * (1 + abs(math.log(one[0] / one[1])) / 4))
    needed = np.bincount(panels).max() * float(np.prod(pitch))
    if area(scale) > max(_ROOMY_AREA, 3 * needed):
        scale = np.full(2, scale.max())
        while area(scale) > 1.5 * needed and scale[0] > 1:
            scale *= 0.95
    # With few bits in the scale, dividing by it gives the coordinates back exactly.
    fractions, exponents = np.frexp(scale / spans.max())
    rounded: Floats = np.ldexp(np.ceil(fractions * 256) / 256, exponents)
    return rounded


def _parted(spots: Floats, pitch: Floats) -> Floats:
    """From the middle outwards, each box takes the free place that is nearest to its spot."""
    placed = spots.copy()
    done: list[int] = []
    for index in np.argsort(np.hypot(*(spots - spots.mean(axis=0)).T), kind="stable").tolist():
        others, reach = placed[done], 0
        while True:
            steps = np.arange(-reach, reach + 1) / 3
            offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * pitch
            near = others - spots[index]
            near = near[(np.abs(near) < pitch * (reach / 3 + 1)).all(axis=1)]
            taken = (np.abs(offsets[:, None] - near) < pitch * 0.999).all(axis=2).any(axis=1)
            if not taken.all():
                free = offsets[~taken]
                placed[index] += free[np.hypot(*free.T).argmin()]
                break
            reach += 3 + reach // 2
        done.append(index)
    return placed
