"""Locations whose distances are computed, and never stored."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import labelled, numbers, table
from qaprs._input.axis import Labels, whole_number
from qaprs._input.numbers import Numbers
from qaprs._input.wording import listing

_PLANE_METRICS = ("manhattan", "euclidean", "chebyshev", "squared")
_FLOAT_METRICS = ("euclidean", "haversine")


class Space(ABC):
    """It never changes. `len` counts its locations."""

    _labels: Labels | None = None

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _description(self, dtype: type[np.generic]) -> tuple[Any, ...]:
        """As the core takes it, in the problem's dtype."""

    @abstractmethod
    def _dtype(self) -> type[np.generic]:
        """The dtype that its distances need."""

    def _geometry(self, dtype: type[np.generic]) -> _native.Geometry:
        """The core's own distances, in the problem's dtype."""
        return _native.Geometry(self._description(dtype), floats=dtype is np.float64)

    def _drawing(self) -> NDArray[np.float64] | None:
        """Where to draw the locations, with any height as a third column."""
        return None

    def _taken(self, order: Any) -> "Space":
        """The locations in another order, without labels. A grid or a hierarchy has just one."""
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Space) or type(other) is not type(self):
            return NotImplemented
        ours, theirs = (space._description(space._dtype()) for space in (self, other))
        return all(map(np.array_equal, ours, theirs))

    def __hash__(self) -> int:
        return hash((type(self), len(self)))


class Grid(Space):
    """Cells one apart, numbered with the last axis running fastest.

    Args:
        shape: The length of each axis. One makes a line.
        wrap: Join the two ends of every axis, which makes a torus.
        metric: manhattan, euclidean, chebyshev or squared.
    """

    __module__ = "qaprs"

    def __init__(self, *shape: int, wrap: bool = False, metric: str = "manhattan") -> None:
        packed = len(shape) == 1 and isinstance(shape[0], tuple | list)
        self._shape = _counts(shape[0] if packed else shape, "grid", "axis")
        if wrap not in (True, False):
            raise InputError(f"wrap must be True or False, not {wrap!r}")
        self._wrap = bool(wrap)
        self._metric = _metric(metric, _PLANE_METRICS, "a grid")

    @property
    def shape(self) -> tuple[int, ...]:
        return self._shape

    @property
    def wrap(self) -> bool:
        return self._wrap

    @property
    def metric(self) -> str:
        return self._metric

    def __len__(self) -> int:
        return math.prod(self._shape)

    def _description(self, dtype: type[np.generic]) -> tuple[Any, ...]:
        return "grid", list(self._shape), self._wrap, self._metric

    def _dtype(self) -> type[np.generic]:
        return np.float64 if self._metric in _FLOAT_METRICS else np.int64

    def _drawing(self) -> NDArray[np.float64] | None:
        if math.prod(self._shape[:-2]) > 1:
            return None
        down, across = np.divmod(np.arange(len(self)), self._shape[-1])
        return np.column_stack([across, down[-1] - down]).astype(np.float64)

    def __repr__(self) -> str:
        arguments = [*map(str, self._shape), *["wrap=True"] * self._wrap]
        arguments += [f"metric={self._metric!r}"] * (self._metric != "manhattan")
        return f"Grid({', '.join(arguments)})"


class Hierarchy(Space):
    """Groups within groups, innermost first, such as cores, sockets and nodes.

    `Hierarchy([4, 16], [1, 10])` has 16 groups of 4 consecutive locations. Two locations are 1
    apart if they share a group, and otherwise 10.

    Args:
        counts: How many of the level below make up one of each level.
        distances: How far apart two locations are that first meet at each level.
    """

    __module__ = "qaprs"

    def __init__(self, counts: Iterable[int], distances: Iterable[float]) -> None:
        self._counts = _counts(counts, "hierarchy", "level")
        listed = list(distances) if isinstance(distances, Iterable) else distances
        cells = table.array(listed, "distances")
        if cells.shape != (len(self._counts),):
            raise InputError(
                f"a hierarchy of {len(self._counts)} levels needs a distance for each, "
                f"not {listed!r}"
            )
        cells = numbers.checked_cells(cells, "distances", "the hierarchy's distances[{}]".format)
        for level in np.flatnonzero(cells < 0)[:1].tolist():
            raise InputError(
                f"the hierarchy's distances[{level}] is {cells[level]}, but cannot be negative"
            )
        self._distances = numbers.frozen(cells, numbers.widest(cells))

    @property
    def counts(self) -> tuple[int, ...]:
        return self._counts

    @property
    def distances(self) -> tuple[int | float, ...]:
        return tuple(self._distances.tolist())

    def __len__(self) -> int:
        return math.prod(self._counts)

    def _description(self, dtype: type[np.generic]) -> tuple[Any, ...]:
        return "hierarchy", list(self._counts), self._distances.astype(dtype)

    def _dtype(self) -> type[np.generic]:
        return numbers.widest(self._distances)

    def __repr__(self) -> str:
        return f"Hierarchy({list(self._counts)}, {list(self.distances)})"


class Points(Space):
    """Locations at coordinates.

    Args:
        xy: A row of one to three coordinates for each location. A DataFrame's index labels them.
        metric: euclidean, manhattan, chebyshev, squared, or haversine, which takes longitude and
            latitude in degrees, in that order unless so headed, and gives kilometres.
    """

    __module__ = "qaprs"

    def __init__(self, xy: Any, metric: str = "euclidean") -> None:
        self._metric = _metric(metric, (*_PLANE_METRICS, "haversine"), "points")
        check_size(next(iter(table.promised_shape(xy)), 0), "xy")
        if table.is_instance(xy := table.points(xy, "xy"), "pandas", "DataFrame"):
            self._labels = labelled.of(xy.index, "the rows of xy")
        cells = table.array(xy, "xy")
        cells = cells[:, None] if cells.ndim == 1 else cells
        widths = (2,) if self._metric == "haversine" else (1, 2, 3)
        if cells.ndim != 2 or cells.shape[1] not in widths or not len(cells):
            wanted = "a longitude and a latitude" if widths == (2,) else "one to three coordinates"
            raise InputError(f"xy needs {wanted} for each location, but has shape {cells.shape}")
        width = cells.shape[1]
        cells = numbers.checked_cells(cells, "xy", lambda at: f"xy[{at // width}, {at % width}]")
        self._xy: Numbers = numbers.frozen(cells, numbers.widest(cells))
        self._check_reach()

    def _check_reach(self) -> None:
        if self._metric == "haversine":
            for row in np.flatnonzero(np.abs(self._xy[:, 1]) > 90)[:1].tolist():
                raise InputError(
                    f"xy[{row}, 1] is {self._xy[row, 1]}, but a latitude lies between -90 and 90; "
                    "the longitude comes first"
                )
            return
        farthest = self._geometry(self._dtype()).largest()
        if not farthest < (math.inf if self._dtype() is np.float64 else 2.0**63):
            raise InputError("the points are too far apart for 64 bits; scale them down")

    @property
    def coordinates(self) -> Numbers:
        return self._xy.view()

    @property
    def metric(self) -> str:
        return self._metric

    def __len__(self) -> int:
        return len(self._xy)

    def _description(self, dtype: type[np.generic]) -> tuple[Any, ...]:
        return "points", self._xy.astype(dtype, copy=False), self._metric

    def _dtype(self) -> type[np.generic]:
        return np.float64 if self._metric in _FLOAT_METRICS else numbers.widest(self._xy)

    def _drawing(self) -> NDArray[np.float64]:
        points = np.zeros((len(self), max(2, self._xy.shape[1])))
        points[:, : self._xy.shape[1]] = self._xy
        return points

    def _taken(self, order: Any) -> "Points":
        return Points(self._xy[order], self._metric)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._xy.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Points: {len(self):,} x {self._xy.shape[1]}, {self._metric}>"


def measure(geometry: _native.Geometry, xs: NDArray[Any], ys: NDArray[Any]) -> NDArray[Any]:
    """The distance from each of `xs` to its partner in `ys`. The two are broadcast."""
    xs, ys = np.broadcast_arrays(xs, ys)
    return geometry.between(xs.flatten(), ys.flatten()).reshape(xs.shape)


def _metric(metric: object, choices: Sequence[str], owner: str) -> str:
    if not isinstance(metric, str) or metric.lower() not in choices:
        raise InputError(f"the metrics for {owner} are {listing(choices)}, not {metric!r}")
    return metric.lower()


def _counts(given: Any, owner: str, part: str) -> tuple[int, ...]:
    listed = list(given) if isinstance(given, Iterable) else []
    counts = tuple(whole_number(count) or 0 for count in listed)
    if not counts or min(counts) < 1:
        raise InputError(
            f"a {owner} needs a whole number, at least 1, for each {part}, not {given!r}"
        )
    check_size(math.prod(counts), f"the {owner}")
    return counts


def check_size(size: int, name: str) -> None:
    if size > _native.MAX_SPARSE_SIZE:
        count = f"{size:,}" if size < 10**30 else "too many"
        raise InputError(
            f"{name} has {count} locations, but the limit is {_native.MAX_SPARSE_SIZE:,}"
        )
