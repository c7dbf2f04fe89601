"""`Problem`: the public face of the costs and constraints, and their model in the core."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import numbers, placements, table
from qaprs._input.axis import Axis, Labels, assignment
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices
from qaprs._problem.constraints import Breaches, Constraints, Failure
from qaprs._problem.costs import Costs
from qaprs._problem.fingerprint import fingerprint
from qaprs._problem.spaces import Space


class Problem:
    """Give each of m items one of n locations. With `p[i]` the location of item `i`,

        cost(p) = sum(flow[i, j] * distance[p[i], p[j]]) + sum(linear[i, p[i]])

    A matrix may be nested lists, a NumPy array, a SciPy sparse matrix, a pandas DataFrame, which is
    aligned by label, or a NetworkX graph. A problem never changes, and nor does the caller's data.

    Args:
        flow: m x m, between items. A sparse one stays sparse.
        distance: n x n, between locations; or a `Grid`, a `Hierarchy` or `Points`.
        linear: m x n, the cost of each item at each location.
        fixed: Items that cannot move, as a mapping to their locations, by label or index.
        allowed: m x n, False where an item may not go.
        capacity: The room at every location, or at each. Without it, a location takes one item.
        sizes: The room that each item takes; 1 by default.
        near: (item, item, distance) for each pair that must be at most so far apart.
        apart: The same for pairs that must be at least so far apart.
        maximize: Seek the highest cost.
        items: Labels for the items.
        locations: Labels for the locations.
        coordinates: n x 2, where to draw the locations. A third column gives their floors.
        name: What reports call the problem.

    Raises:
        InputError: If the input is malformed.
        Infeasible: If it is plain that the items cannot all be placed.
    """

    __module__ = "qaprs"

    def __init__(
        self,
        flow: Any,
        distance: Any,
        *,
        linear: Any = None,
        fixed: Mapping[Any, Any] | Iterable[Sequence[Any]] | None = None,
        allowed: Any = None,
        capacity: Any = None,
        sizes: Any = None,
        near: Iterable[Sequence[Any]] | None = None,
        apart: Iterable[Sequence[Any]] | None = None,
        maximize: bool = False,
        items: Iterable[Hashable] | None = None,
        locations: Iterable[Hashable] | None = None,
        coordinates: Any = None,
        name: str | None = None,
    ) -> None:
        if maximize not in (True, False):
            raise InputError(f"maximize must be True or False, not {maximize!r}")
        self._maximize = bool(maximize)
        self._name = None if name is None else str(name)
        self._fingerprint: str | None = None

        self._costs = costs = Costs(flow, distance, linear, items, locations)
        self._items, self._locations = costs.axes
        self._flow = costs.flow
        self._space = costs.distance if isinstance(costs.distance, Space) else None
        self._coordinates = None if coordinates is None else self._points(coordinates)
        self._constraints = Constraints(
            costs,
            fixed=fixed,
            allowed=allowed,
            capacity=capacity,
            sizes=sizes,
            near=near,
            apart=apart,
        )
        self._model = self._build_model()

    def _points(self, coordinates: Any) -> NDArray[np.float64]:
        given = table.unwrap(coordinates, "coordinates", most_rows=self.n)
        axes = Axis("coordinate", 3 if given.cells.shape[1] == 3 else 2)
        return numbers.frozen(numbers.checked(given, self._locations, axes), np.float64)

    def _build_model(self, room_scale: int = 1) -> _native.Model:
        packing, allowed = self._constraints.packing, self.allowed
        with self._explaining():
            return _native.Model(
                *self._costs.for_the_core(),
                list(self._constraints.fixed.items()),
                None if allowed is None else allowed.view(np.uint8),
                self._maximize,
                sizes=packing.size_units * room_scale if packing else None,
                capacity=packing.capacity_units * room_scale if packing else None,
                rules=[(*rule[:3], float(rule.distance)) for rule in self._constraints.rules],
            )

    def _model_for(self, layout: Indices | None) -> _native.Model:
        """The core takes units of 1 throughout for a plain problem, in which no two items meet."""
        packing = self._constraints.packing
        plain = packing and packing.has_room_for_one_each
        if plain and layout is not None and np.bincount(layout).max(initial=0) > 1:
            return self._build_model(room_scale=2)
        return self._model

    @contextmanager
    def _explaining(self, max_moves: int | None = None) -> Iterator[None]:
        """Puts the core's errors, which speak in indices, into this problem's own words."""
        try:
            yield
        except _native.Conflict as conflict:
            raise self._constraints.conflict(*map(sorted, conflict.args)) from None
        except _native.Infeasible as error:
            raise self._constraints.infeasible(Failure.of(error), max_moves) from None
        except _native.Refused as error:
            raise InputError(str(error)) from None

    @property
    def flow(self) -> Any:
        """A NumPy array; but above 5,000 items or locations, a sparse flow stays sparse."""
        return self._costs.public_flow

    @property
    def distance(self) -> Any:
        """A NumPy array; but above 5,000 locations, the `Grid`, `Hierarchy` or `Points`."""
        return self._costs.public_distance

    @property
    def linear(self) -> Numbers | None:
        return self._costs.linear

    @property
    def fixed(self) -> dict[int, int]:
        """Each fixed item's location, both as indices."""
        return dict(self._constraints.fixed)

    @property
    def allowed(self) -> NDArray[np.bool_] | None:
        return self._constraints.allowed

    @property
    def capacity(self) -> Numbers | None:
        """The room at each location, if a capacity was given."""
        return self._constraints.packing.capacity if self._constraints.packing else None

    @property
    def sizes(self) -> Numbers | None:
        """The room that each item takes, if a capacity was given."""
        return self._constraints.packing.sizes if self._constraints.packing else None

    @property
    def near(self) -> list[tuple[int, int, int | float]]:
        """(item, item, greatest distance), with the items as indices."""
        return [(i, j, far) for i, j, kind, far in self._constraints.rules if kind == "near"]

    @property
    def apart(self) -> list[tuple[int, int, int | float]]:
        """(item, item, least distance), with the items as indices."""
        return [(i, j, far) for i, j, kind, far in self._constraints.rules if kind == "apart"]

    @property
    def maximize(self) -> bool:
        return self._maximize

    @property
    def items(self) -> Labels | None:
        return self._items.labels

    @property
    def locations(self) -> Labels | None:
        return self._locations.labels

    @property
    def coordinates(self) -> NDArray[np.float64] | None:
        """n x 2: as given, or else those of `Points` or of a flat `Grid`."""
        return None if self._drawing is None else self._drawing[:, :2]

    @property
    def _heights(self) -> NDArray[np.float64] | None:
        """The third coordinate, if there is one."""
        return None if self._drawing is None or self._drawing.shape[1] < 3 else self._drawing[:, 2]

    @property
    def _drawing(self) -> NDArray[np.float64] | None:
        return self._costs.drawing if self._coordinates is None else self._coordinates

    @property
    def name(self) -> str | None:
        return self._name

    @property
    def m(self) -> int:
        """The number of items."""
        return self._items.size

    @property
    def n(self) -> int:
        """The number of locations."""
        return self._locations.size

    @property
    def fingerprint(self) -> str:
        """SHA-256 of the numbers, constraints and sense. Labels, name and dtype do not count."""
        if self._fingerprint is None:
            self._fingerprint = fingerprint(self._costs, self._constraints, self._maximize)
        return self._fingerprint

    def cost(self, permutation: Any) -> int | float:
        """The cost of a layout, whether or not it meets the constraints; exact for integer data.

        `permutation` lists each item's location, or is a mapping such as `Result.assignment`.
        """
        layout = self._layout(permutation, "permutation")
        with self._explaining():
            return self._model_for(layout).cost(layout.tolist())

    def _entries(self) -> tuple[Indices, Indices, Numbers]:
        """The row, column and value of each flow that is not zero, row by row."""
        return self._costs.entries()

    def _between(self, xs: Any, ys: Any) -> NDArray[Any]:
        """The distance from each location in `xs` to its partner in `ys`. The two are broadcast."""
        return self._costs.between(xs, ys)

    def _layout(self, permutation: Any, where: str) -> Indices:
        layout = placements.layout(permutation, self._items, self._locations, where)
        if self._constraints.packing is None:
            placements.check_distinct(layout, range(self.m), self._items, self._locations, where)
        return layout

    def _indices(self, permutation: Any, where: str) -> list[int]:
        return [*self._layout(permutation, where).tolist()]

    def _assignment(self, permutation: Iterable[int]) -> dict[Hashable, Hashable]:
        return assignment(self.items, self.locations, permutation)

    def _breaches(self, layout: Indices) -> Breaches:
        return Breaches(*self._model.breaches(layout.tolist()))

    def _check_rules(self) -> None:
        """Raise what no search is needed to see."""
        if clash := self._model.contradiction():
            raise self._constraints.contradiction(clash)

    def _violations(self, permutation: Sequence[int] | Indices) -> list[str]:
        """A sentence for each constraint that the layout breaks."""
        layout = np.asarray(permutation, np.int64)
        return list(self._constraints.sentences(self._breaches(layout), layout))

    def _arguments(self, *, labelled: bool = True) -> dict[str, Any]:
        """What builds this problem again, with nothing written out in full."""
        item, location = (axis.label if labelled else int for axis in self._costs.axes)
        plain = ("linear", "allowed", "capacity", "sizes", "maximize", "name")
        return {name: getattr(self, name) for name in plain} | {
            "flow": self._costs.flow,
            "distance": self._costs.distance,
            "fixed": {item(i): location(x) for i, x in self._constraints.fixed.items()},
            "near": [(item(i), item(j), far) for i, j, far in self.near],
            "apart": [(item(i), item(j), far) for i, j, far in self.apart],
            "items": self.items if labelled else None,
            "locations": self.locations if labelled else None,
            "coordinates": self._coordinates,
        }

    def __getstate__(self) -> dict[str, Any]:
        return self._arguments()

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        Problem.__init__(self, **arguments)

    def __repr__(self) -> str:
        fixed, rules = len(self._constraints.fixed), len(self._constraints.rules)
        facts = [f"{self.m} items", f"{self.n} locations"]
        facts += ["linear costs"] * (self.linear is not None)
        facts += [f"{fixed} fixed"] * bool(fixed)
        if self.allowed is not None:
            facts.append(f"{np.count_nonzero(~self.allowed)} forbidden")
        facts += ["capacities"] * (self.capacity is not None)
        facts += [f"{rules} rule{'s' * (rules > 1)}"] * bool(rules)
        facts += ["maximised"] * self._maximize
        return f"<Problem{f' {self._name}' if self._name else ''}: {', '.join(facts)}>"


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a Problem, not {type(problem).__name__}; make one with "
            "qaprs.Problem(flow, distance), qaprs.read(path) or qaprs.load(name)"
        )
