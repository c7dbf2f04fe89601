"""The problem to be solved."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._fingerprint import fingerprint
from qaprs._input import numbers, placements
from qaprs._input.axis import Axis, Labels
from qaprs._input.numbers import Numbers
from qaprs._input.table import Table, unwrap


class Problem:
    """Give each of m items its own one of n locations. With `p[i]` the location of item `i`,

        cost(p) = sum(flow[i, j] * distance[p[i], p[j]]) + sum(linear[i, p[i]])

    A matrix may be nested lists, a NumPy array, a SciPy sparse matrix, a pandas DataFrame, which is
    aligned by label, or a NetworkX graph. A problem never changes, and nor does the caller's data.

    Args:
        flow: m x m, between items.
        distance: n x n, between locations, with m <= n.
        linear: m x n, the cost of each item at each location.
        fixed: Items that cannot move, as a mapping to their locations, by label or index.
        allowed: m x n, False where an item may not go.
        maximize: Seek the highest cost.
        items: Labels for the items.
        locations: Labels for the locations.
        coordinates: n x 2, where to draw the locations.
        name: What reports call the problem.

    Raises:
        InputError: If the input is malformed, or the constraints cannot all be met.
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

        flows, distances = unwrap(flow, "flow"), unwrap(distance, "distance")
        self._items = Axis("item", flows.side(), items)
        self._locations = Axis("location", distances.side(), locations)
        if self.m > self.n:
            raise InputError(f"flow has {self.m} items, but distance has only {self.n} locations")
        self._take_matrices(flows, distances, None if linear is None else unwrap(linear, "linear"))

        axes = (self._items, self._locations)
        self._allowed = None if allowed is None else numbers.mask(unwrap(allowed, "allowed"), *axes)
        self._coordinates = None if coordinates is None else self._points(coordinates)
        self._fixed = {} if fixed is None else placements.from_pairs(fixed, *axes, "fixed")
        self._model = self._build_model()

    def _take_matrices(self, flow: Table, distance: Table, linear: Table | None) -> None:
        matrices = [
            numbers.checked(flow, self._items, self._items),
            numbers.checked(distance, self._locations, self._locations),
        ]
        if linear is not None:
            matrices.append(numbers.checked(linear, self._items, self._locations))
        dtype = np.float64 if any(matrix.dtype.kind == "f" for matrix in matrices) else np.int64
        self._flow: Numbers = numbers.frozen(matrices[0], dtype)
        self._distance: Numbers = numbers.frozen(matrices[1], dtype)
        self._linear = None if linear is None else numbers.frozen(matrices[2], dtype)
        numbers.note_huge_entries(self._flow, "flow")
        numbers.note_huge_entries(self._distance, "distance")

    def _points(self, coordinates: Any) -> NDArray[np.float64]:
        table = unwrap(coordinates, "coordinates")
        points = numbers.checked(table, self._locations, Axis("coordinate", 2))
        return numbers.frozen(points, np.float64)

    def _build_model(self) -> _native.Model:
        fixed = list(self._fixed.items())
        for item, location in placements.barred(fixed, self._allowed):
            raise InputError(
                f"the constraints cannot be met: {self._items.name(item)} is fixed at "
                f"{self._locations.name(location)}, where it is not allowed"
            )
        try:
            return _native.Model(
                self._flow, self._distance, self._linear, fixed, self._allowed, self._maximize
            )
        except _native.Conflict as conflict:
            crowd, places = map(sorted, conflict.args)
            message = placements.describe_conflict(crowd, places, self._items, self._locations)
            raise InputError(message) from None
        except _native.Refused as error:
            raise InputError(str(error)) from None

    @property
    def flow(self) -> Numbers:
        return self._flow

    @property
    def distance(self) -> Numbers:
        return self._distance

    @property
    def linear(self) -> Numbers | None:
        return self._linear

    @property
    def fixed(self) -> dict[int, int]:
        """Each fixed item's location, both as indices."""
        return dict(self._fixed)

    @property
    def allowed(self) -> NDArray[np.bool_] | None:
        return self._allowed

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
        return self._coordinates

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
            self._fingerprint = fingerprint(
                self._flow, self._distance, self._linear, self._fixed, self._allowed, self._maximize
            )
        return self._fingerprint

    def cost(self, permutation: Any) -> int | float:
        """The cost of a layout, whether or not it meets the constraints; exact for integer data.

        `permutation` lists each item's location, or is a mapping such as `Result.assignment`.
        """
        return self._model.cost(self._indices(permutation, "permutation"))

    def _indices(self, permutation: Any, where: str) -> list[int]:
        return placements.permutation(permutation, self._items, self._locations, where)

    def _assignment(self, permutation: Iterable[int]) -> dict[Hashable, Hashable]:
        return {self._items.label(i): self._locations.label(x) for i, x in enumerate(permutation)}

    def _violations(self, permutation: Sequence[int]) -> list[str]:
        """A sentence for each constraint that the layout breaks."""
        item, location = self._items.name, self._locations.name
        return [
            f"{item(i)} is at {location(permutation[i])}, but is fixed at {location(x)}"
            for i, x in self._fixed.items()
            if permutation[i] != x
        ] + [
            f"{item(i)} is at {location(x)}, where it is not allowed"
            for i, x in placements.barred(enumerate(permutation), self._allowed)
        ]

    def __getstate__(self) -> dict[str, Any]:
        names = ("flow", "distance", "linear", "allowed", "maximize", "coordinates", "name")
        labels = {"items": self.items, "locations": self.locations}
        fixed = {self._items.label(i): self._locations.label(x) for i, x in self._fixed.items()}
        return {name: getattr(self, name) for name in names} | labels | {"fixed": fixed}

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        Problem.__init__(self, **arguments)

    def __repr__(self) -> str:
        facts = [f"{self.m} items", f"{self.n} locations"]
        facts += ["linear costs"] * (self._linear is not None)
        facts += [f"{len(self._fixed)} fixed"] * bool(self._fixed)
        if self._allowed is not None:
            facts.append(f"{np.count_nonzero(~self._allowed)} forbidden")
        facts += ["maximised"] * self._maximize
        return f"<Problem{f' {self._name}' if self._name else ''}: {', '.join(facts)}>"


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a Problem, not {type(problem).__name__}; make one with "
            "qaprs.Problem(flow, distance), qaprs.read(path) or qaprs.load(name)"
        )
