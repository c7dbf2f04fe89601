"""`Problem`: the public face of the costs and constraints, and their model in the core."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError, keeping_notices
from qaprs._input import attributes, numbers, placements, table
from qaprs._input.attributes import Attributes
from qaprs._input.axis import Axis, Labels, assignment
from qaprs._input.labelled import entries
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices
from qaprs._input.sparse import SparseMatrix
from qaprs._input.wording import counted
from qaprs._problem import clash, infeasibility, rule_rows
from qaprs._problem.breaches import Breaches, Inspection
from qaprs._problem.constraints import Constraints
from qaprs._problem.costs import Costs
from qaprs._problem.fingerprint import fingerprint
from qaprs._problem.floor import FloorProblem
from qaprs._problem.groups import Groups
from qaprs._problem.infeasibility import Failure
from qaprs._problem.pairwise import PairwiseProblem
from qaprs._problem.spaces import Space


class Problem:
    """Give each of m items one of n locations. With `p[i]` the location of item `i`,

        cost(p) = sum(flow[i, j] * distance[p[i], p[j]]) + sum(linear[i, p[i]])

    A matrix may be nested lists, a NumPy array, a SciPy sparse matrix, a pandas DataFrame, which is
    aligned by label, or a NetworkX graph. A problem never changes, and nor does the caller's data.

    Args:
        flow: m x m, between items. A sparse one stays sparse. Or `Groups`.
        distance: n x n, between locations; or a `Grid`, a `Hierarchy`, `Points` or a `Network`.
        depot: With `Groups`, a location that holds no item and is one more member of every group.
        linear: m x n, the cost of each item at each location. It may be sparse.
        fixed: Items that cannot move, as a mapping to their locations, by label or index.
        allowed: m x n, False where an item may not go. A sparse one lists where it may.
        capacity: The room at every location, or at each. Without it, a location takes one item.
        sizes: The room that each item takes; 1 by default. For k resources, this is m x k and
            `capacity` is n x k, or both map the resources' names to their amounts.
        min_load: The least that a location holds unless it is empty. It is for the first resource,
            unless it too has one for each.
        near: (item, item, distance) for each pair that must be at most so far apart.
        apart: The same for pairs that must be at least so far apart.
        rules: Rows of (item, rule, with, distance), such as ("Class=Heavy", "at", "Level=1"). A
            rule is at, not at, near, apart, same X, different X or costs at.
        item_attributes: The columns that rules select items by: a DataFrame, or a mapping from
            each column's name to its values.
        location_attributes: The same for the locations.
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

    _notices: tuple[str, ...]

    @keeping_notices
    def __init__(
        self,
        flow: Any,
        distance: Any,
        *,
        depot: Any = None,
        linear: Any = None,
        fixed: Mapping[Any, Any] | Iterable[Sequence[Any]] | None = None,
        allowed: Any = None,
        capacity: Any = None,
        sizes: Any = None,
        min_load: Any = None,
        near: Iterable[Sequence[Any]] | None = None,
        apart: Iterable[Sequence[Any]] | None = None,
        rules: Iterable[Any] | None = None,
        item_attributes: Any = None,
        location_attributes: Any = None,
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

        rows = rule_rows.checked(rules)
        floats = rule_rows.has_fractional_costs(rows)
        self._costs = costs = Costs(flow, distance, linear, items, locations, floats=floats)
        self._items, self._locations = costs.axes
        self._groups = costs.flow if isinstance(costs.flow, Groups) else None
        self._space = costs.distance if isinstance(costs.distance, Space) else None
        self._coordinates = None if coordinates is None else self._points(coordinates)
        mask = None if allowed is None else costs.mask(allowed)
        self._item_attributes = attributes.read(item_attributes, self._items, "item_attributes")
        self._location_attributes = attributes.read(
            location_attributes, self._locations, "location_attributes"
        )
        if depot is not None:
            costs.set_depot(depot)
        stated = rule_rows.Reader(costs, self._item_attributes, self._location_attributes).read(
            rows
        )
        stated += rule_rows.pairs(near, "near", self._items)
        stated += rule_rows.pairs(apart, "apart", self._items)
        costs.charges = [
            (rule.items, rule.locations, rule.number)
            for rule in stated
            if rule.locations is not None and not rule.restricts
        ]
        self._constraints = Constraints(
            costs, stated, fixed=fixed, mask=mask, capacity=capacity, sizes=sizes, min_load=min_load
        )
        infeasibility.check_plainly(self._constraints)
        self._model = self._build_model()
        costs.share_matrices_of(self._model)

    def _points(self, coordinates: Any) -> NDArray[np.float64]:
        coordinates = table.points(coordinates, "coordinates")
        given = table.unwrap(coordinates, "coordinates", most_rows=self.n)
        axes = Axis("coordinate", 3 if given.cells.shape[1] == 3 else 2)
        points = numbers.checked(given, self._locations, axes)
        if table.is_instance(coordinates, "pandas", "DataFrame"):
            entries(coordinates.iloc[:, 0], self._locations, "coordinates")  # For its refusals.
        return numbers.frozen(points, np.float64)

    def _build_model(self, room_scale: int = 1) -> _native.Model:
        arguments = self._costs.for_the_core() | self._constraints.for_the_core(room_scale)
        with self._explaining():
            return _native.Model(maximize=self._maximize, **arguments)

    def _model_for(self, layout: Indices | None) -> _native.Model:
        """The core takes units of 1 throughout for a plain problem, in which no two items meet."""
        packing = self._constraints.packing
        plain = packing and packing.has_room_for_one_each
        if plain and layout is not None and np.bincount(layout).max(initial=0) > 1:
            return self._build_model(room_scale=2)
        return self._model

    @contextmanager
    def _explaining(
        self,
        max_moves: int | None = None,
        time_limit: float | None = None,
        is_stopped: Callable[[], bool] = lambda: False,
        initial: Indices | None = None,
    ) -> Iterator[None]:
        """Puts the core's errors, which speak in indices, into this problem's own words."""
        began, budget = monotonic(), clash.Budget(is_stopped=is_stopped)
        try:
            yield
        except _native.Conflict as conflict:
            crowd, places = map(sorted, conflict.args)
            budget = budget.after(monotonic() - began, time_limit, proved=True)
            raise infeasibility.of_crowd(self._constraints, crowd, places, budget) from None
        except _native.Infeasible as error:
            failure = Failure.of(error)
            budget = budget.after(monotonic() - began, time_limit, proved=failure.proved)
            raise self._failed(failure, max_moves, initial, budget) from None
        except _native.Refused as error:
            raise InputError(str(error)) from None

    @property
    def flow(self) -> Any:
        """A NumPy array; but above 5,000 items or locations, a sparse flow stays sparse.

        `Groups` become the flows between their members, up to 5,000 items.
        """
        return self._costs.public_flow

    @property
    def distance(self) -> Any:
        """A NumPy array; but above 5,000 locations, the `Grid`, `Network` or the like."""
        return self._costs.public_distance

    @property
    def depot(self) -> int | None:
        """As an index."""
        return self._costs.depot

    @property
    def linear(self) -> Any:
        """An array that includes `costs at` rules; but above 5,000, any sparse matrix as given."""
        return self._costs.public_linear

    @property
    def fixed(self) -> dict[int, int]:
        """Each fixed item's location, both as indices."""
        return dict(self._constraints.fixed)

    @property
    def allowed(self) -> Any:
        """An array that includes rules on places; but above 5,000, any sparse matrix as given."""
        mask = self._constraints.mask
        return (
            mask.public(np.bool_) if isinstance(mask, SparseMatrix) else self._constraints.allowed
        )

    @property
    def capacity(self) -> Numbers | None:
        """The room at each location, if a capacity was given; n x k for several resources."""
        return self._constraints.packing.capacity if self._constraints.packing else None

    @property
    def sizes(self) -> Numbers | None:
        """The room that each item takes, if a capacity was given; m x k for several resources."""
        return self._constraints.packing.sizes if self._constraints.packing else None

    @property
    def min_load(self) -> Numbers | None:
        """The least load of each location that is in use, in the shape of `capacity`."""
        return self._constraints.packing.min_load if self._constraints.packing else None

    @property
    def item_attributes(self) -> Attributes:
        """For each column, a value for each item. A blank is None."""
        return dict(self._item_attributes)

    @property
    def location_attributes(self) -> Attributes:
        return dict(self._location_attributes)

    def _pair_rules(self, kind: str) -> list[tuple[int, int, int | float]]:
        rules = (rule for rule in self._constraints.rules if rule.kind == kind)
        return [(*rule.pair, rule.distance) for rule in rules if rule.pair]

    @property
    def near(self) -> list[tuple[int, int, int | float]]:
        """(item, item, greatest distance) for each rule on two items, which are indices."""
        return self._pair_rules("near")

    @property
    def apart(self) -> list[tuple[int, int, int | float]]:
        """(item, item, least distance) for each rule on two items, which are indices."""
        return self._pair_rules("apart")

    @property
    def rules(self) -> list[str]:
        """Every rule in words, those of `near` and `apart` included."""
        return [rule.text for rule in self._constraints.stated]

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

    def cost(self, permutation: Any) -> Any:
        """The cost of a layout, whether or not it meets the constraints; exact for integer data.

        `permutation` lists each item's location, or is a mapping such as `Result.assignment`. Given
        many layouts, as the rows of an array or a list, it returns an array of their costs.
        """
        if placements.has_rows(permutation, self._locations):
            return self._costs_of(permutation)
        return self._cost_of(permutation, "permutation")

    def _cost_of(self, permutation: Any, where: str) -> int | float:
        layout = self._layout(permutation, where)
        with self._explaining():
            return self._model_for(layout).cost(layout.tolist())

    def _costs_of(self, layouts: Any) -> NDArray[Any]:
        is_plain = type(layouts) is np.ndarray and layouts.dtype.kind in "iu"
        if is_plain and layouts.shape[1] == self.m and layouts.min(initial=0) >= 0:
            # The core is quick to check them, but cannot say which one is wrong.
            with suppress(_native.Refused):
                return np.array(self._model.costs(layouts.astype(np.int64).ravel()))
        return np.array([self._cost_of(it, f"permutation[{at}]") for at, it in enumerate(layouts)])

    def swap_deltas(self, permutation: Any) -> NDArray[Any]:
        """An m x m array of what each swap of two items' locations would add to a layout's cost.

        A swap that would break a constraint is costed like any other. m may be up to 5,000.
        """
        layout = self._layout(permutation, "permutation")
        with self._explaining():
            return self._model_for(layout).swap_deltas(layout).reshape(self.m, self.m)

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
        if rules := self._model.contradiction():
            raise infeasibility.of_contradiction(self._constraints, rules)

    def _failed(
        self, failure: Failure, max_moves: int | None, initial: Indices | None, budget: clash.Budget
    ) -> InputError:
        start = None if initial is None else self._inspect(initial)
        return infeasibility.of_search(self._constraints, failure, max_moves, start, budget)

    def _inspect(self, layout: Sequence[int] | Indices) -> Inspection:
        return Inspection(self._constraints, self._model, np.ascontiguousarray(layout, np.int64))

    def _violations(self, permutation: Sequence[int] | Indices) -> list[str]:
        """A sentence for each constraint that the layout breaks."""
        return list(self._inspect(permutation).sentences())

    def _rule_states(self, layout: Sequence[int] | Indices) -> list[tuple[bool, str]]:
        """For each stated rule, whether the layout keeps it, and a few words on how."""
        return list(map(self._inspect(layout).state, self._constraints.stated))

    def _allows(self, item: int, locations: Any) -> NDArray[np.bool_]:
        """Whether the item may be at each of the locations, whatever else is there."""
        return self._model.allows(int(item), np.ascontiguousarray(locations, np.int64))

    def _tours(self, layout: Sequence[int] | Indices) -> NDArray[np.float64]:
        """The length of each group's round trip, by way of any depot, once improved by 2-opt."""
        assert self._groups is not None
        layout = np.ascontiguousarray(layout, np.int64)
        return self._model.tours(self._groups._starts, self._groups._members, layout, self.depot)

    def _most_picked_nearest(self) -> Indices | None:
        """The layout of ABC slotting. None without a depot. It may break a rule between items."""
        if self._groups is None or self.depot is None:
            return None
        everywhere = np.arange(self.n)
        trips = self._between(self.depot, everywhere) + self._between(everywhere, self.depot)
        by_picks = np.argsort(-self._groups._picks(), kind="stable")
        return np.asarray(self._model.fill(by_picks, np.argsort(trips, kind="stable")), np.int64)

    def _arguments(self, *, labelled: bool = True) -> dict[str, Any]:
        """What builds this problem again, with nothing written out in full."""
        costs, constraints = self._costs, self._constraints
        item, location = (axis.label if labelled else int for axis in costs.axes)
        items = self.items if labelled else None
        arguments = {
            "flow": costs.flow
            if self._groups is None
            else self._groups._labelled(items, named=labelled),
            "distance": costs.distance,
            "depot": None if costs.depot is None else location(costs.depot),
            "linear": costs.linear,
            "fixed": {item(i): location(x) for i, x in constraints.given_fixed.items()},
            "allowed": constraints.mask,
            "rules": constraints.stated,
            "maximize": self._maximize,
            "items": items,
            "locations": self.locations if labelled else None,
            "item_attributes": self._item_attributes if labelled else None,
            "location_attributes": self._location_attributes if labelled else None,
            "coordinates": self._coordinates,
            "name": self._name,
        }
        return arguments | (constraints.packing.arguments() if constraints.packing else {})

    def __getstate__(self) -> dict[str, Any]:
        return self._arguments()

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        Problem.__init__(self, **arguments)

    def __repr__(self) -> str:
        constraints, packing = self._constraints, self._constraints.packing
        fixed, rules = len(constraints.fixed), sum(not rule.fixes for rule in constraints.stated)
        facts = [f"{self.m} items", f"{self.n} locations"]
        if self._groups is not None:
            facts += [counted(len(self._groups), "group"), *["a depot"] * (self.depot is not None)]
        facts += ["linear costs"] * (self._costs.linear is not None)
        facts += [f"{fixed} fixed"] * bool(fixed)
        if (mask := constraints.mask) is not None:
            allowed = mask.nnz if isinstance(mask, SparseMatrix) else np.count_nonzero(mask)
            facts.append(f"{self.m * self.n - allowed} forbidden")
        if packing:
            resources = len(packing.resources)
            facts.append(
                "capacities" if resources == 1 else f"capacities for {resources} resources"
            )
            facts += ["least loads"] * (packing.min_load is not None)
        facts += [f"{rules} rule{'s' * (rules > 1)}"] * bool(rules)
        facts += ["maximised"] * self._maximize
        return f"<Problem{f' {self._name}' if self._name else ''}: {', '.join(facts)}>"


def check_problem(problem: object) -> Problem:
    for kind, words in ((PairwiseProblem, "a problem in Lawler's form"), (FloorProblem, "a floor")):
        if isinstance(problem, kind):
            raise InputError(
                f"this needs distances between set locations, which {words} does not have; "
                "it can be solved and costed, as by `qaprs solve` and `qaprs eval`"
            )
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a Problem, not {type(problem).__name__}; make one with "
            "qaprs.Problem(flow, distance), qaprs.read(path) or qaprs.load(name)"
        )
    return problem
