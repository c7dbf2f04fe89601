"""The heaviest flows between locations, as curves from the edge of one box to that of another."""

from dataclasses import dataclass

import numpy as np

from qaprs._present.flows import Floats

_MOST_ARROWS = 25
_BOWS = (0, 0.5, -0.5, 1, -1, 1.3, -1.3)


@dataclass(frozen=True)
class Arrow:
    """
    Attributes:
        start, end: The locations, with the greater flow leaving `start`.
        amount: The flow in both directions together.
        weight: Its size beside the heaviest, up to 1.
        line: Points along the curve.
        heads: A triangle at each end that receives a flow. Symmetric flows have none.
    """

    start: int
    end: int
    amount: float
    weight: float
    line: Floats
    heads: list[Floats]

    @property
    def width(self) -> float:
        return _width(self.weight)

    @property
    def opacity(self) -> float:
        return 0.45 + 0.45 * self.weight


def arrows(flow: Floats, centres: Floats, box: Floats) -> list[Arrow]:
    """Lightest first, so that the heaviest are drawn on top."""
    directed = not np.allclose(flow, flow.T, atol=0)
    sizes = np.triu(np.abs(flow) + np.abs(flow.T), 1)
    heaviest = np.argsort(-sizes, axis=None, kind="stable")[:_MOST_ARROWS]
    drawn = []
    for start, end in (divmod(pair, len(flow)) for pair in heaviest[::-1].tolist()):
        if not sizes[start, end]:
            continue
        weight = float(sizes[start, end] / sizes.max())
        if abs(flow[end, start]) > abs(flow[start, end]):
            start, end = end, start
        line, heads = _curve(centres[start], centres[end], centres, box), []
        for amount in (flow[start, end], flow[end, start]):
            if directed and amount:
                line, head = _headed(line, _width(weight))
                heads.append(head)
            line = line[::-1]
        line = line[np.linspace(0, len(line) - 1, min(len(line), 20)).round().astype(np.int64)]
        amount = float(flow[start, end] + flow[end, start])
        drawn.append(Arrow(start, end, amount, weight, line, heads))
    return drawn


def _width(weight: float) -> float:
    return 1 + 4 * weight


def _curve(start: Floats, end: Floats, centres: Floats, box: Floats) -> Floats:
    """Bowed as little as will keep most of it clear of the boxes that it passes."""
    along = end - start
    length = float(np.hypot(*along))
    across = np.array([along[1], -along[0]]) / length
    beside = min(float(np.abs(across) @ box) / 2 + 9, length / 2.5)

    def bowed(bow: float, points: int) -> Floats:
        at = np.linspace(0, 1, points)[:, None]
        line: Floats = start + at * along + 4 * at * (1 - at) * bow * beside * across
        outside = [(np.abs(line - centre) > box / 2 + 1).any(axis=1) for centre in (start, end)]
        return line[outside[0] & outside[1]]

    def badness(bow: float) -> float:
        hidden = (np.abs(bowed(bow, 50)[:, None] - centres) < box / 2).all(axis=2)
        return float(hidden.sum()) + 2 * abs(bow)

    return bowed(min(_BOWS, key=badness), max(40, int(length)))


def _headed(line: Floats, width: float) -> tuple[Floats, Floats]:
    """The line cut short, and a triangle in place of its end."""
    tip = line[-1]
    from_tip = np.hypot(*(line - tip).T)
    kept = line[from_tip >= min(5.5 + 1.3 * width, 0.6 * from_tip.max())]
    along = tip - kept[-1]
    across = np.array([along[1], -along[0]]) / (np.hypot(*along) or 1) * (2.6 + 0.8 * width)
    return kept, np.array([tip, kept[-1] + across, kept[-1] - across])
