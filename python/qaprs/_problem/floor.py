"""Rooms of unequal area on a floor, or machines of unequal length in a row."""

import difflib
import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError, keeping_notices, notice
from qaprs._input import labelled, numbers, table
from qaprs._input.axis import Axis, finite_number, is_blank
from qaprs._input.wording import listing
from qaprs._problem import graphs, pairs

Rectangles: TypeAlias = NDArray[np.float64]

DEFAULT_ASPECT = 4.0
# A layout that a planner drew is rounded, so it may be off by this share of an area or a length.
DRAWN = 5e-3
# Stands for the outline of a row, which follows from the lengths.
_ROW = object()
_SIDES = ("x", "y", "width", "height")


class FloorProblem:
    """Give each room a rectangle, so that the sum of flow x distance between centres is least.

    A room is its rectangle, less whatever of that is outside the outline or blocked. What is left
    is in one piece, has the room's area, and is at least four fifths of the rectangle.

    Args:
        flow: As for `Problem`.
        areas: One for each room, in order or by label. Labels may add rooms that have no flow.
        outline: (width, height), or the corners of a polygon whose walls run along the axes.
        blocked: Rectangles, each (x, y, width, height), that no room can use.
        fixed: Rooms that stay, each with its rectangle. One of no size is a door.
        max_aspect: The most that a room's longer side may be, in shorter sides: one number, or one
            for each room. A room with neither this nor `min_side` has 4.
        min_side: The least that its shorter side may be, likewise.
        metric: manhattan or euclidean.
        at_wall: Rooms that must have a side on the outline.
        near: Rows of two rooms and the most that their centres may be apart.
        apart: Likewise, the least.
        rooms: Labels, if `flow` has none.
        name: For reports.

    Raises:
        InputError: If the data is bad, or plainly cannot be laid out.
    """

    __module__ = "qaprs"
    _notices: tuple[str, ...]

    @keeping_notices
    def __init__(
        self,
        flow: Any,
        areas: Any,
        outline: Any,
        blocked: Any = (),
        fixed: Any = None,
        max_aspect: Any = None,
        min_side: Any = None,
        metric: str = "manhattan",
        at_wall: Any = (),
        near: Any = (),
        apart: Any = (),
        *,
        rooms: Any = None,
        name: str | None = None,
    ) -> None:
        if metric not in ("manhattan", "euclidean"):
            raise InputError(f"on a floor the metric is manhattan or euclidean, not {metric!r}")
        if fixed is not None and not isinstance(fixed, Mapping):
            raise InputError("fixed must be a mapping from a room to (x, y, width, height)")
        self.name, self._metric, self._is_row = name, metric, outline is _ROW
        self._flow, self._rooms = _flows_among(flow, rooms, areas, fixed or {})
        axis, noun = self._rooms, "length" if self._is_row else "area"
        self._outline = None if self._is_row else _corners(outline)
        self._blocked = _rows(() if blocked is None else blocked, "blocked", 4, _native.MAX_BLOCKED)
        places = labelled.find_all(list(fixed or ()), axis, "fixed")
        self._fixed = {
            at: _rectangle(place, f"fixed, for {axis.name(at)}")
            for at, place in zip(places, (fixed or {}).values(), strict=True)
        }
        given = _for_each(areas, axis, f"{noun}s")
        if lacking := [
            at for at in np.flatnonzero(np.isnan(given)).tolist() if at not in self._fixed
        ]:
            flows = sum(
                np.abs(self._flow[2][np.isin(ends, lacking)]).sum() for ends in self._flow[:2]
            )
            cause = (
                f"{axis.names(lacking)}, with flows of {flows:g}" if flows else axis.names(lacking)
            )
            spelt = self._spelt_like(lacking[0], self._idle(~np.isnan(given)))
            raise InputError(f"there is no {noun} for {cause}{spelt}")
        needed = max(set(range(axis.size)) - set(self._fixed), default=-1) + 1
        aspects, sides = (
            _for_each(max_aspect, axis, "max_aspect", needed),
            _for_each(min_side, axis, "min_side", needed),
        )
        aspects = np.where(
            np.isnan(aspects), np.where(np.isnan(sides), DEFAULT_ASPECT, math.inf), aspects
        )
        self._needs = np.column_stack([np.nan_to_num(given), aspects, np.nan_to_num(sides)])
        walled = [at_wall] if isinstance(at_wall, str) else at_wall
        if walled is not None and not table.is_list(walled):
            raise InputError(f"at_wall must be a list of rooms, not {at_wall!r}")
        self._at_wall = set(
            labelled.find_all(list(() if walled is None else walled), axis, "at_wall")
        )
        self._spacings = [(two, 0.0, most) for two, most in _rules(near, axis, "near")]
        self._spacings += [(two, least, math.inf) for two, least in _rules(apart, axis, "apart")]
        self._build()
        self._note_doubts(given)

    @classmethod
    def row(
        cls, flow: Any, lengths: Any, *, rooms: Any = None, name: str | None = None
    ) -> "FloorProblem":
        """Machines side by side along the x axis, from 0. Their rectangles have a height of 1."""
        return cls(flow, lengths, _ROW, rooms=rooms, name=name)

    def _idle(self, among: NDArray[np.bool_]) -> list[int]:
        """Those that have no flow."""
        return [*np.setdiff1d(np.flatnonzero(among), np.concatenate(self._flow[:2])).tolist()]

    def _spelt_like(self, room: int, others: list[int]) -> str:
        names = {str(self._rooms.label(at)): at for at in others}
        close = difflib.get_close_matches(str(self._rooms.label(room)), names, 1, 0.75)
        return "".join(f"; is it the same as {self._rooms.name(names[each])}?" for each in close)

    def _note_doubts(self, given: NDArray[np.float64]) -> None:
        axis, areas = self._rooms, self.areas
        for at in self._fixed:
            if abs(areas[at] - given[at]) > 0.01 * given[at] > 0:
                notice(
                    f"{axis.name(at)} is fixed with an area of {areas[at]:g}, and not {given[at]:g}"
                )
        moving = [at for at in range(axis.size) if at not in self._fixed]
        for at in self._idle(np.isnan(given) & (areas > 0)):
            if spelt := self._spelt_like(at, moving):
                notice(f"{axis.name(at)} is fixed, but has no flows and is not in the areas{spelt}")
        if self._outline is not None:
            low = np.maximum(self._blocked[:, :2], self._outline.min(axis=0))
            high = np.minimum(
                self._blocked[:, :2] + self._blocked[:, 2:], self._outline.max(axis=0)
            )
            if missing := [f"blocked[{at}]" for at in np.flatnonzero((high <= low).any(axis=1))]:
                notice(
                    f"no floor is taken by {listing(missing)}: outside the outline, or of no area"
                )

    def _build(self) -> None:
        rooms = [
            (
                self._rooms.name(at).encode(errors="backslashreplace").decode(),
                area,
                aspect,
                side,
                self._fixed.get(at),
                at in self._at_wall,
            )
            for at, (area, aspect, side) in enumerate(self._needs.tolist())
        ]
        outline = None if self._outline is None else self._outline.tolist()
        with pairs.explaining():
            self._model = _native.Floor(
                self._flow, rooms, outline, self._blocked.tolist(), self._metric, self._spacings
            )

    @property
    def rooms(self) -> tuple[Hashable, ...]:
        """Their labels, or their numbers, in the order of a layout's rectangles."""
        return tuple(self._rooms.labelled(range(self._rooms.size)))

    @property
    def areas(self) -> NDArray[np.float64]:
        """In a row, the lengths."""
        return np.array(self._model.areas())

    @property
    def floor_area(self) -> float:
        """All that is inside the outline and not blocked."""
        return self._model.floor_area()

    def cost(self, rectangles: Any) -> float:
        """Of (x, y, width, height) for each room, in order or by label, valid or not."""
        with pairs.explaining():
            return self._model.cost(self._layout(rectangles, "rectangles").tolist())

    def violations(self, rectangles: Any, tolerance: float = DRAWN) -> list[str]:
        """A sentence for all that a layout breaks by more than a share of an area or length."""
        if (share := finite_number(tolerance)) is None or share < 0:
            raise InputError(f"tolerance must be a number, 0 or more, not {tolerance!r}")
        with pairs.explaining():
            return [
                text
                for _, text in self._model.faults(
                    self._layout(rectangles, "rectangles").tolist(), share
                )
            ]

    def _layout(self, given: Any, where: str) -> Rectangles:
        """By label, fixed rooms may be left out."""
        axis = self._rooms
        if table.is_instance(given, "pandas", "DataFrame"):
            named = given.set_index("room") if "room" in given else given
            named = named[list(_SIDES)] if set(_SIDES) <= set(named) else named
            counted = labelled.only_counts(labelled.of(named.index, where))
            given = (
                named.to_numpy()
                if counted
                else dict(zip(named.index, named.to_numpy(), strict=True))
            )
        if isinstance(given, Mapping):
            found = dict(
                zip(labelled.find_all(list(given), axis, where), given.values(), strict=True)
            )
            found = self._fixed | found
            if lacking := [at for at in range(axis.size) if at not in found]:
                raise InputError(f"{where} has no rectangle for {axis.names(lacking)}")
            given = [found[at] for at in range(axis.size)]
        if not table.is_list(given) or len(given := list(given)) != axis.size:
            raise InputError(
                f"{where} must have (x, y, width, height) for each of {axis.size} rooms"
            )
        return np.array(
            [_rectangle(each, f"{where}, for {axis.name(at)}") for at, each in enumerate(given)]
        )

    def _order(self, layout: Rectangles) -> NDArray[np.int64]:
        """What stands for a permutation: in a row, each machine's place from the left."""
        return np.argsort(np.argsort(layout[:, 0])) if self._is_row else np.arange(len(layout))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_model"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._build()

    def __repr__(self) -> str:
        what = "in a row" if self._is_row else f"on {self.areas.sum():g} of {self.floor_area:g}"
        return (
            f"<FloorProblem{f' {self.name}' if self.name else ''}: {self._rooms.size} rooms {what}>"
        )


def _flows_among(flow: Any, labels: Any, areas: Any, fixed: Mapping[Any, Any]) -> tuple[Any, Axis]:
    """The flows' entries, and their rooms followed by any others that are named."""
    _check_count(max(table.promised_shape(flow), default=0))
    graph = graphs.as_graph(flow, "flow")
    (tails, heads, amounts), axis = (
        graph.matrix.entries(),
        Axis("room", graph.nodes.size, graph.nodes.labels),
    )
    axis.is_keyed = graph.nodes.is_keyed
    if labels is not None:
        axis = Axis("room", axis.size, labels)
        places = np.argsort(labelled.order(graph.nodes.labels, axis, "the rooms of flow"))
        tails, heads = places[tails], places[heads]
    by_label = isinstance(areas, Mapping) or (
        table.is_instance(areas, "pandas", "Series")
        and not labelled.only_counts(labelled.of(areas.index, "areas"))
    )
    named = list(dict.fromkeys([*(areas.keys() if by_label else ()), *fixed]))
    others = [key for key, at in zip(named, labelled.spelt(named, axis), strict=True) if at < 0]
    if (
        others
        and axis.labels is None
        and any(isinstance(key, str) for key in others if key not in fixed)
    ):
        raise InputError(
            "the areas have names, but the flows have none; give their order as `rooms`"
        )
    if others:
        axis = Axis("room", axis.size + len(others), [*axis.labelled(range(axis.size)), *others])
    _check_count(axis.size)
    return pairs.entries(tails, heads, amounts), axis


def _check_count(count: int) -> None:
    if count > _native.MAX_ROOMS:
        raise InputError(f"there are {count:,} rooms, but the limit is {_native.MAX_ROOMS:,}")


def _for_each(value: Any, axis: Axis, name: str, needed: int = 0) -> NDArray[np.float64]:
    """NaN where none is given. A list may leave out the doors that only `fixed` names."""
    found = labelled.entries(value, axis, name)
    if found is None:
        listed = list(value) if table.is_list(value) else [value] * axis.size
        if not needed <= len(listed) <= axis.size:
            raise InputError(f"{name} has {len(listed)} entries, but there are {axis.size} rooms")
        found = list(range(len(listed))), listed
    amounts = np.full(axis.size, math.nan)
    for at, entry in zip(*found, strict=True):
        number = math.inf if name == "max_aspect" and entry == math.inf else finite_number(entry)
        if number is None and not is_blank(entry):
            raise InputError(f"{name}, for {axis.name(at)}: {entry!r:.40} is not a finite number")
        amounts[at] = math.nan if number is None else number
    return amounts


def _rows(given: Any, name: str, width: int, most: int) -> NDArray[np.float64]:
    form = "(x, y)" if width == 2 else "(x, y, width, height)"
    if not table.is_list(given) or isinstance(given, Mapping):
        raise InputError(f"{name} must be rows of {form}, not {given!r:.60}")
    given = given if hasattr(given, "__len__") else list(given)
    if len(given) > most:
        raise InputError(f"{name} has {len(given):,} entries, but the limit is {most:,}")
    cells = table.array(given, name)
    if cells.size and cells.shape[1:] != (width,):
        raise InputError(f"{name} must be rows of {form}, but has the shape {cells.shape}")
    checked = numbers.checked_cells(cells, name, lambda at: f"a number in {name}[{at // width}]")
    return checked.astype(np.float64).reshape(-1, width)


def _corners(outline: Any) -> NDArray[np.float64]:
    outline = list(outline) if isinstance(outline, Iterator) else outline
    if not table.is_list(outline) or len(outline) != 2 or any(map(table.is_list, outline)):
        return _rows(outline, "outline", 2, _native.MAX_CORNERS + 1)
    width, height = (finite_number(side) or 0 for side in outline)
    if min(width, height) <= 0:
        raise InputError(f"the floor's width and height must be numbers above 0, not {outline!r}")
    return np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float64)


def _rectangle(given: Any, where: str) -> list[float]:
    """A door may be given as just its x and y."""
    sides = [finite_number(each) for each in given] if table.is_list(given) else []
    found = [each for each in sides if each is not None]
    if len(found) != len(sides) or len(found) not in (2, 4) or min(found[2:], default=0) < 0:
        raise InputError(
            f"{where}: {given!r:.60} is not (x, y, width, height), with sides of 0 or more"
        )
    return [*found, 0.0, 0.0][:4]


def _rules(rows: Any, axis: Axis, name: str) -> list[tuple[list[int], float]]:
    found = []
    for at, row in enumerate(rows if table.is_list(rows) else [rows] * (rows is not None)):
        cells = list(row) if table.is_list(row) else []
        distance = finite_number(cells[2]) if len(cells) == 3 else None
        if distance is None or distance < 0:
            raise InputError(f"{name}[{at}] must be two rooms and a distance, not {row!r:.60}")
        found.append((labelled.find_all(cells[:2], axis, f"{name}[{at}]"), distance))
    return found
