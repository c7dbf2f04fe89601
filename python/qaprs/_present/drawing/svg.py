"""What the page's template needs to set a drawing as SVG, on screen and on paper."""

import base64
import struct
import zlib
from dataclasses import dataclass

import numpy as np

from qaprs._present.drawing.scene import WIDEST, Drawing, Lines, Picture
from qaprs._present.flows import Floats

# In CSS pixels: A4 within its margins, and the height that the headlines leave on the first sheet.
_PAPER_WIDTH, _PAPER_HEIGHT, _FIRST_HEIGHT = 700, 830, 600
_LEAST_ZOOM = _PAPER_WIDTH / (WIDEST + 10)


@dataclass(frozen=True)
class Printing:
    """A drawing that cannot shrink to a sheet and stay legible is printed in `tiles`.

    One that `is_tall` does not fit under the headlines, so the tables go there.
    """

    zoom: float
    tiles: list[Floats]
    is_tall: bool


def printing(drawing: Drawing, *, has_tables: bool) -> Printing:
    width, height = drawing.bounds[2:]
    is_tall = has_tables and height * _LEAST_ZOOM > _FIRST_HEIGHT
    room = _PAPER_HEIGHT if is_tall else _FIRST_HEIGHT
    zoom = max(min(1.0, _PAPER_WIDTH / width, room / height), _LEAST_ZOOM)
    # Two that nearly fit side by side are better so.
    if len(drawing.scenes) > 1 and (half := (_PAPER_WIDTH / 2 - 10) / width) >= _LEAST_ZOOM:
        zoom = min(zoom, half)
    across, down = (
        _cuts(drawing, axis, paper / zoom + 1) for axis, paper in enumerate((_PAPER_WIDTH, room))
    )
    tiles = [np.array([x, y, right - x, low - y]) for y, low in down for x, right in across]
    return Printing(zoom, tiles, bool(is_tall))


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
                cut = resume = gaps[-1]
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
