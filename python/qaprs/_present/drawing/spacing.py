"""Finds a scale at which boxes fit, and parts those that would overlap even so."""

import numpy as np
from numpy.typing import NDArray

from qaprs._present.drawing.scene import WIDEST
from qaprs._present.flows import Floats, Indices

_TALLEST = 800


def fitting_scale(
    points: Floats, panels: Indices, sizes: Floats, spans: Floats, fill: float
) -> float:
    """The least scale that parts all the boxes, unless the drawing would then be mostly empty.

    It is the same along both axes. `spans` is the width and height of all that is to be drawn,
    and a large drawing may have `fill` times the area of its boxes.
    """
    if not spans.any():
        return 1.0
    gaps = np.abs(points[:, None] - points)
    rivals = (panels[:, None] == panels) & (gaps.max(axis=2) > 1e-9 * spans.max())
    room = (gaps / ((sizes[:, None] + sizes) / 2)).max(axis=2)[rivals]
    scale = max(1 / room.min(initial=np.inf), 120 / spans.max())
    largest, needed = sizes.max(axis=0), np.bincount(panels, sizes.prod(axis=1)).max()

    def is_wasteful(scale: float, fill: float) -> bool:
        size = spans * scale + largest
        return bool(
            (size > (WIDEST, _TALLEST / (1 + panels.max()) ** 0.5)).any()
            and size.prod() > fill * needed
        )

    if is_wasteful(scale, fill):
        while is_wasteful(scale, 2) and scale * spans.max() > 120:
            scale *= 0.97
    # With few bits in the scale, dividing by it gives the coordinates back exactly.
    fraction, exponent = np.frexp(scale)
    return float(np.ldexp(np.ceil(fraction * 256) / 256, exponent))


def parted(spots: Floats, sizes: Floats, yielding: NDArray[np.bool_]) -> Floats:
    """From the middle outwards, each box takes the free place that is nearest to its spot.

    Those that are `yielding` come last.
    """
    placed = spots.copy()
    done: list[int] = []
    for index in np.lexsort([np.hypot(*(spots - spots.mean(axis=0)).T), yielding]).tolist():
        others, reach = placed[done] - spots[index], 0
        clearance, stride = (sizes[done] + sizes[index]) / 2, sizes[index] / 4
        while True:
            steps = np.arange(-reach, reach + 1)
            offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * stride
            near = (np.abs(others) < clearance + reach * stride).all(axis=1)
            overlaps = np.abs(offsets[:, None] - others[near]) < clearance[near] * 0.999
            if len(free := offsets[~overlaps.all(axis=2).any(axis=1)]):
                placed[index] += free[np.hypot(*free.T).argmin()]
                break
            reach += 4 + reach // 2
        done.append(index)
    return placed
