"""Where to draw each location: by its coordinates, its place in a machine, or its distances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from qaprs._present.drawing.embedding import embed
from qaprs._present.drawing.paths import MOST_LINKS, Paths, lay_out
from qaprs._present.flows import Floats, Indices
from qaprs._present.occupancy import classes, values_named
from qaprs._present.wording import number_text
from qaprs._problem import Grid, Hierarchy, Network, Points, Problem

MOST_BOXES = 400
_MOST_FLOORS = 64
_LONGEST_ROW = 12
_FAITHFUL_ERROR = 0.25


@dataclass(frozen=True)
class Sites:
    """
    Attributes:
        points: Each location's x and y within its panel, with y upwards.
        panels: Each location's panel.
        titles: Each panel's title.
        note: What a reader must know about the arrangement.
        measured: Whether the points are the user's own coordinates.
        stretch: The distance for one unit of those, where that is known.
        lattice: Whether the points only count rows and columns, so that either may be stretched.
        interchangeable: Whether all are equally far apart, so that any arrangement is right.
        faithful: Whether locations that are drawn close together are close together.
        paths: The network, if there is one.
    """

    points: Floats
    panels: Indices
    titles: Sequence[str] = ("",)
    note: str = ""
    measured: bool = False
    stretch: float | None = None
    lattice: bool = False
    interchangeable: bool = False
    faithful: bool = True
    paths: Paths | None = None

    @cached_property
    def bays(self) -> Indices:
        """A number for each location, which it shares with all that are at the same point."""
        keys = np.vstack([self.points.T, self.panels])
        order = np.lexsort(keys)
        bays = np.zeros(len(order), np.int64)
        bays[order[1:]] = np.cumsum(np.diff(keys[:, order]).any(axis=0))
        return bays

    @cached_property
    def pitch(self) -> Floats:
        """The width and height that each bay has to itself."""
        if self.lattice:
            return np.ones(2)
        first = np.unique(self.bays, return_index=True)[1]
        points, panels, pitch = self.points[first], self.panels[first], np.zeros(2)
        spans = np.ptp(points, axis=0)
        for axis in (0, 1):
            order = np.lexsort([points[:, axis], points[:, 1 - axis], panels])
            steps = np.diff(points[order], axis=0)
            in_line = steps[(steps[:, 1 - axis] == 0) & (np.diff(panels[order]) == 0), axis]
            if len(in_line) > len(points) / 4:
                pitch[axis] = np.quantile(in_line, 0.1)
        if pitch.any():
            least = pitch[pitch > 0].min()
            return np.asarray(np.clip(pitch, least, 6 * least))
        # Scattered points get squares that seldom overlap.
        each = len(points) / len(self.titles)
        return np.full(2, 0.7 * max(math.sqrt(spans.prod() / each), spans.max() / each) or 1.0)

    @property
    def extent(self) -> Floats:
        """The least x and y of all that is drawn, and the greatest."""
        points = self.points
        if self.paths:
            points = np.concatenate([points, self.paths.points[self.paths.panels >= 0]])
        return np.array([points.min(axis=0), points.max(axis=0)])

    def turned(self) -> "Sites":
        """By a quarter, clockwise."""
        paths = self.paths and replace(self.paths, points=self.paths.points[:, ::-1] * (1, -1))
        return replace(self, points=self.points[:, ::-1] * (1, -1), paths=paths)


def sites_of(problem: Problem) -> Sites:
    space, points = problem._space, problem.coordinates
    if problem._coordinates is None and isinstance(space, Grid):
        return _grid(space.shape, space.wrap)
    hosts = values_named(problem.location_attributes, "host")
    if points is None and hosts is not None and not isinstance(space, Network):
        return _hosts(*classes(hosts))
    if points is None and isinstance(space, Hierarchy):
        return _hierarchy(space.counts)
    panels, titles, note = _floors(problem)
    paths = None
    if isinstance(space, Network) and max(len(space._tails), len(space._nodes)) <= MOST_LINKS:
        paths = lay_out(space, points, panels)
    elif isinstance(space, Network):
        note += " The network has too many links to draw."
    if points is not None:
        if isinstance(space, Points) and space.metric == "haversine":
            # Kilometres east and north, which is near enough for anything less than a continent.
            points = 111.2 * points * (math.cos(math.radians(points[:, 1].mean())), 1)
        stretch = paths.stretch if paths else _stretch(problem, points, panels)
        return Sites(points, panels, titles, note.strip(), True, stretch, paths=paths)
    if len(titles) == 1 and not paths and 2 < problem.n <= MOST_BOXES:
        apart = problem._between(*np.nonzero(1 - np.eye(problem.n)))
        if apart.min() == apart.max():
            return _in_rows(problem.n)
    note += " The locations have no coordinates, so they are placed by "
    if isinstance(space, Network) and paths:
        note += "the network's links. The true plan may be turned or mirrored."
        return Sites(paths.points[space._node_of], panels, titles, note.strip(), paths=paths)
    points, error = np.zeros((problem.n, 2)), 0.0
    for panel in range(len(titles)):
        places = np.flatnonzero(panels == panel)
        points[places], own = embed(len(places), partial(_distances, problem, places))
        error = max(error, own)
    faithful = error <= _FAITHFUL_ERROR
    note += "their distances" + ", which a flat drawing can show only roughly" * (not faithful)
    return Sites(points, panels, titles, f"{note.strip()}.", faithful=faithful)


def _distances(problem: Problem, places: Indices, origin: int) -> Floats:
    there, back = problem._between(places[origin], places), problem._between(places, places[origin])
    return np.asarray(there / 2 + back / 2)


def _stretch(problem: Problem, points: Floats, panels: Indices) -> float | None:
    """1 if the coordinates are plainly in the unit of the distances."""
    others = np.flatnonzero(panels == panels[0])[:2000]
    straight = np.hypot(*(points[others] - points[0]).T)
    ratios = problem._between(0, others)[straight > 0] / straight[straight > 0]
    return 1.0 if len(ratios) and 0.9 < np.median(ratios) < 2 else None


def columns_for(count: int, width: float, height: float) -> int:
    """How many of `count` blocks to put in a row, for a whole that is about square."""
    ideal = min(count, max(1.0, math.sqrt(count * height / width)))
    near = range(math.ceil(ideal / 1.5), math.floor(ideal * 1.5) + 1)
    even = [columns for columns in near if count % columns == 0]
    return min(even, key=lambda columns: abs(columns - ideal - 0.1), default=round(ideal))


def _floors(problem: Problem) -> tuple[Indices, list[str], str]:
    """Each location's panel, the panels' titles with the top floor first, and a note."""
    given, heights = values_named(problem.location_attributes, "floor"), problem._heights
    names, codes = ([], np.zeros(problem.n, np.int64)) if given is None else classes(given)
    # By name, the basement and the ground floor would come above the numbered ones.
    sunk = [{"b": 2, "g": 1}.get(name[:1].lower(), 0) * len(names) for name in [*names, ""]]
    levels = codes - np.array(sunk)[codes] if heights is None or not np.ptp(heights) else heights
    depths, first, panels = np.unique(-levels, return_index=True, return_inverse=True)
    if len(depths) == 1:
        return panels, [""], ""
    if len(depths) > min(_MOST_FLOORS, problem.n if names else max(3, problem.n // 2)):
        return np.zeros(problem.n, np.int64), [""], "Seen from above."
    if not names:
        return panels, [f"Floor at {number_text(-depth)}" for depth in depths.tolist()], ""
    titles = [names[code] if code >= 0 else "not given" for code in codes[first].tolist()]
    return panels, [one if "floor" in one.lower() else f"Floor {one}" for one in titles], ""


def _in_rows(n: int) -> Sites:
    down, across = np.divmod(np.arange(n), columns_for(n, 1, 1))
    points = np.column_stack([across, -down]) * 1.0
    return Sites(points, np.zeros(n, np.int64), lattice=True, interchangeable=True)


def _hosts(names: list[str], hosts: Indices) -> Sites:
    """A panel for each host, unless each is a single location."""
    n = len(hosts)
    if len(names) == n or hosts.min() < 0:
        return _in_rows(n)
    order = np.argsort(hosts, kind="stable")
    within = np.empty(n, np.int64)
    within[order] = np.arange(n) - np.searchsorted(hosts[order], hosts[order])
    down, across = np.divmod(within, columns_for(int(within.max()) + 1, 1, 1.5))
    points = np.column_stack([across, -down]) * 1.0
    return Sites(points, hosts, names, "Each panel is a host.", lattice=True)


def _grid(shape: Sequence[int], wrap: bool) -> Sites:
    n = math.prod(shape)
    sides = [side for side in shape if side > 1]
    *outer, rows, columns = [1] * (2 - len(sides)) + sides
    notes = ["Opposite edges are joined."] * wrap
    layer = rows * columns
    if rows == 1 and n > _LONGEST_ROW:
        columns = columns_for(n, 2 if n <= MOST_BOXES else 1, 1)
        notes = [f"The {'ring' if wrap else 'line'} is folded into rows of {columns:,}."]
    panels, within = np.divmod(np.arange(n), layer)
    down, across = np.divmod(within, columns)
    titles = [f"Layer {', '.join(map(str, at))}" for at in np.ndindex(*outer)] if outer else [""]
    if outer:
        notes.append(f"Each panel is a layer of {rows:,} by {columns:,}.")
    points = np.column_stack([across, down.max() - down]).astype(float)
    return Sites(points, panels, titles, " ".join(notes), lattice=True)


def _hierarchy(counts: Sequence[int]) -> Sites:
    """Blocks within blocks, with a panel for each of the outermost."""
    n = math.prod(counts)
    levels = [count for count in counts if count > 1]
    if len(levels) < 2:
        return _in_rows(n)
    groups = levels.pop()
    panels, within = np.divmod(np.arange(n), n // groups)
    points, block, gap = np.zeros((n, 2)), np.ones(2), 0.0
    for count in levels:
        within, member = np.divmod(within, count)
        columns = columns_for(count, *block)
        down, across = np.divmod(member, columns)
        points += np.column_stack([across, -down]) * (block + gap)
        block = (block + gap) * (columns, math.ceil(count / columns)) - gap
        gap = 1.0 if n > MOST_BOXES else 0.3
    titles = [f"Group {group}" for group in range(groups)]
    note = "Each panel is one of the hierarchy's outermost groups."
    return Sites(points, panels, titles, note, lattice=True)
