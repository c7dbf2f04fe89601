"""A layout as labelled boxes and arrows, in pixels, for the page and for Matplotlib to draw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qaprs._input.wording import counted
from qaprs._present.drawing.arrows import Arrow, arrows
from qaprs._present.drawing.lettering import (
    FONT_SIZE,
    LINE_HEIGHT,
    SMALL_SIZE,
    shortened,
    text_width,
    wrapped,
)
from qaprs._present.drawing.sites import Sites
from qaprs._present.drawing.spacing import space_out
from qaprs._present.flows import Floats, Indices
from qaprs._present.summary import Summary
from qaprs._present.wording import number_text

_MOST_LINES = 12
_PADDING = 5
_MARGIN = 6

# Fill and outline.
BOX_COLOURS = {
    "stays": ("#ffffff", "#7b8794"),
    "moves": ("#ffe4ae", "#b86e00"),
    "fixed": ("#dde2e8", "#4a5561"),
    "unused": ("#f6f8fa", "#b4bdc7"),
}
INK, MUTED, PANEL, POSITIVE, NEGATIVE = "#17212b", "#56626f", "#f6f8fa", "#1f5fa8", "#c8442f"
# A flow that passes behind a box shows through, so that it does not seem to end there.
BOX_OPACITY = 0.8
MOVED_INK = "#8a4b00"


@dataclass(frozen=True)
class Line:
    text: str
    size: int = FONT_SIZE
    colour: str = INK


@dataclass(frozen=True)
class Box:
    centre: Floats
    kind: str
    lines: list[Line]
    description: str

    def placed_lines(self, height: float) -> list[tuple[float, Line]]:
        """The y of each line's middle. A long list starts at the top of a box of this height."""
        rows = max(len(self.lines), 0 if height < 5 * LINE_HEIGHT else int(height // LINE_HEIGHT))
        first = self.centre[1] - (rows - 1) / 2 * LINE_HEIGHT
        return [(first + row * LINE_HEIGHT, line) for row, line in enumerate(self.lines)]


@dataclass(frozen=True)
class Scene:
    """Frames and `bounds` are left, top, width and height. `scale` is as in `Spacing`."""

    bounds: Floats
    scale: Floats
    panels: list[tuple[str, Floats]]
    box_size: Floats
    boxes: list[Box]
    arrows: list[Arrow]
    notes: list[str]


def scenes(
    summary: Summary, sites: Sites, layouts: Sequence[Indices], *, numbered: bool = True
) -> list[Scene]:
    """Each layout with the same geometry. `numbered` shows the index of an unlabelled location."""
    contents = [_contents(summary, layout, numbered) for layout in layouts]
    every = [lines for content in contents for _, lines, _ in content]
    widest = max((text_width(one.text, one.size) for lines in every for one in lines), default=0)
    size = np.array([max(20, widest), max(1, *map(len, every)) * LINE_HEIGHT]) + 2 * _PADDING
    gap = 32 if summary.problem.n <= 24 else 24 if summary.problem.n <= 100 else 13
    spacing = space_out(sites, size + gap)
    flows = [
        arrows(summary.traffic.between_locations(layout), spacing.centres, size)
        for layout in layouts
    ]
    corners = [spacing.frames[:, :2], spacing.frames[:, :2] + spacing.frames[:, 2:]]
    extent = np.concatenate(corners + [arrow.line for drawn in flows for arrow in drawn])
    bounds = np.append(extent.min(axis=0) - _MARGIN, np.ptp(extent, axis=0) + 2 * _MARGIN)
    panels = list(zip(sites.titles, spacing.frames, strict=True))
    notes = [*filter(None, [sites.note]), *spacing.notes]
    return [
        Scene(
            bounds,
            spacing.scale,
            panels,
            size,
            [Box(centre, *inside) for centre, inside in zip(spacing.centres, content, strict=True)],
            drawn,
            notes,
        )
        for content, drawn in zip(contents, flows, strict=True)
    ]


def key(drawn: Sequence[Scene]) -> tuple[list[str], list[str]]:
    """The kinds of box that need explaining, and sentences on the rest."""
    kinds = {box.kind for scene in drawn for box in scene.boxes}
    every = [arrow for scene in drawn for arrow in scene.arrows]
    shape = "Arrows" if any(arrow.heads for arrow in every) else "Lines"
    notes = [f"{shape} are the heaviest flows: the thicker, the heavier."] * bool(every)
    if any(line.colour == MOVED_INK for box in drawn[0].boxes for line in box.lines):
        notes.append("A dot marks an item that moves.")
    notes += ["Red ones are negative."] * any(arrow.amount < 0 for arrow in every)
    return [kind for kind in ("moves", "fixed", "unused") if kind in kinds], notes + drawn[0].notes


def _contents(
    summary: Summary, layout: Indices, numbered: bool
) -> list[tuple[str, list[Line], str]]:
    """Each location's kind of box, its lines, and all that it holds in words."""
    problem, loads = summary.problem, summary.loads(layout)
    width = 112 if summary.shared else 84 if problem.n <= 100 else 68
    fixed = problem.fixed
    contents = []
    for location, items in enumerate(summary.occupants(layout)):
        place = summary.location(location)
        names = [summary.item(item) for item in items[: 10 * _MOST_LINES]]
        moving = summary.moving[items]
        kind = "unused" if not names else "stays"
        if summary.shared:
            fill = f" · {number_text(loads[location].item())}"
            fill += f"/{number_text(summary.capacities[location].item())}"
            heading = shortened(place, max(50, width - text_width(fill, SMALL_SIZE)), SMALL_SIZE)
            lines = [Line(heading + fill, SMALL_SIZE, MUTED)]
            lines += _listed(names, moving, width, problem.items is not None)
        else:
            shows_place = numbered or problem.locations is not None
            lines = [Line(shortened(place, width, SMALL_SIZE), SMALL_SIZE, MUTED)] * shows_place
            if names:
                kind = "moves" if moving[0] else "fixed" if items[0] in fixed else kind
                lines += map(Line, wrapped(names[0], width))
        more = f" and {len(items) - len(names):,} more" * (len(items) > len(names))
        contents.append((kind, lines, f"{place}: {', '.join(names) or 'unused'}{more}"))
    return contents


def _listed(names: list[str], moving: np.ndarray, width: float, labelled: bool) -> list[Line]:
    """A line for each item, marked if it moves, or as many as fit."""
    count = len(moving)
    if count > _MOST_LINES and not labelled:
        return [Line(counted(count, "item"))]
    shown = count if count <= _MOST_LINES else _MOST_LINES - 1
    lines = [
        Line(f"• {shortened(name, width)}", colour=MOVED_INK)
        if moves
        else Line(shortened(name, width))
        for name, moves in zip(names[:shown], moving, strict=False)
    ]
    return lines + [Line(f"and {count - shown:,} more", SMALL_SIZE, MUTED)] * (shown < count)
