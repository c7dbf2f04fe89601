"""A layout of up to a few hundred locations, as a box for each, with names, flows and moves."""

from dataclasses import dataclass, replace

import numpy as np

from qaprs._present.drawing import arrows
from qaprs._present.drawing import scene as look
from qaprs._present.drawing.colouring import Colouring, by_column
from qaprs._present.drawing.contents import Content, contents
from qaprs._present.drawing.ground import Ground, aisle_names, aisles_of, tag, tag_size
from qaprs._present.drawing.scene import (
    Drawing,
    Figure,
    Lines,
    Rectangle,
    Scene,
    Shape,
    Swatch,
    Text,
    around,
)
from qaprs._present.drawing.sites import Sites, columns_for
from qaprs._present.drawing.spacing import fitting_scale, parted
from qaprs._present.flows import Floats, Indices
from qaprs._present.summary import Summary

_PADDING, _CHIP = 6, 13
_GAP_IN_BAY = 5
_MOST_LIFTS, _MOST_JUNCTIONS = 60, 16
# Fill and outline.
_COLOURS = {
    "stays": ("#ffffff", "#7b8794"),
    "moves": (look.MOVE_FILL, look.MOVE),
    "fixed": ("#dde2e8", "#4a5561"),
    "empty": (look.PANEL, "#a3adb8"),
    "depot": (look.DEPOT, look.DEPOT),
}
# A flow that passes behind a box shows through, so that it does not seem to end there.
_OPACITY = 0.88


@dataclass(frozen=True)
class _Spacing:
    """`fixtures` go over the ground, and `lifts` over the flows."""

    ground: Ground
    centres: Floats
    fixtures: list[Figure]
    lifts: list[Figure]
    notes: list[str]


def draw_boxes(
    summary: Summary, sites: Sites, layouts: dict[str, Indices], *, numbered: bool = True
) -> Drawing:
    """With two layouts, a third scene has the moves. `numbered` is as in `contents`."""
    colouring = by_column(summary)
    classes = colouring[0].codes if colouring and colouring[1] else None
    held = {title: contents(summary, one, classes, numbered) for title, one in layouts.items()}
    every = [content for each in held.values() for content in each]
    indent = _CHIP * (classes is not None)
    lines = [content.heading + content.lines for content in every]
    widest = max((line.width + indent for each in lines for line in each), default=0)
    size = np.array([max(20, widest), max(1, *map(len, lines)) * look.LINE_HEIGHT]) + 2 * _PADDING
    spacing = _space_out(summary, sites, size)
    centres, listed = spacing.centres, any(len(content.items) > 1 for content in every)
    base = spacing.ground.figures(summary.length_unit, 5) + spacing.fixtures

    def boxes(title: str) -> list[Figure]:
        return [
            _box(content, location, around(centres[location], size), colouring, listed)
            for location, content in enumerate(held[title])
        ]

    scenes, notes = [], [sites.note, *spacing.notes]
    notes += ["Figures such as 6/8 are the load and the capacity."] * summary.shared
    drawn = arrows.flow_arrows(summary, list(layouts.values()), centres, size)
    for (title, layout), flows in zip(layouts.items(), drawn, strict=True):
        scenes.append(Scene(title, layout, [*base, *flows, *spacing.lifts, *boxes(title)]))
    if len(layouts) > 1:
        items, cut = arrows.moves_to_draw(summary)
        moves, (today, *_) = (
            arrows.move_arrows(summary, items, centres, size, spacing.lifts),
            layouts,
        )
        figures = [*base, *boxes(today), *moves]
        scenes.append(Scene("The moves, from today's places", layouts[today], figures))
        notes += cut + ["Names in brown are those that move."] * listed
    key = {"": _key(every, scenes)} | ({colouring[0].title: colouring[0].key} if colouring else {})
    ground = spacing.ground
    blocks = ground.frames, around(centres, size)
    bounds = _bounds(ground.bounds, scenes)
    return Drawing(bounds, ground.scale, centres, size, blocks, scenes, key, [*filter(None, notes)])


def _bounds(bounds: Floats, scenes: list[Scene]) -> Floats:
    """Arrows may bow beyond the panels."""
    shapes = (shape for scene in scenes for one in scene.figures if one.tip for shape in one.shapes)
    curves = [line for shape in shapes if isinstance(shape, Lines) for line in shape.lines]
    points = [bounds[:2], bounds[:2] + bounds[2:]]
    points += [edge for line in curves for edge in (line.min(axis=0) - 9, line.max(axis=0) + 9)]
    return np.append(np.min(points, axis=0), np.ptp(points, axis=0))


def _key(every: list[Content], scenes: list[Scene]) -> list[Swatch]:
    kinds = {content.kind for content in every}
    kinds |= {figure.kind for scene in scenes for figure in scene.figures if figure.shapes}
    swatches = {
        "moves": Swatch("moves", *_COLOURS["moves"]),
        "fixed": Swatch("fixed", *_COLOURS["fixed"]),
        "empty": Swatch("empty", *_COLOURS["empty"], "dashed"),
        "links": Swatch("the network", look.PATH, shape="flow"),
        "flow": Swatch("the heaviest flows; thicker is heavier", look.POSITIVE, shape="flow"),
        "negative flow": Swatch("negative flows", look.NEGATIVE, shape="flow"),
        "move": Swatch("a move, with the number of its step", look.MOVE, shape="move"),
    }
    return [swatch for kind, swatch in swatches.items() if kind in kinds]


def _box(
    content: Content,
    location: int,
    frame: Floats,
    colouring: tuple[Colouring, bool] | None,
    listed: bool,
) -> Figure:
    """`listed` starts the text at the top left, as suits lists. A lone name is centred."""
    left, top, width, height = frame
    if content.kind == "landmark":
        return tag("landmark", content.heading[0].text, frame[:2] + frame[2:] / 2, look.MUTED)
    fill, outline = _COLOURS[content.kind]
    thickness, dashed = 1.8 if content.kind == "moves" else 1, content.kind == "empty"
    shapes: list[Shape] = [Rectangle(frame, fill, outline, thickness, dashed, opacity=_OPACITY)]
    colours, of_items = colouring or (None, False)

    def chip(index: int | None, chip_frame: list[float]) -> None:
        if colours and index is not None and (code := colours.codes[index]) >= 0:
            shapes.append(Rectangle(np.array(chip_frame), colours.key[code].colour, radius=2))

    if not of_items:
        chip(location, [left, top, width, 5])
    lines = content.heading + content.lines
    listed &= content.kind != "depot"
    first = top + height / 2 - (len(lines) - 1) / 2 * look.LINE_HEIGHT
    first = top + _PADDING + look.LINE_HEIGHT / 2 if listed else first
    for row, line in enumerate(lines):
        y, indent = first + row * look.LINE_HEIGHT, _CHIP * of_items * (row >= len(content.heading))
        x = left + _PADDING + indent if listed else left + (width + indent) / 2
        shapes.append(
            Text(x, y, line.text, line.size, line.colour, "start" if listed else "middle")
        )
        if of_items:
            chip(line.item, [left + _PADDING, y - 4.5, 9, 9])
    return Figure(f"box {content.kind}", shapes)


def _bays(summary: Summary, sites: Sites, box: Floats) -> tuple[Floats, Floats]:
    """Boxes that share a point form a block. Returns each box's offset, and each block's size."""
    order = summary.location_order[np.argsort(sites.bays[summary.location_order], kind="stable")]
    counts, pitch = np.bincount(sites.bays), box + _GAP_IN_BAY
    # A block takes the shape of the room between bays.
    shape = pitch / sites.pitch
    columns = np.array([columns_for(count, *shape) for count in counts.tolist()])
    shapes = np.column_stack([columns, -(-counts // columns)])
    within = np.argsort(order) - (np.cumsum(counts) - counts)[sites.bays]
    cells = np.column_stack(np.divmod(within, columns[sites.bays])[::-1])
    return (cells - (shapes[sites.bays] - 1) / 2) * pitch, shapes * pitch - _GAP_IN_BAY


def _marks(sites: Sites) -> dict[int, str]:
    """The nodes to name: lifts and stairs, or else a few junctions, such as switches."""
    if (paths := sites.paths) is None or len(paths.lifts) > _MOST_LIFTS:
        return {}
    few = not sites.measured and not paths.lifts and len(paths.junctions) <= _MOST_JUNCTIONS
    return paths.junctions if few else {node: f"↕ {name}" for node, name in paths.lifts.items()}


def _space_out(summary: Summary, sites: Sites, box: Floats, turned: bool = False) -> _Spacing:
    if sites.interchangeable:
        rows = -(-len(sites.points) // max(1, int(look.WIDEST / (box[0] + 32))))
        columns = columns_for(len(sites.points), box[0] / 3, box[1])
        columns = min(columns, -(-len(sites.points) // rows))
        down, across = np.divmod(np.argsort(summary.location_order), columns)
        sites = replace(sites, points=np.column_stack([across, -down]) * 1.0)
    offsets, blocks = _bays(summary, sites, box)
    first = np.unique(sites.bays, return_index=True)[1]
    gap = 30 if len(first) <= 24 else 20 if len(first) <= 100 else 13
    points, panels, sizes = sites.points[first], sites.panels[first], blocks + gap
    paths, marks = sites.paths, _marks(sites)
    nodes, names = list(marks), list(marks.values())
    if paths and marks:
        points, panels = (
            np.vstack([points, paths.points[nodes]]),
            np.r_[panels, paths.panels[nodes]],
        )
        sizes = np.vstack([sizes, np.array(list(map(tag_size, names))) + 4])
    spans, bays = np.ptp(sites.extent, axis=0), slice(len(first))
    scale = box + gap
    if not sites.lattice:
        # Bays and a network lose their sense if their boxes are pushed about.
        fill = 8 if (paths and sites.measured) or len(first) < len(offsets) else 3
        scale = np.full(2, fitting_scale(points[bays], panels[bays], sizes[bays], spans, fill))
    width, height = spans * scale + sizes.max(axis=0)
    if not (turned or sites.interchangeable) and width > max(
        1.1 * look.WIDEST, 2.2 * height * len(sites.titles) ** 0.5
    ):
        # Names are wide and pages are long, so a long hall does better on end.
        spacing = _space_out(summary, sites.turned(), box, turned=True)
        note = ["Turned a quarter clockwise, so that the names fit."] * (not sites.note)
        return replace(spacing, notes=note + spacing.notes)
    scale = scale * (1, -1)
    spots = points * scale
    centres = spots.copy()
    for panel in range(len(sites.titles)):
        here = np.flatnonzero(panels == panel)
        centres[here] = parted(spots[here], sizes[here], here >= len(first))
    aisles = aisles_of(summary, sites)
    edges = np.vstack([centres - sizes / 2, centres + sizes / 2, sites.extent * scale])
    low = edges.min(axis=0) - (0 if aisles is None else 16) - 6
    ground = Ground.spanning(sites, scale, low, edges.max(axis=0) + 6)
    spots, centres = spots + ground.shift(panels), centres + ground.shift(panels)

    shapes: list[Shape] = [
        Rectangle(around(centres[bay], blocks[bay] + 8), look.RULE, radius=6)
        for bay in np.flatnonzero(np.bincount(sites.bays) > 1)
    ]
    astray = (np.abs(centres - spots) > sizes / 2 - gap / 2).any(axis=1)
    astray &= (centres != spots).any(axis=1) & (sites.measured or paths is not None)
    shapes += [Lines(np.stack([spots, centres], axis=1)[astray], look.MUTED, 1)] * int(astray.any())
    shapes += [Rectangle(around(spot, np.full(2, 6.0)), look.MUTED) for spot in spots[astray]]
    fixtures, boxes = [Figure("bays", shapes)], centres[sites.bays] + offsets
    if aisles:
        fixtures.append(aisle_names(*aisles, ground, boxes, box + 6))
    lifts = [
        tag("lift", *one, look.MUTED) for one in zip(names, centres[len(first) :], strict=True)
    ]
    moved = sites.measured and (centres[bays] != spots[bays]).any()
    notes = ["Where boxes would overlap, they are drawn beside their true places."] * bool(moved)
    return _Spacing(ground, boxes, fixtures, lifts, notes)
