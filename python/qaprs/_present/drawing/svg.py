"""What the page's template needs to set a drawing as SVG, on screen and on paper."""

import base64
import struct
import zlib
from dataclasses import dataclass

import numpy as np

from qaprs._present.drawing.scene import WIDEST, Drawing, Lines, Picture
from qaprs._present.flows import Floats

# In CSS pixels: what A4 and Letter both leave for a map, besides its title and its key.
_UPRIGHT, _SIDEWAYS = (700, 830), (960, 600)
_LEAST_ZOOM = _UPRIGHT[0] / (WIDEST + 10)


@dataclass(frozen=True)
class Printing:
    """A drawing that cannot shrink to a sheet and stay legible is printed in `tiles`.

    One that `is_tall` does not fit under the headlines, so the tables go there. One that
    `is_wide` is printed on sheets that lie sideways.
    """

    zoom: float
    tiles: list[Floats]
    is_tall: bool
    is_wide: bool


def printing(drawing: Drawing, headlines: float, *, has_tables: bool) -> Printing:
    """`headlines` is the height that those take on the first sheet."""
    (width, height), left = drawing.bounds[2:], _UPRIGHT[1] - headlines
    # Sideways, a floor stays whole. With no tables, the first sheet would then be nearly blank.
    is_wide = has_tables and width * _LEAST_ZOOM > _UPRIGHT[0]
    is_tall = is_wide or (has_tables and height * _LEAST_ZOOM > left)
    paper, room = _SIDEWAYS if is_wide else _UPRIGHT
    room = room if is_tall else max(int(left), room // 2)
    zoom = max(min(1.0, paper / width, room / height), _LEAST_ZOOM)
    # Two that nearly fit side by side are better so.
    if len(drawing.scenes) > 1 and (half := (paper / 2 - 10) / width) >= _LEAST_ZOOM:
        zoom = min(zoom, half)
    across, down = (
        _cuts(drawing, axis, side / zoom + 1) for axis, side in enumerate((paper, room))
    )
    tiles = [np.array([x, y, right - x, low - y]) for y, low in down for x, right in across]
    return Printing(zoom, tiles, bool(is_tall), bool(is_wide))


def _cuts(drawing: Drawing, axis: int, longest: float) -> list[tuple[float, float]]:
    """Between panels if possible, else between boxes, else with the boxes cut shown again whole."""
    start, end = drawing.bounds[axis], drawing.bounds[axis] + drawing.bounds[axis + 2]
    pieces = []
    while end - start > longest:
        cut = resume = start + longest
        for frames in drawing.blocks:
            lows, highs = frames[:, axis], frames[:, axis] + frames[:, axis + 2]
            gaps = (
                np.unique(highs[(highs > start + longest / 3) & (highs < start + longest - 3)]) + 3
            )
            gaps = gaps[~((lows < gaps[:, None]) & (gaps[:, None] < highs)).any(axis=1)]
            if len(gaps):
                # Even parts, so that the last is not a sliver.
                even = start + (end - start) / np.ceil((end - start) / longest)
                cut = resume = gaps[gaps >= even].min(initial=gaps[-1])
                break
        else:
            resume = max(lows[highs > cut].min(initial=cut) - 2, start + longest / 2)
        pieces.append((start, cut))
        start = resume
    return [*pieces, (start, end)]


def path_data(shape: Lines, origin: Floats) -> str:
    runs = ((line - origin).round(1).tolist() for line in shape.lines)
    return "".join("M" + " ".join(f"{x:g},{y:g}" for x, y in run) for run in runs)


def data_url(picture: Picture) -> str:
    """As a PNG. Pillow would do, but only the `plot` extra brings it."""
    height, width = picture.pixels.shape
    # Each row begins with the number of its filter, here none.
    rows = np.insert(picture.pixels, 0, 0, axis=1)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE" + bytes.fromhex("ffffff" + "".join(colour[1:] for colour in picture.colours)),
        b"tRNS\0",
        b"IDAT" + zlib.compress(rows.tobytes()),
        b"IEND",
    )
    data = b"\x89PNG\r\n\x1a\n"
    for chunk in chunks:
        data += struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return f"data:image/png;base64,{base64.b64encode(data).decode()}"
