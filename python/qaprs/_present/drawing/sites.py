"""Where to draw each location: by its coordinates, its place in a machine, or its distances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qaprs._present.drawing.embedding import embed
from qaprs._present.flows import Floats, Indices
from qaprs._present.wording import number_text
from qaprs._problem import Grid, Hierarchy, Problem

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
        faithful: Whether locations that are drawn close together are close together.
    """

    points: Floats
    panels: Indices
    titles: Sequence[str] = ("",)
    note: str = ""
    measured: bool = False
    faithful: bool = True


def sites_of(problem: Problem) -> Sites:
    space = problem._space
    is_flat_grid = isinstance(space, Grid) and len(space.shape) == 2 and min(space.shape) > 1
    if isinstance(space, Grid) and not is_flat_grid and problem._coordinates is None:
        return _grid(space.shape, space.wrap)
    if problem.coordinates is not None:
        return _floors(problem.coordinates, problem._heights)
    if isinstance(space, Hierarchy):
        return _hierarchy(space.counts)
    points, error = embed(problem)
    note = "The locations have no coordinates, so they are placed by their distances"
    if error > _FAITHFUL_ERROR:
        note += ", which a flat drawing can show only roughly"
    return Sites(
        points, np.zeros(problem.n, np.int64), note=f"{note}.", faithful=error <= _FAITHFUL_ERROR
    )


def columns_for(count: int, width: float, height: float) -> int:
    """How many of `count` blocks to put in a row, for a whole that is about square."""
    ideal = min(count, max(1.0, math.sqrt(count * height / width)))
    near = range(math.ceil(ideal / 1.5), math.floor(ideal * 1.5) + 1)
    even = [columns for columns in near if count % columns == 0]
    return min(even, key=lambda columns: abs(columns - ideal - 0.1), default=round(ideal))


def _floors(points: Floats, heights: Floats | None) -> Sites:
    one_panel = np.zeros(len(points), np.int64)
    if heights is None:
        return Sites(points, one_panel, measured=True)
    depths, panels = np.unique(-heights, return_inverse=True)
    if len(depths) == 1:
        return Sites(points, one_panel, measured=True)
    if len(depths) > min(_MOST_FLOORS, max(3, len(points) // 2)):
        return Sites(points, one_panel, note="Seen from above.", measured=True)
    titles = [f"Floor at {number_text(-depth)}" for depth in depths.tolist()]
    return Sites(points, panels, titles, measured=True)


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
    return Sites(np.column_stack([across, -down]).astype(float), panels, titles, " ".join(notes))


def _hierarchy(counts: Sequence[int]) -> Sites:
    """Blocks within blocks, with a panel for each of the outermost."""
    n = math.prod(counts)
    levels = [count for count in counts if count > 1]
    groups = levels.pop() if len(levels) > 1 else 1
    panels, within = np.divmod(np.arange(n), n // groups)
    points, block, gap = np.zeros((n, 2)), np.ones(2), 0.0
    for count in levels:
        within, member = np.divmod(within, count)
        columns = columns_for(count, *block)
        down, across = np.divmod(member, columns)
        points += np.column_stack([across, -down]) * (block + gap)
        block = (block + gap) * (columns, math.ceil(count / columns)) - gap
        gap = 1.0 if n > MOST_BOXES else 0.3
    if groups == 1:
        return Sites(points, panels)
    titles = [f"Group {group}" for group in range(groups)]
    return Sites(points, panels, titles, "Each panel is one of the hierarchy's outermost groups.")
