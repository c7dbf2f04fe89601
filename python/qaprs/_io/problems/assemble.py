"""Puts a problem together from its files. The readers of tables are imported only when needed."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from qaprs._errors import InputError
from qaprs._io.chart import Chart
from qaprs._io.options import (
    DISTANCE_FORMATS,
    FLOW_FORMATS,
    METRICS,
    Dialect,
    FilePath,
    Request,
    choice,
)
from qaprs._io.reading import Reading, readings, remember
from qaprs._io.text import file_name
from qaprs._problem import Problem


def read_problem(
    flow: FilePath,
    distance: FilePath | None = None,
    *,
    grid: str | int | Sequence[int] | None = None,
    wrap: bool = False,
    hierarchy: str | tuple[Sequence[int], Sequence[float]] | None = None,
    linear: FilePath | None = None,
    fixed: Mapping[Any, Any] | Iterable[Sequence[Any]] | None = None,
    forbidden: Mapping[Any, Any] | Iterable[Sequence[Any]] | None = None,
    capacity: Any = None,
    sizes: Any = None,
    imbalance: float | None = None,
    near: Iterable[Sequence[Any]] | None = None,
    apart: Iterable[Sequence[Any]] | None = None,
    rules: FilePath | None = None,
    maximize: bool = False,
    metric: str | None = None,
    flow_format: str | None = None,
    distance_format: str | None = None,
    flow_column: str | int | None = None,
    distance_column: str | int | None = None,
    ratings: str | Mapping[str, float] | None = None,
    exact_names: bool = False,
    mirror: bool = True,
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Read a problem from text, .xlsx, JSON, NumPy, METIS or Matrix Market files.

    `book.xlsx#Trips` picks a sheet, and `trips.csv#A3:H9` or `book.xlsx#Trips!A3:H9` a range.

    Args:
        flow: A matrix, a from,to,amount list, a routing sheet, letter pairs or a graph.
        distance: A matrix, a from,to,distance list, or name,x,y coordinates.
        grid: In place of `distance`: the length of each axis, as "4x5" or (4, 5).
        wrap: Join the ends of the grid's axes.
        hierarchy: In place of `distance`: "4:16@1:10", or ([4, 16], [1, 10]).
        linear: Each item's cost at each location, as a matrix or an item,location,cost list.
        fixed: Item and location pairs, by label, or by 0-based index where there are no labels.
        forbidden: Likewise, the placements that are not allowed.
        capacity: A file of name,number rows, or whatever `Problem` takes.
        sizes: Likewise. By default they are a METIS graph's vertex weights, or else 1.
        imbalance: In place of `capacity`: the share by which a location may exceed an even load.
        near: (item, item, distance) for each pair that must be at most so far apart.
        apart: The same for pairs that must be at least so far apart.
        rules: A file of item,rule,with,distance rows.
        maximize: Seek the highest cost.
        metric: euclidean, manhattan, chebyshev, squared or haversine. The default is manhattan on
            a grid, haversine for latitudes and longitudes, and otherwise euclidean.
        flow_format: matrix, pivot, list, routes, bigrams, metis or mtx, if the file leaves doubt.
        distance_format: matrix, list, coordinates or mtx, likewise.
        flow_column: The heading of a list's amounts, or their column from 1. "none" counts rows.
        distance_column: Likewise, of a list's distances.
        ratings: The numbers for a relationship chart's letters: "A=4,E=3,I=2,O=1,U=0,X=-1".
        exact_names: Keep apart names in a list that differ only in case or spacing.
        mirror: Whether a distance given one way only holds both ways.
        labels: Whether a matrix's first row and column are labels, where they could be data.
        encoding: The code page of files that are not Unicode.
        decimal: "." or ",", the decimal mark.

    Raises:
        InputError: If a file is damaged or ambiguous, or the files do not fit together.
    """
    from qaprs._io.formats import opening
    from qaprs._io.problems import additions, places, roles
    from qaprs._io.tables.ratings import checked

    dialect = Dialect(encoding, decimal, labels, bool(exact_names), checked(ratings))
    metric = choice("metric", metric, METRICS)
    flow_format = choice("flow_format", flow_format, FLOW_FORMATS)
    distance_format = choice("distance_format", distance_format, DISTANCE_FORMATS)
    if sum(given is not None for given in (distance, grid, hierarchy)) != 1:
        raise InputError(
            "the locations need either --distance FILE, a grid such as --grid 4x5, "
            "or a hierarchy such as --hierarchy 4:16@1:10"
        )
    if wrap and grid is None:
        raise InputError("--wrap joins the ends of a --grid, and there is none")
    if distance is not None:
        request = Request("distance", dialect, distance_format, distance_column, metric)
        distances = roles.read_distance(distance, request, mirror)
    elif distance_column is not None or (metric and grid is None):
        flag = "--metric" if distance_column is None else "--distance-column"
        raise InputError(f"{flag} does not go with a {'hierarchy' if grid is None else 'grid'}")
    else:
        distances = places.hierarchy(hierarchy) if grid is None else places.grid(grid, wrap, metric)
    distances.reading.announce()
    flows = roles.read_square(flow, Request("flow", dialect, flow_format, flow_column))
    flows.reading.announce()
    added = additions.Additions(
        linear, fixed, forbidden, maximize, capacity, sizes, imbalance, near, apart, rules
    )
    name = Path(file_name(opening.address(flow).file)).stem
    return additions.build(flows, distances, None, added, dialect, name)


def constrain(
    problem: Problem,
    *,
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **added: Any,
) -> Problem:
    """Add to an instance that `read` or `load` gave. The options are those of `read_problem`."""
    if all(value is None or value is False or value in ((), []) for value in added.values()):
        return problem
    from qaprs._io.problems import additions

    (reading,) = readings(problem) or [Reading("instance", problem.name or "the instance")]
    flows, distances = Chart(reading, problem.flow), Chart(reading, problem.distance)
    costs = None if problem.linear is None else Chart(reading, problem.linear)
    dialect = Dialect(encoding, decimal, labels)
    built = additions.build(
        flows, distances, costs, additions.Additions(**added), dialect, problem.name
    )
    remember(built, [each for each in readings(built) if each.kind])
    return built


def read_item_numbers(
    path: FilePath,
    problem: Problem,
    what: str = "move cost",
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[int | float]:
    """A number for each item, from name,number rows. The file joins the problem's `readings`."""
    from qaprs._io.formats.opening import open_sheet
    from qaprs._io.tables.lists import quantities

    sheet = open_sheet(path, Request(what, Dialect(encoding, decimal)))
    labels = None if problem.items is None else list(map(str, problem.items))
    values, _ = quantities.read(sheet, what, "item", Chart(sheet.reading, range(problem.m), labels))
    sheet.reading.announce()
    remember(problem, [*readings(problem), sheet.reading])
    return [*values.tolist()]
