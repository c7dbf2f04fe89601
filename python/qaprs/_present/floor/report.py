"""What there is to say of a floor plan, for the terminal, the page and the workbook alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from qaprs import _io
from qaprs._errors import InputError
from qaprs._floors import FloorResult
from qaprs._present.flows import Floats
from qaprs._present.summary import Style
from qaprs._present.table import Cell, Percent, Table
from qaprs._present.wording import percent_of, printable
from qaprs._problem import FloorProblem


class Layout(NamedTuple):
    """`pieces` has, for each room, the rectangles that are left of its own."""

    title: str
    rectangles: Floats
    pieces: list[Floats]
    areas: Floats
    centres: Floats
    cost: float


@dataclass(frozen=True)
class Report:
    problem: FloorProblem
    result: FloorResult
    style: Style

    def __post_init__(self) -> None:
        if not isinstance(self.result, FloorResult) or len(self.result.rectangles) != len(
            self.names
        ):
            raise InputError("the result must be one that `solve` gave for this floor problem")
        if self.style.colour_by is not None:
            raise InputError("a floor's rooms have no columns to colour by; leave that option out")

    @cached_property
    def names(self) -> list[str]:
        return list(map(printable, self.problem.rooms))

    @property
    def title(self) -> str:
        named = f"Floor plan: {self.problem.name}" if self.problem.name else "Floor plan"
        return printable(self.style.title or named)

    @property
    def unit(self) -> str:
        return printable(self.style.unit or "")

    @property
    def warnings(self) -> list[str]:
        return [*self.problem._notices, *vars(self.result).get("_notices", ())]

    @property
    def readings(self) -> list[str]:
        return [reading.sentence() for reading in _io.readings(self.problem)]

    def layout(self, title: str, rectangles: Floats) -> Layout:
        pieces, areas, centres = zip(
            *self.problem._model.footprints(rectangles.tolist()), strict=True
        )
        shaped = [np.array(own).reshape(-1, 4) for own in pieces]
        # Rounding may leave a sliver beyond a wall.
        shaped = [
            own[own[:, 2] * own[:, 3] > 1e-6 * area]
            for own, area in zip(shaped, areas, strict=True)
        ]
        return Layout(
            title,
            rectangles,
            shaped,
            np.array(areas),
            np.array(centres),
            self.problem.cost(rectangles),
        )

    @cached_property
    def before(self) -> Layout | None:
        start = vars(self.result).get("_initial")
        return None if start is None else self.layout("Today", start)

    @cached_property
    def after(self) -> Layout:
        return self.layout("This plan", self.result.rectangles)

    @cached_property
    def alternatives(self) -> list[Layout]:
        others = cast(Any, self.result.alternatives)[1:]
        return [
            self.layout(f"Alternative {at}", each.rectangles) for at, each in enumerate(others, 2)
        ]

    @property
    def saving(self) -> tuple[float, float | None]:
        """Against today's layout, and in percent of its cost."""
        before = self.before.cost if self.before else self.after.cost
        saving = 0.0 if math.isclose(before, self.after.cost) else before - self.after.cost
        return saving, percent_of(saving, before)

    @property
    def spare(self) -> float:
        spare = self.problem.floor_area - float(self.problem.areas.sum())
        return spare if spare > 1e-9 * self.problem.floor_area else 0.0

    @cached_property
    def flows(self) -> tuple[Any, Floats]:
        """Pairs of rooms, and their flows both ways together, the heaviest first."""
        tails, heads, amounts = self.problem._flow
        pairs, own = np.unique(
            np.sort(np.column_stack([tails, heads])), axis=0, return_inverse=True
        )
        sums = np.bincount(own.ravel(), amounts, len(pairs)) * (pairs[:, 0] != pairs[:, 1])
        order = np.argsort(-np.abs(sums), kind="stable")[: np.count_nonzero(sums)]
        return pairs[order], sums[order]

    def distances(self, layout: Layout, pairs: Any) -> Floats:
        ways = layout.centres[pairs[:, 0]] - layout.centres[pairs[:, 1]]
        found: Floats = np.linalg.norm(
            ways, 1 if self.problem._metric == "manhattan" else 2, axis=1
        )
        return found

    def room_table(self, layout: Layout | None = None, names: Sequence[str] = ()) -> Table:
        """With `names` it is for a workbook, and keeps enough digits to be read back."""
        layout, problem = layout or self.after, self.problem
        rows: list[Sequence[Cell]] = []
        digits = (12 if names else 3) - math.floor(math.log10(layout.rectangles[:, 2:].max() or 1))
        for at in (
            np.argsort(layout.rectangles[:, 0]).tolist()
            if problem._is_row
            else range(len(self.names))
        ):
            kind = "fixed" if layout.areas[at] else "door"
            marks = [kind] * (at in problem._fixed) + ["at a wall"] * (at in problem._at_wall)
            sides = [round(side, max(digits, 0)) + 0.0 for side in layout.rectangles[at].tolist()]
            area = None if problem._is_row else float(layout.areas[at])
            rows.append([(names or self.names)[at], *sides, area, ", ".join(marks) or None])
        title = "Layout" if layout is self.after else layout.title
        note = "x and y are those of the corner where both are least."
        return Table.of(
            title, ["Room", "x", "y", "Width", "Height", "Area", "Note"], rows, len(rows), note
        )

    def flow_table(self, most: int) -> Table:
        pairs, flows = self.flows
        after = self.distances(self.after, pairs)
        before = self.distances(self.before, pairs).tolist() if self.before else [None] * len(pairs)
        rows = []
        for at in np.argsort(-flows * after, kind="stable")[:most].tolist():
            cost = float(flows[at] * after[at])
            share = Percent(percent_of(cost, self.after.cost) or 0)
            ends = (self.names[room] for room in pairs[at])
            rows.append([*ends, float(flows[at]), float(after[at]), cost, share, before[at]])
        headings = ["Between", "And", "Flow", "Distance", "Cost", "Share", "Distance before"]
        return Table.of(
            "Flows that cost most", headings, rows, most, "Flows count both ways together."
        )

    def rule_table(self) -> Table:
        rows = []
        for two, least, most in self.problem._spacings:
            rule = f"at least {least:g} from" if least else f"at most {most:g} from"
            apart = [
                each and float(self.distances(each, np.array([two]))[0])
                for each in (self.after, self.before)
            ]
            rows.append([self.names[two[0]], rule, self.names[two[1]], *apart])
        return Table.of(
            "Rules", ["Room", "Rule", "With", "Distance", "Distance before"], rows, len(rows)
        )

    def alternative_table(self) -> Table:
        rows: list[Sequence[Cell]] = [
            [
                each.title,
                each.cost,
                Percent(percent_of(each.cost - self.after.cost, self.after.cost) or 0),
            ]
            for each in self.alternatives
        ]
        return Table.of("Alternatives", ["Layout", "Cost", "Above this plan"], rows, len(rows))
