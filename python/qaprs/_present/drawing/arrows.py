"""Curves from the edge of one box to that of another: solid for flows, dashed for moves."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qaprs._present.drawing import scene as look
from qaprs._present.drawing.scene import Figure, Lines, Rectangle, Shape, Text, around
from qaprs._present.flows import Floats, Indices
from qaprs._present.summary import Summary
from qaprs._present.wording import number_text

_MOST_MOVES, _BUSIEST_MOVES, _MOST_FLOWS = 30, 15, 25
_BOWS = (0, 0.5, -0.5, 1, -1, 1.3, -1.3)
# To one side only, so that the two arrows of a swap do not meet.
_MOVE_BOWS = (0.4, 0.7, 1, 1.3)


def flow_arrows(
    summary: Summary, layouts: Sequence[Indices], centres: Floats, box: Floats
) -> list[list[Figure]]:
    """For each layout, with widths that can be compared."""
    problem = summary.problem
    if problem._groups is not None and problem.depot is None and summary.shared:
        # Every group that is split would join all its locations. A table says it better.
        return [[] for _ in layouts]
    flows = [summary.traffic.between_locations(layout) for layout in layouts]
    most = max(np.triu(np.abs(flow) + np.abs(flow.T), 1).max() for flow in flows)
    return [_heaviest(summary, flow, most, centres, box) for flow in flows]


def _heaviest(
    summary: Summary, flow: Floats, most: float, centres: Floats, box: Floats
) -> list[Figure]:
    """Counting both directions, with the heaviest on top. Symmetric flows have no heads."""
    directed = not np.allclose(flow, flow.T, atol=0)
    sizes = np.triu(np.abs(flow) + np.abs(flow.T), 1)
    heaviest = np.argsort(-sizes, axis=None, kind="stable")[:_MOST_FLOWS]
    drawn = []
    for start, end in (divmod(pair, len(flow)) for pair in heaviest[::-1].tolist()):
        if not sizes[start, end]:
            continue
        weight = float(sizes[start, end] / most)
        if abs(flow[end, start]) > abs(flow[start, end]):
            start, end = end, start
        line, heads = _curve(centres[start], centres[end], centres, box, _BOWS), []
        for amount in (flow[start, end], flow[end, start]):
            if directed and amount:
                line, head = _headed(line, 1 + 4 * weight)
                heads.append(head)
            line = line[::-1]
        total = float(flow[start, end] + flow[end, start])
        colour, opacity = look.NEGATIVE if total < 0 else look.POSITIVE, 0.35 + 0.5 * weight
        shapes = [Lines([_thinned(line)], colour, 1 + 4 * weight, opacity=opacity)]
        shapes += [Lines(heads, colour, opacity=opacity)] * bool(heads)
        tip = f"{summary.location(start)} and {summary.location(end)}: {number_text(total)}"
        drawn.append(Figure("negative flow" if total < 0 else "flow", shapes, tip))
    return drawn


def move_arrows(
    summary: Summary, items: Sequence[int], centres: Floats, box: Floats, tags: Sequence[Figure]
) -> list[Figure]:
    """Each bears the number of the step that brings its item to its place, clear of the `tags`."""
    assert summary.start is not None
    numbers = {step.item: number for number, step in enumerate(summary.steps, 1)}
    routes = defaultdict(list)
    for item in sorted(items, key=lambda item: numbers.get(item, 0)):
        routes[summary.start[item], summary.layout[item]].append(item)
    obstacles = centres if len(centres) <= 400 else centres[:0]
    curves = {
        (source, target): _headed(
            _curve(centres[source], centres[target], obstacles, box, _MOVE_BOWS), 2.5
        )
        for source, target in routes
        if np.hypot(*(centres[source] - centres[target])) >= 1
    }
    arrows, badges = [], []
    taken = np.array([head.mean(axis=0) for _, head in curves.values()])
    shown = (shape for one in tags for shape in one.shapes)
    frames = np.array([shape.frame for shape in shown if isinstance(shape, Rectangle)]).reshape(
        -1, 4
    )
    for (source, target), (line, head) in curves.items():
        moved = routes[source, target]
        shapes = [Lines([_thinned(line)], look.MOVE, 1.8, dashed=True), Lines([head], look.MOVE)]
        names = ", ".join(map(summary.item, moved))
        tip = f"{names}: from {summary.location(source)} to {summary.location(target)}"
        arrows.append(Figure("move", shapes, tip))
        if numbers:
            spot = _clearest(line, obstacles, box, taken, frames)
            taken = np.vstack([taken, spot])
            text = ", ".join(str(numbers[item]) for item in moved[:3]) + "…" * (len(moved) > 3)
            badges.append(Figure("step", _badge(spot, text), tip))
    return [*arrows, *tags, *badges]


def _badge(spot: Floats, text: str) -> list[Shape]:
    frame = around(spot, np.array([9 + 7.0 * len(text), 16]))
    number = Text(spot[0], spot[1], text, look.SMALL_SIZE, "#ffffff", bold=True)
    return [Rectangle(frame, look.MOVE, "#ffffff", radius=8), number]


def _clearest(line: Floats, centres: Floats, box: Floats, taken: Floats, tags: Floats) -> Floats:
    """A point on or beside a line, near its middle, that hides no box, tag, badge or head."""
    along = line[-1] - line[0]
    aside = 15 * along[::-1] * (1, -1) / (np.hypot(*along) or 1)
    spots = np.vstack([line, *(line + side * aside for side in (1, -1, 2, -2))])
    on_box = (np.abs(spots[:, None] - centres) < box / 2 + 6).all(axis=2).sum(axis=1)
    hiding = (np.abs(spots[:, None] - taken) < (22, 15)).all(axis=2).sum(axis=1)
    off_middle = np.abs(np.linspace(-0.5, 0.5, len(line)))
    from_tags = np.abs(spots[:, None] - tags[:, :2] - tags[:, 2:] / 2) - tags[:, 2:] / 2
    on_tag = (from_tags < (16, 9)).all(axis=2).sum(axis=1)
    astray = np.add.outer([0, 1.2, 1.2, 5, 5], off_middle).ravel()
    badness = 20 * on_tag + 3 * hiding + on_box + astray
    return np.asarray(spots[badness.argmin()])


def _curve(
    start: Floats, end: Floats, centres: Floats, box: Floats, bows: Sequence[float]
) -> Floats:
    """Bowed as little as will keep most of it clear of the boxes that it passes."""
    along = end - start
    length = float(np.hypot(*along))
    across = np.array([along[1], -along[0]]) / length
    beside = min(max(float(np.abs(across) @ box) / 2 + 9, length / 12), length / 2.5)

    def bowed(bow: float, points: int) -> Floats:
        at = np.linspace(0, 1, points)[:, None]
        line: Floats = start + at * along + 4 * at * (1 - at) * bow * beside * across
        outside = [(np.abs(line - centre) > box / 2 + 1).any(axis=1) for centre in (start, end)]
        between = line[outside[0] & outside[1]]
        return between if len(between) > 2 else line

    def badness(bow: float) -> float:
        hidden = (np.abs(bowed(bow, 50)[:, None] - centres) < box / 2).all(axis=2)
        return float(hidden.sum()) + 2 * abs(bow)

    return bowed(min(bows, key=badness), max(40, int(length)))


def _thinned(line: Floats) -> Floats:
    return line[np.linspace(0, len(line) - 1, min(len(line), 20)).round().astype(np.int64)]


def _headed(line: Floats, width: float) -> tuple[Floats, Floats]:
    """The line cut short, and a triangle in place of its end."""
    tip = line[-1]
    from_tip = np.hypot(*(line - tip).T)
    kept = line[from_tip >= min(5.5 + 1.3 * width, 0.6 * from_tip.max())]
    along = tip - kept[-1]
    across = np.array([along[1], -along[0]]) / (np.hypot(*along) or 1) * (2.6 + 0.8 * width)
    return kept, np.array([tip, kept[-1] + across, kept[-1] - across])


def moves_to_draw(summary: Summary) -> tuple[list[int], list[str]]:
    """The items with the most flow, if there are too many to draw, and then a note."""
    moving = np.flatnonzero(summary.moving)
    if len(moving) <= _MOST_MOVES:
        return moving.tolist(), []
    picks = summary.picks
    weights = summary.traffic.reach(summary.layout)[1][summary.layout] if picks is None else picks
    busiest = moving[np.argsort(-weights[moving], kind="stable")[:_BUSIEST_MOVES]]
    which = "busiest" if picks is None else "most picked"
    return busiest.tolist(), [
        f"Of the {len(moving):,} moves, the {len(busiest)} {which} are drawn."
    ]
