"""Where to draw a network. Users give coordinates for locations, and none for junctions."""

import heapq
import math
import re
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from qaprs._present.drawing.embedding import embed
from qaprs._present.flows import Floats, Indices
from qaprs._present.wording import printable
from qaprs._problem import Network

MOST_LINKS = 50_000
_ROUNDS, _MOST_ANCHORS = 300, 6
_BETWEEN_FLOORS = re.compile("lift|stair|elevator|escalator|ramp|hoist", re.IGNORECASE)


@dataclass(frozen=True)
class Paths:
    """
    Attributes:
        points, panels: Those of each node.
        links: The two nodes of each link that stays on its floor.
        one_way: Which of those have no link back.
        lifts: The name of each node from which a link leads to another floor.
        junctions: The names of the other nodes at which links meet, and no location is.
        stretch: The length of a link over that of its drawing, if that is the same for most.
    """

    points: Floats
    panels: Indices
    links: Indices
    one_way: np.ndarray
    lifts: dict[int, str]
    junctions: dict[int, str]
    stretch: float | None


class _Graph:
    """The network with its links running both ways."""

    def __init__(self, network: Network) -> None:
        self.neighbours: list[list[tuple[int, float]]] = [[] for _ in network._nodes]
        ends = network._tails.tolist(), network._heads.tolist(), network._lengths.tolist()
        for tail, head, length in zip(*ends, strict=True):
            self.neighbours[tail].append((head, length))
            self.neighbours[head].append((tail, length))

    def search(self, sources: list[int]) -> dict[int, tuple[float, int]]:
        """Dijkstra's: each node's distance and the source that is nearest, nearest first."""
        found: dict[int, tuple[float, int]] = {}
        # The flag puts a source ahead of any link of no length that leads to it.
        heap = [(0.0, False, source, source) for source in sorted(sources)]
        while heap:
            distance, _, node, source = heapq.heappop(heap)
            if node not in found:
                found[node] = distance, source
                for other, length in self.neighbours[node]:
                    if other not in found:
                        heapq.heappush(heap, (distance + length, True, other, source))
        return found

    def distances(self, nodes: list[int], origin: int) -> Floats:
        found = self.search([nodes[origin]])
        return np.array([found[node][0] for node in nodes])


def lay_out(network: Network, points: Floats | None, panels: Indices) -> Paths:
    """`points` and `panels` are those of the locations."""
    graph, count, node_of = _Graph(network), len(network._nodes), network._node_of
    floors = np.full(count, -1)
    floors[node_of] = panels
    # A junction is on the floor of the nearest location. One that leads to none is left out.
    nearest = graph.search(np.unique(node_of).tolist())
    floors[list(nearest)] = floors[[source for _, source in nearest.values()]]
    ends = np.column_stack([network._tails, network._heads])
    level = (floors[ends[:, 0]] == floors[ends[:, 1]]) & (floors[ends[:, 0]] >= 0)
    level &= ends[:, 0] != ends[:, 1]
    links, lengths = ends[level], network._lengths[level].astype(np.float64)
    spots = np.zeros((count, 2))
    if points is None:
        for floor in np.unique(floors[node_of]).tolist():
            nodes = np.flatnonzero(floors == floor).tolist()
            spots[nodes] = embed(len(nodes), partial(graph.distances, nodes))[0]
    else:
        crowd = np.bincount(node_of, minlength=count)
        np.add.at(spots, node_of, points / crowd[node_of, None])
        _place_junctions(spots, crowd > 0, graph, nearest, floors, links, lengths)
    forth, back = links @ (count, 1), links @ (1, count)
    one_way = network.directed & ~np.isin(forth, back)
    lifts = _lifts(network, ends[floors[ends[:, 0]] != floors[ends[:, 1]]])
    meeting = np.flatnonzero(np.bincount(links.ravel()) > 2)
    others = np.setdiff1d(meeting, np.r_[node_of, list(lifts)]).tolist()
    junctions = {node: printable(network._nodes[node]) for node in others}
    return Paths(spots, floors, links, one_way, lifts, junctions, _stretch(spots, links, lengths))


def _lifts(network: Network, links: Indices) -> dict[int, str]:
    names = {}
    for pair in links.tolist():
        texts = [printable(network._nodes[node]) for node in pair]
        for node, own, other in zip(pair, texts, texts[::-1], strict=True):
            borrows = _BETWEEN_FLOORS.search(other) and not _BETWEEN_FLOORS.search(own)
            names[node] = other if borrows else own
    return names


def _stretch(spots: Floats, links: Indices, lengths: Floats) -> float | None:
    drawn = np.hypot(*(spots[links[:, 0]] - spots[links[:, 1]]).T)
    ratios = lengths[drawn > 0] / drawn[drawn > 0]
    if not len(ratios) or not (usual := float(np.median(ratios))):
        return None
    usual = 1.0 if abs(usual - 1) < 0.05 else usual
    return usual if np.mean(np.abs(ratios / usual - 1) < 0.2) >= 0.5 else None


def _place_junctions(
    spots: Floats,
    known: np.ndarray,
    graph: _Graph,
    nearest: dict[int, tuple[float, int]],
    floors: Indices,
    links: Indices,
    lengths: Floats,
) -> None:
    """Each starts between its neighbours or in line with them. Its links then act as springs."""
    between_known = known[links].all(axis=1)
    stretch = _stretch(spots, links[between_known], lengths[between_known]) or 1.0
    plane, placed = spots @ np.array([1, 1j]), known.copy()
    middle = plane[known].mean()

    def settled(node: int) -> list[tuple[int, float]]:
        around = graph.neighbours[node]
        return [(one, far) for one, far in around if placed[one] and floors[one] == floors[node]]

    def onward(anchor: int, length: float) -> complex:
        behind = [one for one, _ in settled(anchor)]
        way = plane[anchor] - np.mean(plane[behind]) if behind else middle - plane[anchor]
        return complex(plane[anchor] + length * (way / abs(way) if way else 1j))

    for node in (node for node in nearest if not known[node]):
        anchors = dict(settled(node)[:_MOST_ANCHORS]) or {nearest[node][1]: 0.0}
        ends, reaches = plane[list(anchors)], np.array([*anchors.values()]) / stretch
        between = [(first + second) / 2 for first, second in combinations(ends, 2)]
        choices = np.array([ends.mean(), *between, *map(onward, anchors, reaches)])
        misfits = np.abs(np.abs(choices[:, None] - ends) - reaches).sum(axis=1)
        plane[node], placed[node] = choices[misfits.argmin()], True

    loose = ~between_known
    here, there = np.concatenate([links[loose], links[loose, ::-1]]).T
    rest = np.tile(lengths[loose] / stretch, 2)
    degree = np.bincount(here, minlength=len(plane))
    free = ~known & (degree > 0)
    for _ in range(min(_ROUNDS, math.ceil(3e6 / (len(here) + len(plane))))):
        away = plane[here] - plane[there]
        wanted = plane[there] + rest * away / np.maximum(np.abs(away), 1e-300)
        total = np.zeros_like(plane)
        np.add.at(total, here, wanted)
        plane[free] += 0.8 * (total[free] / degree[free] - plane[free])
    spots[~known] = np.column_stack([plane.real, plane.imag])[~known]
