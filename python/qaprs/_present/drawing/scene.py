"""A drawing as plain shapes, in pixels with y downwards, for the page and Matplotlib to render."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs._present.flows import Floats, Indices

INK, MUTED, PANEL, RULE, PATH = "#17212b", "#56626f", "#f6f8fa", "#dde2e8", "#c3cbd4"
POSITIVE, NEGATIVE, MOVE, MOVE_FILL, DEPOT = "#1f5fa8", "#c8442f", "#a85400", "#ffe4ae", "#14694a"
FONT_SIZE, SMALL_SIZE, LINE_HEIGHT = 12, 11, 14
# Any wider, and the small letters would print below 6 pt on A4.
WIDEST = 950


@dataclass(frozen=True)
class Rectangle:
    """`frame` is the left, top, width and height."""

    frame: Floats
    fill: str
    outline: str = "none"
    width: float = 1
    dashed: bool = False
    radius: float = 4
    opacity: float = 1


@dataclass(frozen=True)
class Lines:
    """Each of `lines` is a run of points. With no width they are filled, as polygons."""

    lines: Sequence[Floats] | Floats
    colour: str
    width: float = 0
    dashed: bool = False
    opacity: float = 1


@dataclass(frozen=True)
class Text:
    """`y` is that of its middle, and `anchor` is start, middle or end. `turned` reads upwards."""

    x: float
    y: float
    text: str
    size: int = FONT_SIZE
    colour: str = INK
    anchor: str = "middle"
    bold: bool = False
    turned: bool = False


@dataclass(frozen=True)
class Picture:
    """Each pixel is an index into `colours`, counted from 1, or 0 where it is clear."""

    frame: Floats
    pixels: NDArray[np.uint8]
    colours: Sequence[str]


Shape: TypeAlias = Rectangle | Lines | Text | Picture


@dataclass(frozen=True)
class Figure:
    """Shapes that make one thing, such as a box, a flow or a move. `tip` describes it."""

    kind: str
    shapes: Sequence[Shape]
    tip: str = ""


@dataclass(frozen=True)
class Swatch:
    """An entry in a key. `shape` is box, dashed, flow or move."""

    label: str
    colour: str
    outline: str = "none"
    shape: str = "box"


@dataclass(frozen=True)
class Scene:
    """One layout, from the back to the front."""

    title: str
    layout: Indices
    figures: list[Figure]


@dataclass(frozen=True)
class Drawing:
    """Scenes of one place, which share a geometry.

    Attributes:
        bounds: The left, top, width and height of each scene.
        scale: Pixels for one unit of the locations' x and y.
        spots: The middle of each location.
        spot_size: The width and height of one.
        blocks: Frames that a page break should not cut, the most important list first.
        key: Under each heading, what the colours and lines mean.
    """

    bounds: Floats
    scale: Floats
    spots: Floats
    spot_size: Floats
    blocks: Sequence[Floats]
    scenes: list[Scene]
    key: dict[str, list[Swatch]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def around(centre: Floats, size: Floats) -> Floats:
    """The frame of a size with that middle; or many such."""
    return np.concatenate(np.broadcast_arrays(centre - size / 2, size), axis=-1)
