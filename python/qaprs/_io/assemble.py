"""Puts a problem together from its tables and from constraints as users type them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from qaprs._errors import InputError
from qaprs._io.chart import Chart
from qaprs._io.labels import Equation, Names
from qaprs._io.options import DISTANCE_FORMATS, FLOW_FORMATS, METRICS, Dialect, FilePath, choice
from qaprs._io.text import file_name
from qaprs._problem import Problem

Pairs: TypeAlias = Mapping[Any, Any] | Iterable[Sequence[Any]]


def read_problem(
    flow: FilePath,
    distance: FilePath | None = None,
    *,
    grid: str | tuple[int, int] | None = None,
    linear: FilePath | None = None,
    fixed: Pairs | None = None,
    forbidden: Pairs | None = None,
    maximize: bool = False,
    metric: str | None = None,
    flow_format: str | None = None,
    distance_format: str | None = None,
    mirror: bool = True,
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Read a problem from CSV, TSV, text, .xlsx or .npy files. `book.xlsx#Trips` picks a sheet.

    Args:
        flow: A matrix, or a from,to,amount list.
        distance: A matrix, a from,to,distance list, or name,x,y coordinates.
        grid: In place of `distance`: rows and columns, as "4x5" or (4, 5).
        linear: A matrix of each item's cost at each location.
        fixed: Item and location pairs, by label, or by 0-based index where there are no labels.
        forbidden: Likewise, the placements that are not allowed.
        maximize: Seek the highest cost.
        metric: euclidean, manhattan, chebyshev, squared or haversine. The default is manhattan on
            a grid, haversine for latitudes and longitudes, and otherwise euclidean.
        flow_format: matrix or list, where the file does not show which.
        distance_format: matrix, list or coordinates, likewise.
        mirror: Whether a distance given one way only holds both ways.
        labels: Whether a matrix's first row and column are labels, where they could be data.
        encoding: The code page of files that are not Unicode.
        decimal: "." or ",", the decimal mark.

    Raises:
        InputError: If a file is damaged or ambiguous, or the files do not fit together.
    """
    # The table readers are slow to import, and a .dat has no need of them.
    from qaprs._io import geometry, roles

    dialect = Dialect(encoding, decimal, labels)
    metric = choice("metric", metric, METRICS)
    flow_format = choice("flow_format", flow_format, FLOW_FORMATS)
    distance_format = choice("distance_format", distance_format, DISTANCE_FORMATS)
    if distance is not None and grid is None:
        distances = roles.read_distance(distance, distance_format, metric, mirror, dialect)
    elif grid is not None and distance is None:
        distances = geometry.grid(grid, metric)
    else:
        raise InputError("the locations need either --distance FILE or a grid such as --grid 4x5")
    flows = roles.read_flow(flow, flow_format, dialect)
    costs = None if linear is None else roles.read_linear(linear, flows, distances, dialect)
    if costs is not None:
        flows, distances = roles.labelled_by(costs, flows, distances)
    if flows.size > distances.size:
        raise InputError(
            f"{flows.source} has {flows.size} items, "
            f"but {distances.source} has only {distances.size} locations"
        )
    return _build(flows, distances, costs, fixed, forbidden, maximize, Path(file_name(flow)).stem)


def constrain(
    problem: Problem,
    *,
    linear: FilePath | None = None,
    fixed: Pairs | None = None,
    forbidden: Pairs | None = None,
    maximize: bool = False,
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Add to an instance that `read` or `load` gave. The options are those of `read_problem`."""
    if linear is None and not (fixed or forbidden or maximize):
        return problem
    source = problem.name or "the instance"
    flows, distances = Chart(source, problem.flow), Chart(source, problem.distance)
    costs = None if problem.linear is None else Chart(source, problem.linear)
    if linear is not None:
        from qaprs._io import roles

        if costs is not None:
            raise InputError(f"{source} has linear costs of its own, so it cannot take --linear")
        costs = roles.read_linear(linear, flows, distances, Dialect(encoding, decimal, labels))
        flows, distances = roles.labelled_by(costs, flows, distances)
    return _build(flows, distances, costs, fixed, forbidden, maximize, problem.name)


def _build(
    flows: Chart,
    distances: Chart,
    costs: Chart | None,
    fixed: Pairs | None,
    forbidden: Pairs | None,
    maximize: bool,
    name: str | None,
) -> Problem:
    items = Names("item", flows.size, flows.rows)
    locations = Names("location", distances.size, distances.rows)
    allowed = None
    if barred := _placements(forbidden, items, locations, "--forbid (forbidden)"):
        allowed = np.ones((flows.size, distances.size), np.bool_)
        allowed[tuple(zip(*barred, strict=True))] = False
    return Problem(
        flows.values,
        distances.values,
        linear=None if costs is None else costs.values,
        fixed=_placements(fixed, items, locations, "--fix (fixed)"),
        allowed=allowed,
        maximize=maximize,
        items=flows.rows,
        locations=distances.rows,
        coordinates=distances.points,
        name=name,
    )


def _placements(
    pairs: Pairs | None, items: Names, locations: Names, where: str
) -> list[tuple[int, int]]:
    entries = list(pairs.items() if isinstance(pairs, Mapping) else pairs or ())
    placements = []
    for given in entries:
        entry = given.sides(items, locations) if isinstance(given, Equation) else given
        if not isinstance(entry, tuple | list) or len(entry) != 2:
            raise InputError(f"{where} takes pairs of item and location, not {entry!r}")
        item, places = entry
        for place in places if isinstance(places, list | tuple | set) else [places]:
            placements.append((items.typed(item, where), locations.typed(place, where)))
    return placements
