"""A layout too large for names, as a map on which each location is a small cell of colour."""

import math
from dataclasses import replace

import numpy as np

from qaprs._present.drawing import arrows
from qaprs._present.drawing import scene as look
from qaprs._present.drawing.colouring import Colouring, by_amount, by_column
from qaprs._present.drawing.ground import (
    PANEL_GAP,
    Ground,
    aisle_names,
    aisles_of,
    is_titled,
    tag,
    tag_size,
)
from qaprs._present.drawing.lettering import text_width
from qaprs._present.drawing.scene import Drawing, Figure, Lines, Picture, Scene, Swatch, Text
from qaprs._present.drawing.sites import Sites, columns_for
from qaprs._present.flows import Floats, Indices
from qaprs._present.summary import Summary

_TALLEST, _LARGEST_CELL = 720, 84
_MOST_IN_A_ROW, _MOST_NAMED = 6, 200
_MOST_LIFTS = 60
_EMPTY, _NO_VALUE, _STAYS, _MOVES = "#d3dde8", "#aeb7c2", "#ebe7df", "#6cc3b5"


def draw_heat(summary: Summary, sites: Sites, layouts: dict[str, Indices]) -> Drawing:
    """With two layouts, a further scene has the moves."""
    aisles, (offsets, cell) = aisles_of(summary, sites), _bins(summary, sites)
    middles = sites.points * (1, -1) + offsets
    edges = np.vstack([middles.min(axis=0) - cell / 2, middles.max(axis=0) + cell / 2])
    edges = np.vstack([edges, sites.extent * (1, -1)])
    ground = _ground(summary, sites, edges, cell, aisles[0] if aisles else [])
    scale = ground.scale[0]
    spots, cell = middles * scale + ground.shift(sites.panels), cell * scale
    link_width = float(np.clip(sites.pitch.min() * scale / 6, 0.6, 4))
    base, marks = ground.figures(summary.length_unit, link_width), _landmarks(summary, ground)
    over = []
    if aisles:
        over.append(aisle_names(*aisles, ground, ground.pixels(sites.points, sites.panels), cell))
    shown = np.arange(summary.problem.n) != summary.problem.depot

    def scene(title: str, layout: Indices, codes: Indices, colours: list[str]) -> Scene:
        """Where cells overlap, the highest code shows. One below 0 stands for no value."""
        used = np.bincount(layout, minlength=len(codes)) > 0
        codes, colours = np.where(codes < 0, used, codes + 2), [_EMPTY, _NO_VALUE, *colours]
        picture = _paint(ground.bounds, spots[shown], cell, codes[shown], colours)
        names = _names(summary, layout, spots, cell, codes, colours)
        return Scene(title, layout, [*base, Figure("cells", [picture]), names, *over, *marks])

    scenes, key = [], {}
    for colouring, drawn in _colourings(summary, layouts):
        colours, key[colouring.title] = [one.colour for one in colouring.key], [*colouring.key]
        for (title, layout), codes in zip(drawn.items(), colouring.codes, strict=True):
            scenes.append(scene(f"{title}: {_lower(colouring.title)}", layout, codes, colours))
            if (codes[layout] < 0).any():
                key[colouring.title] = [*colouring.key, Swatch("none", _NO_VALUE)]
    key[""] = [Swatch("empty", _EMPTY)] * (len(np.unique(summary.layout)) < int(shown.sum()))
    notes = [sites.note]
    if sites.bays.max() + 1 < len(spots):
        notes.append("Locations that share a point are drawn as one bay, in order of name.")
    if aisles:
        notes.append("Each aisle is named at its end.")
    if len(layouts) > 1:
        items, cut = arrows.moves_to_draw(summary)
        codes = np.full(len(spots), -1)
        codes[summary.layout] = 0
        codes[summary.layout[summary.moving]] = 1
        moves = scene("The moves", summary.layout, codes, [_STAYS, _MOVES])
        drawn_moves = arrows.move_arrows(summary, items, spots, np.zeros(2), marks)
        moves.figures[len(moves.figures) - len(marks) :] = drawn_moves
        scenes.append(moves)
        key[""].append(Swatch("takes an item that moves", _MOVES))
        key[""].append(Swatch("a move, with the number of its step", look.MOVE, shape="move"))
        notes += cut
    notes = [*filter(None, notes)]
    return Drawing(ground.bounds, ground.scale, spots, cell, [ground.frames], scenes, key, notes)


def _lower(title: str) -> str:
    return title[0].lower() + title[1:] if " " in title or title == "Picks" else title


def _colourings(
    summary: Summary, layouts: dict[str, Indices]
) -> list[tuple[Colouring, dict[str, Indices]]]:
    """Each has a row of codes for the locations in each of the layouts that it comes with."""
    n, last = summary.problem.n, dict([*layouts.items()][-1:])

    def totals(layout: Indices, amounts: Floats) -> Floats:
        used = np.bincount(layout, minlength=n) > 0
        return np.where(used, np.bincount(layout, amounts, n), np.nan)

    if chosen := by_column(summary):
        colouring, of_items = chosen
        if not of_items:
            return [(replace(colouring, codes=colouring.codes[None]), last)]
        codes = np.full((len(layouts), n), -1)
        for row, layout in zip(codes, layouts.values(), strict=True):
            np.maximum.at(row, layout, colouring.codes)
        return [(replace(colouring, codes=codes), layouts)]
    if summary.picks is not None:
        picks = np.array([totals(layout, summary.picks) for layout in layouts.values()])
        return [(by_amount("Picks", picks), layouts)]
    travel, volume = np.stack([summary.traffic.reach(one) for one in layouts.values()], axis=1)
    volume = np.where(volume > 0, volume, np.nan)
    if summary.problem.items is None:
        layout = summary.layout
        numbers = totals(layout, np.arange(len(layout)) / np.bincount(layout)[layout]).round()
        first = by_amount("Item number", numbers[None], even=True)
    else:
        first = by_amount("Flow in and out", volume[-1:])
    return [(first, last), (by_amount("Mean distance of flows", travel / volume), layouts)]


def _ground(
    summary: Summary, sites: Sites, edges: Floats, cell: Floats, aisles: list[str]
) -> Ground:
    """`edges` are points that must be within the panels, with y downwards."""
    count, low, high = len(sites.titles), edges.min(axis=0), edges.max(axis=0)
    spans = high - low
    # Room for the names of aisles, the gate and lifts.
    border = np.full(2, 8.0 if count == 1 or is_titled(sites) else 0.0)
    if aisles or sites.paths or summary.problem.depot is not None:
        border = np.array([min(60, 24 + max(map(text_width, aisles), default=0)), 30])
    columns = columns_for(count, *spans) if sites.lattice or spans[0] < spans[1] else 1
    gap = PANEL_GAP if is_titled(sites) else 1
    width = (look.WIDEST - 8 + gap) / columns - gap - 2 * border[0]
    scale = min(max(width, 2) / spans[0], _TALLEST / spans[1], _LARGEST_CELL / cell.max())
    flipped = np.array([scale, -scale])
    return Ground.spanning(sites, flipped, low * scale - border, high * scale + border, columns)


def _bins(summary: Summary, sites: Sites) -> tuple[Floats, Floats]:
    """Each location's offset within its bay, with y downwards, and the size of its cell.

    Where the bays lie along links, the bins are beside them: on both sides if they pair off.
    """
    counts, bays, pitch = np.bincount(sites.bays), sites.bays, sites.pitch
    if (most := int(counts.max())) == 1:
        return np.zeros((len(bays), 2)), pitch * (0.75 if sites.paths else 1)
    order = summary.location_order
    if (depot := summary.problem.depot) is not None:
        # It is drawn apart, and so must leave no hole among the bins.
        order = np.r_[order[order != depot], depot]
        most = int(np.bincount(bays[order[:-1]]).max())
    order = order[np.argsort(bays[order], kind="stable")]
    within = np.minimum(np.argsort(order) - (np.cumsum(counts) - counts)[bays], most - 1)
    # Work as if the aisles ran down the page.
    axes = [0, 1] if _aisles_run_down(sites) else [1, 0]
    sides = 2 if sites.paths and most % 2 == 0 else 1
    each, aisle = most // sides, 0.16 * pitch[axes[0]] * bool(sites.paths)
    room = (pitch[axes] * (0.88, 0.92) - (aisle, 0)) / (sides, 1)
    in_a_row = each <= _MOST_IN_A_ROW and room[0] / each > room[1] / 5
    columns = each if in_a_row else columns_for(each, room[1], room[0])
    if each <= 4 and len(bays) <= _MOST_NAMED and axes[0] == 0:
        columns = 1  # Wide cells have room for names.
    cell = room / (columns, -(-each // columns))
    side, place = np.divmod(within, each)
    offsets = (np.column_stack(np.divmod(place, columns)[::-1]) + 0.5) * cell - room / 2
    if sites.paths:
        offsets[:, 0] += np.where(side == sides - 1, 1, -1) * (room[0] + aisle) / 2
    if depot is not None:
        offsets[depot] = 0
    return offsets[:, axes], cell[axes]


def _aisles_run_down(sites: Sites) -> bool:
    if sites.paths is None or not len(sites.paths.links):
        return bool(sites.pitch[0] >= sites.pitch[1])
    across, down = np.abs(np.diff(sites.paths.points[sites.paths.links], axis=1)[:, 0]).T
    return bool(np.mean(down >= across) >= 0.5)


def _names(
    summary: Summary,
    layout: Indices,
    spots: Floats,
    cell: Floats,
    fills: Indices,
    colours: list[str],
) -> Figure:
    """The items' names in their cells, if each has one to itself in which it fits."""
    problem, texts = summary.problem, []
    if problem.items is not None and cell[1] >= look.LINE_HEIGHT and not summary.shared:
        names = list(map(summary.item, range(problem.m)))
        if max(text_width(name, look.SMALL_SIZE) for name in names) <= cell[0] - 2:
            inks = ["#ffffff" if _is_dark(colour) else look.INK for colour in colours]
            texts = [
                Text(spots[at, 0], spots[at, 1], name, look.SMALL_SIZE, inks[fills[at]])
                for name, at in zip(names, layout.tolist(), strict=True)
            ]
    return Figure("names", texts)


def _is_dark(colour: str) -> bool:
    return bool(np.dot(list(bytes.fromhex(colour[1:])), (0.3, 0.59, 0.11)) < 135)


def _landmarks(summary: Summary, ground: Ground) -> list[Figure]:
    sites, depot, marks = ground.sites, summary.problem.depot, []
    if (paths := sites.paths) and len(paths.lifts) <= _MOST_LIFTS:
        for node, name in paths.lifts.items():
            marks.append(("lift", f"↕ {name}", paths.points[node], paths.panels[node], look.MUTED))
    if depot is not None:
        name = summary.location(depot)
        marks.append(("depot", name, sites.points[depot], sites.panels[depot], look.DEPOT))
    figures = []
    for kind, name, point, panel, colour in marks:
        spot, frame, half = ground.pixels(point, panel), ground.frames[panel], tag_size(name) / 2
        # Towards the nearer edge, where it hides the least.
        centre = spot + np.array([0, 17 if spot[1] > frame[1] + frame[3] / 2 else -17])
        centre = np.clip(centre, frame[:2] + half + 2, frame[:2] + frame[2:] - half - 2)
        pointer = np.array([spot, (spot[0] - 5, centre[1]), (spot[0] + 5, centre[1])])
        label = tag(kind, name, centre, colour)
        figures.append(replace(label, shapes=[Lines([pointer], colour), *label.shapes]))
    return figures


def _paint(
    bounds: Floats, spots: Floats, cell: Floats, codes: Indices, colours: list[str]
) -> Picture:
    """At a few times the drawing's resolution, so that it prints well and bears magnifying."""
    zoom = float(np.clip(6 / cell.min(), 2, 4))
    zoom = min(zoom, math.sqrt(16e6 / bounds[2:].prod()))
    width, height = np.ceil(bounds[2:] * zoom).astype(int) + 1
    corners = (spots - cell / 2 - bounds[:2]) * zoom
    starts = corners.round().astype(np.int64)
    # Cells that are large enough get a line between them.
    sizes = np.maximum((corners + cell * zoom).round() - starts - (cell * zoom >= 7), 1)
    pixels, order = np.zeros((height, width), np.uint8), np.argsort(codes, kind="stable")
    columns = np.column_stack([starts, starts + sizes, codes + 1]).astype(np.int64)[order]
    for batch in np.array_split(columns, len(columns) // 50_000 + 1):
        for left, top, right, bottom, value in zip(*batch.T.tolist(), strict=True):
            pixels[top:bottom, left:right] = value
    return Picture(np.append(bounds[:2], (width / zoom, height / zoom)), pixels, colours)
