"""Puts a problem together from its files. The readers of tables are imported only when needed."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from qaprs._errors import InputError, keeping_notices
from qaprs._input.table import is_instance
from qaprs._io.advice import advising
from qaprs._io.chart import Chart
from qaprs._io.options import Dialect, Doubt, FilePath, Request, Table, offering_other_parts
from qaprs._io.packing import plain_name
from qaprs._io.reading import Reading, readings, remember
from qaprs._io.text import file_name
from qaprs._problem import Problem

_PLACES = {
    "distance": "table of distances",
    "grid": "grid",
    "hierarchy": "hierarchy",
    "hosts": "list of hosts",
    "network": "network",
    "locations": "list of locations",
}
_GOES_WITH = {
    "wrap": ("grid",),
    "metric": ("distance", "grid", "locations"),
    "distance_column": ("distance", "network"),
    "distance_pair": ("distance", "network"),
    "one_way": ("network",),
    "floor_distance": ("locations", "distance"),
    **dict.fromkeys(("cores", "cores_per_rank", "ranks"), ("hosts",)),
}


def read_problem(
    flow: Table,
    distance: Table | None = None,
    *,
    grid: str | int | Sequence[int] | None = None,
    wrap: bool = False,
    hierarchy: str | tuple[Sequence[int], Sequence[float]] | None = None,
    network: Table | None = None,
    one_way: bool = False,
    locations: Table | None = None,
    floor_distance: float | None = None,
    items: Table | None = None,
    depot: Any = None,
    only: FilePath | Iterable[Any] | None = None,
    hosts: FilePath | Sequence[str] | None = None,
    cores: str | int | Sequence[int] | None = None,
    cores_per_rank: int | None = None,
    ranks: int | None = None,
    linear: Table | None = None,
    fixed: Mapping[Any, Any] | Iterable[Sequence[Any]] | None = None,
    forbidden: Mapping[Any, Any] | Iterable[Sequence[Any]] | None = None,
    capacity: Any = None,
    sizes: Any = None,
    min_load: Any = None,
    imbalance: float | None = None,
    near: Iterable[Sequence[Any]] | None = None,
    apart: Iterable[Sequence[Any]] | None = None,
    rules: Table | None = None,
    maximize: bool = False,
    metric: str | None = None,
    flow_format: str | None = None,
    distance_format: str | None = None,
    flow_column: str | int | None = None,
    distance_column: str | int | None = None,
    flow_pair: Sequence[str | int] | None = None,
    distance_pair: Sequence[str | int] | None = None,
    ratings: str | Mapping[str, float] | None = None,
    exact_names: bool = False,
    mirror: bool = True,
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Read a problem from text, .xlsx, .xls, .ods, JSON, NumPy, METIS or Matrix Market files.

    `book.xlsx#Trips` picks a sheet, and `trips.csv#A3:H9` or `book.xlsx#Trips!A3:H9` a range.
    A file may be packed with gzip, xz, bzip2 or zip, and a DataFrame may stand in for it.

    Args:
        flow: A matrix, a from,to,amount list, a routing sheet, groups, letter pairs or a graph.
        distance: A matrix, a from,to,distance list, or name,x,y coordinates.
        grid: In place of `distance`: the length of each axis, as "4x5" or (4, 5).
        wrap: Join the ends of the grid's axes.
        hierarchy: In place of `distance`: "4:16@1:10", or ([4, 16], [1, 10]).
        network: In place of `distance`: from,to,length rows, along which the shortest way counts.
        one_way: Whether the network's links run only from `from` to `to`.
        locations: A row for each location: its name, and any of the columns node, x, y, floor,
            capacity and min load. Every column is an attribute. Alone, it gives the distances too.
        floor_distance: What each floor that is crossed adds to a distance between coordinates.
        items: A row for each item, with any of size, location and move cost. See `today`.
        depot: With groups, the location at which each round trip starts and ends.
        only: With groups, the items of a layout that is to be judged on them, or its file. Lines
            that name other items are left out.
        hosts: In place of `distance`: a hostfile, or hosts as in "node[01-04]" or "a:16,b:8".
        cores: The sockets and cores of a host, as "2x8".
        cores_per_rank: How many slots a rank takes.
        ranks: How many ranks there are, if the last ones have no traffic.
        linear: Each item's cost at each location, as a matrix or an item,location,cost list.
        fixed: Item and location pairs, by label, or by 0-based index where there are no labels.
        forbidden: Likewise, the placements that are not allowed.
        capacity: A file of name,number rows, or whatever `Problem` takes.
        sizes: Likewise. By default they are a METIS graph's vertex weights, or else 1.
        min_load: Likewise, the least that a location in use must hold.
        imbalance: In place of `capacity`: the share by which a location may exceed an even load.
        near: (item, item, distance) for each pair that must be at most so far apart.
        apart: The same for pairs that must be at least so far apart.
        rules: A file of item,rule,with,distance rows.
        maximize: Seek the highest cost.
        metric: euclidean, manhattan, chebyshev, squared or haversine. The default is manhattan on
            a grid, haversine for latitudes and longitudes, and otherwise euclidean.
        flow_format: matrix, pivot, list, routes, groups, bigrams, metis or mtx, if the file leaves
            doubt. Groups are known by headings such as Order and SKU, but `depot` and `only`
            need "groups".
        distance_format: matrix, pivot, list, coordinates, bigrams or mtx, likewise.
        flow_column: The heading of a list's amounts, or their column from 1. "none" counts rows.
        distance_column: Likewise, of a list's distances.
        flow_pair: The two columns that hold from and to, part and stop, or group and member.
        distance_pair: Likewise, of a list of distances or a network.
        ratings: The numbers for a relationship chart's letters: "A=4,E=3,I=2,O=1,U=0,X=-1".
        exact_names: Keep apart names in a list that differ only in case or spacing.
        mirror: Whether a distance given one way only holds both ways.
        labels: Whether a matrix's first row and column are labels, where they could be data.
        encoding: The code page of files that are not Unicode.
        decimal: "." or ",", the decimal mark.

    Raises:
        InputError: If a file is damaged or ambiguous, or the files do not fit together.
    """
    return assemble(**locals(), layout=None)


@keeping_notices
@advising
@offering_other_parts()
def assemble(**options: Any) -> Problem:
    """Takes every keyword of `read_problem`, and a `layout` whose items count even with no flow."""
    from qaprs._io.formats.opening import address
    from qaprs._io.problems import additions, clusters, networks, places, roles
    from qaprs._io.problems.sides import Side
    from qaprs._io.tables.ratings import checked

    given = SimpleNamespace(**options)
    dialect = Dialect(
        given.encoding, given.decimal, given.labels, bool(given.exact_names), checked(given.ratings)
    )
    flow, distance = (Request.of(role, options, dialect) for role in ("flow", "distance"))
    _check_together(options)
    framed = is_instance(given.flow, "pandas", "DataFrame")
    source = "the frame of flow" if framed else file_name(address(given.flow).file)
    if flow.form != "groups" and (given.depot is not None or given.only is not None):
        raise Doubt(
            f"{'only' if given.depot is None else '--depot'} is for groups, such as orders, "
            f"but {source} is not read as groups",
            {"flow_format": "groups"},
        )
    ways = None if given.network is None else networks.read(given.network, distance, given.one_way)
    if given.hosts is not None:
        items, locations, given.capacity = clusters.read(given, flow, ways)
    else:
        locations = places.read(given, distance, ways)
        items = Side("item", roles.read_square(given.flow, flow))
    if isinstance(only := given.only, str | os.PathLike):
        placed = additions.placements(only, items, locations, dialect)
        only = placed and placed.items
    if only is not None:
        items.keep_only(list(dict.fromkeys(map(str, only))))
    items.chart.reading.announce()
    name = None if framed else Path(plain_name(source)).stem
    problem = additions.build(items, locations, None, given, dialect, name)
    if ways and given.hosts is not None:
        remember(problem, [*readings(problem), ways.reading])
    return problem


def _check_together(options: dict[str, Any]) -> None:
    given = {name for name, value in options.items() if value is not None and value is not False}
    places = [name for name in _PLACES if name in given]
    places = [name for name in places if name != "locations"] or places
    if len(places) != 1 and places != ["hosts", "network"]:
        raise InputError(
            "the locations need either --distance FILE, a grid such as --grid 4x5, a hierarchy "
            "such as --hierarchy 4:16@1:10, --network FILE, --locations FILE or --hosts FILE"
        )
    for name, partners in _GOES_WITH.items():
        if name in given and set(partners).isdisjoint(places):
            others = " or --".join(partners).replace("locations", "locations alone")
            raise InputError(
                f"--{name.replace('_', '-')} does not go with a {_PLACES[places[0]]}; "
                f"it is for --{others}"
            )
    for name in ("locations", "capacity", "sizes", "imbalance"):
        if given >= {name, "hosts"}:
            raise InputError(
                f"--{name} does not go with --hosts, whose slots set the room for ranks; "
                "for other loads, list the hosts in --locations with their capacities"
            )


@advising
@offering_other_parts()
def constrain(problem: Problem, **options: Any) -> Problem:
    """Add to an instance that `read` or `load` gave. The options are those of `assemble`."""
    given = SimpleNamespace(**options, depot=None, layout=None)
    dialect = Dialect(*(options.pop(key) for key in ("encoding", "decimal", "labels")))
    if all(value is None or value is False or value in ((), []) for value in options.values()):
        return problem
    from qaprs._io.problems import additions
    from qaprs._io.problems.sides import Side

    (reading,) = readings(problem) or [Reading("instance", problem.name or "the instance")]
    flows, distances = Chart(reading, problem.flow), Chart(reading, problem.distance)
    costs = None if problem.linear is None else Chart(reading, problem.linear)
    sides = Side("item", flows), Side("location", distances)
    built = additions.build(*sides, costs, given, dialect, problem.name)
    remember(built, [each for each in readings(built) if each.kind])
    return built


@advising
@offering_other_parts()
def read_move_costs(path: Table, problem: Problem, **dialect: Any) -> list[int | float]:
    """From name,number rows. The file joins the problem's `readings`."""
    from qaprs._io.formats.opening import open_sheet
    from qaprs._io.problems.sides import Side

    sheet = open_sheet(path, Request("move cost", Dialect(**dialect)))
    labels = None if problem.items is None else list(map(str, problem.items))
    items = Side("item", Chart(sheet.reading, range(problem.m), labels))
    values = items.read_numbers(sheet, "move cost", readings(problem))
    remember(problem, [*readings(problem), sheet.reading])
    return [*values.tolist()]
