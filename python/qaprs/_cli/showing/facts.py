"""What `qaprs info` says of a problem, as JSON. Nothing here forms a large problem's matrices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _instances, _io, _native
from qaprs._input.attributes import Attributes
from qaprs._input.sparse import SparseMatrix
from qaprs._problem import Groups, Network, Points, Problem

_HEAVIEST = 5


def describe(problem: Problem) -> dict[str, Any]:
    return {
        "instance": problem.name,
        "n": problem.n,
        "m": problem.m,
        "read": [reading.to_dict() for reading in _io.readings(problem)],
        "items": problem.items,
        "locations": problem.locations,
        "item_attributes": _describe_columns(problem.item_attributes),
        "location_attributes": _describe_columns(problem.location_attributes),
        **_describe_flows(problem),
        "depot": None if problem.depot is None else problem._locations.label(problem.depot),
        "distance": _describe_distance(problem),
        "network": _describe_network(problem._space),
        "linear": _describe_linear(problem),
        **_describe_loads(problem),
        "fixed": len(problem.fixed),
        "forbidden": _count_forbidden(problem),
        "near": len(problem.near),
        "apart": len(problem.apart),
        "rules": [
            {
                "rule": rule.text,
                "kind": rule.kind,
                "items": len(rule.items),
                "locations": None if rule.locations is None else len(rule.locations),
            }
            for rule in problem._constraints.stated
        ],
        "maximize": problem.maximize,
        "best_known": _instances.best_known(problem),
        "kernel": _native.kernel(),
        "fingerprint": problem.fingerprint,
    }


def _describe_columns(attributes: Attributes) -> dict[str, int]:
    """How many different values each has."""
    return {str(name): len(set(values) - {None}) for name, values in attributes.items()}


def _describe_flows(problem: Problem) -> dict[str, Any]:
    label = problem._items.label
    if problem._groups is not None:
        flow = {"symmetric": True, "density": None, "min": None, "max": None}
        return {
            "flow": flow,
            "heaviest_flows": [],
            "groups": _describe_groups(problem, problem._groups),
        }
    rows, columns, values = problem._entries()
    return {
        "flow": _describe_flow(rows, columns, values, problem.m),
        "heaviest_flows": [
            [label(int(rows[at])), label(int(columns[at])), values[at].item()]
            for at in _largest(values)
        ],
        "groups": None,
    }


def _describe_groups(problem: Problem, groups: Groups) -> dict[str, Any]:
    picks, label = groups._picks(), problem._items.label
    return {
        "count": len(groups),
        "members": _describe_amounts(np.diff(groups._starts)),
        "items_in_none": problem.m - int(np.count_nonzero(np.bincount(groups._members))),
        "most_picked": [[label(at), picks[at].item()] for at in _largest(picks) if picks[at]],
    }


def _describe_network(space: object) -> dict[str, Any] | None:
    if not isinstance(space, Network):
        return None
    return {
        "nodes": len(space._nodes),
        "nodes_with_locations": len(space._paths),
        "links": len(space._tails),
        "directed": space.directed,
    }


def _describe_linear(problem: Problem) -> dict[str, Any] | None:
    linear = problem._costs.linear
    if isinstance(linear, SparseMatrix):
        return _describe_entries(linear.data, problem.m * problem.n)
    return None if problem.linear is None else _describe_matrix(problem.linear)


def _describe_loads(problem: Problem) -> dict[str, Any]:
    """The main resource's amounts, and then every resource's. A depot has no room."""
    packing, parts = problem._constraints.packing, ("capacity", "sizes", "min_load")
    is_open = np.arange(problem.n) != problem.depot
    resources = [
        {
            "name": each.name,
            "capacity": _describe_amounts(each.capacity[is_open]),
            "sizes": _describe_amounts(each.sizes),
            "min_load": None
            if each.min_load is None
            else _describe_amounts(each.min_load[is_open]),
        }
        for each in (packing.resources if packing else ())
    ]
    main = resources[0] if resources else dict.fromkeys(parts)
    return {**{part: main[part] for part in parts}, "resources": resources}


def _count_forbidden(problem: Problem) -> int | None:
    """None for rules in a large problem, where they may overlap in too many ways to count."""
    constraints = problem._constraints
    if constraints.allowed is not None:
        return int(np.count_nonzero(~constraints.allowed))
    if constraints.restrictions:
        return None
    mask = constraints.mask
    return problem.m * problem.n - mask.nnz if isinstance(mask, SparseMatrix) else 0


def _largest(values: NDArray[Any]) -> list[int]:
    """Of equals, the first."""
    sizes = np.abs(values.astype(np.float64))
    found = []
    for _ in range(min(_HEAVIEST, len(sizes))):
        found.append(int(sizes.argmax()))
        sizes[found[-1]] = -1
    return found


def _describe_flow(rows: Any, columns: Any, values: NDArray[Any], size: int) -> dict[str, Any]:
    back = np.argsort(columns, kind="stable")
    pairs = ((rows, columns[back]), (columns, rows[back]), (values, values[back]))
    symmetric = all(np.array_equal(*pair) for pair in pairs)
    return {"symmetric": symmetric, **_describe_entries(values, size**2)}


def _describe_entries(values: NDArray[Any], cells: int) -> dict[str, Any]:
    """A matrix of so many cells, from those that are not zero."""
    every = np.append(values, values.dtype.type(0)) if len(values) < cells else values
    return _describe_matrix(every) | {"density": len(values) / max(cells, 1)}


def _describe_distance(problem: Problem) -> dict[str, Any]:
    space, everywhere = problem._space, np.arange(problem.n)
    if space is None:
        symmetric = np.array_equal(problem.distance, problem.distance.T)
        return {"symmetric": symmetric, **_describe_matrix(problem.distance)}
    if isinstance(space, Network):
        paths, at_each = space._paths, np.bincount(space._row_of)
        starts, ends = np.nonzero(paths == 0)
        density = 1 - int(at_each[starts] @ at_each[ends]) / problem.n**2
        symmetric = not space.directed or np.array_equal(paths, paths.T)
        return {"symmetric": symmetric, **_describe_matrix(paths), "density": density}
    # In a grid or a hierarchy, no location sees further than the first.
    fields = {"symmetric": True, **_describe_matrix(problem._between(0, everywhere))}
    if isinstance(space, Points):
        _, together = np.unique(space.coordinates, axis=0, return_counts=True)
        fields["density"] = (problem.n**2 - int((together**2).sum())) / problem.n**2
        rows = (problem._between(x, everywhere).max().item() for x in everywhere)
        fields["max"] = max(rows) if problem.n <= _native.MAX_SIZE else None
    return fields


def _describe_matrix(matrix: NDArray[Any]) -> dict[str, Any]:
    if not matrix.size:
        return {"density": 0.0, "min": None, "max": None}
    density = int(np.count_nonzero(matrix)) / matrix.size
    return {"density": density, "min": matrix.min().item(), "max": matrix.max().item()}


def _describe_amounts(amounts: NDArray[Any]) -> dict[str, Any] | None:
    if not amounts.size:
        return None
    return {
        "min": amounts.min().item(),
        "max": amounts.max().item(),
        "total": sum(amounts.tolist()),
    }
