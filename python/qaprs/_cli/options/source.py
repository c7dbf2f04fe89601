"""The options that describe a problem, for every command that takes one."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from qaprs import _instances, _io
from qaprs._cli.options.common import under, with_options
from qaprs._errors import InputError
from qaprs._problem import FloorProblem, PairwiseProblem, Problem, check_problem

INSTANCE_HELP = (
    "An INSTANCE is a .dat or .dd file, - for standard input, or a name like tai50a. "
    "Leave it out to give your own problem with --flow."
)

_TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".xlsx",
    ".xls",
    ".ods",
    ".npy",
    ".npz",
    ".json",
    ".graph",
    ".mtx",
)
_ONLY_WITH_FLOW = (
    *("distance", "grid", "wrap", "hierarchy", "metric", "flow_format", "distance_format"),
    *("flow_column", "distance_column", "ratings", "exact_names", "no_mirror"),
    *("network", "one_way", "floor_distance", "depot", "flow_pair", "distance_pair"),
    *("hosts", "cores", "cores_per_rank", "ranks"),
)
_ADDED = (
    *("linear", "maximize", "capacity", "sizes", "min_load", "imbalance", "near", "apart"),
    *("rules", "items", "locations", "labels"),
)
_OF_A_FLOOR = ("areas", "floor", "lengths", "max_aspect", "min_side", "at_wall")
_WITH_A_FLOOR = (
    *("flow", "metric", "near", "apart", "rules", "flow_format", "flow_column", "flow_pair"),
    *("ratings", "exact_names", "labels", "encoding", "decimal"),
)


def _either(choices: Sequence[str]) -> str:
    return f"{', '.join(choices[:-1])} or {choices[-1]}."


_own, _limit = under("Your own problem"), under("Capacities and rules")
_ranks, _settle = under("Ranks on hosts"), under("When a file is ambiguous")
_floor = under("Rooms of unequal area")
_PAIRS: dict[str, Any] = {"metavar": "ITEM=LOCATION", "multiple": True}
_TRIPLES: dict[str, Any] = {"metavar": "ITEM ITEM DISTANCE", "nargs": 3, "multiple": True}
_OPTIONS = (
    _own(
        "--flow", metavar="FILE", help="A matrix, from,to,amount rows, routes, groups or a graph."
    ),
    _own("--distance", metavar="FILE", help="A matrix, from,to,distance or name,x,y rows."),
    _own("--grid", metavar="AxB...", help="Locations on a grid, like 4x5 or 8x8x16."),
    _own("--wrap", is_flag=True, help="Join the grid's ends, as in a torus."),
    _own("--hierarchy", metavar="LEVELS", help="Counts@distances, like 4:16:38@1:10:100."),
    _own("--network", metavar="FILE", help="From,to,length rows. The shortest way counts."),
    _own("--one-way", is_flag=True, help="The network's links run one way."),
    _own("--locations", metavar="FILE", help="Name, node, x, y, floor, capacity and more."),
    _own("--floor-distance", metavar="N", type=float, help="The way from a floor to the next."),
    _own("--items", metavar="FILE", help="Name, size, location today, move cost and more."),
    _own("--depot", metavar="LOCATION", help="Where each group's round trip starts."),
    _own("--metric", metavar="NAME", help=_either(_io.METRICS)),
    _own("--linear", metavar="FILE", help="Each item's cost at each location."),
    _own("--maximize", is_flag=True, help="Seek the highest cost."),
    _floor("--areas", metavar="FILE", help="Rows of room,area, and any limits on its shape."),
    _floor("--floor", metavar="WxH|FILE", help="A size like 120x60, or a JSON file of the hall."),
    _floor("--lengths", metavar="FILE", help="Rows of machine,length, for a single row."),
    _floor(
        "--max-aspect", metavar="N", type=float, help="A room's length over its width, at most."
    ),
    _floor("--min-side", metavar="N", type=float, help="A room's width, at least."),
    _floor(
        "--at-wall", metavar="ROOM", multiple=True, help="Needs an outside wall. May be repeated."
    ),
    _ranks("--hosts", metavar="FILE|LIST", help="A hostfile, or hosts like node[01-04]."),
    _ranks("--cores", metavar="AxB", help="A host's sockets and cores, like 2x8."),
    _ranks("--cores-per-rank", metavar="N", type=int, help="The slots that a rank takes."),
    _ranks("--ranks", metavar="N", type=int, help="How many, if the last ones are silent."),
    _limit("--fix", **_PAIRS, help="Keep an item in place. May be repeated."),
    _limit("--forbid", **_PAIRS, help="Bar a placement. May be repeated."),
    _limit("--capacity", metavar="N|FILE", help="The room at each location."),
    _limit("--sizes", metavar="FILE", help="The room that each item takes."),
    _limit("--min-load", metavar="N|FILE", help="The least that a location in use holds."),
    _limit("--imbalance", metavar="SHARE", type=float, help="Room over an even load, like 0.03."),
    _limit("--near", **_TRIPLES, help="At most so far apart. May be repeated."),
    _limit("--apart", **_TRIPLES, help="At least so far apart. May be repeated."),
    _limit("--rules", metavar="FILE", help="Rows of item,rule,with,distance."),
    _settle("--flow-format", metavar="NAME", help=_either(_io.FLOW_FORMATS)),
    _settle("--distance-format", metavar="NAME", help=_either(_io.DISTANCE_FORMATS)),
    _settle("--flow-column", metavar="COLUMN", help="A heading or number; none counts the rows."),
    _settle("--distance-column", metavar="COLUMN", help="A heading, or a number from 1."),
    _settle("--flow-pair", metavar="A B", nargs=2, help="From and to, or group and member."),
    _settle("--distance-pair", metavar="A B", nargs=2, help="The columns of from and to."),
    _settle("--ratings", metavar="LIST", help="By default A=4,E=3,I=2,O=1,U=0,X=-1."),
    _settle("--exact-names", is_flag=True, help="Let case and spacing tell names apart."),
    _settle("--labels/--no-labels", default=None, help="Whether a matrix has labels."),
    _settle("--no-mirror", is_flag=True, help="Keep one-way distances one-way."),
    _settle("--encoding", metavar="NAME", help="A code page, like cp1252."),
    _settle("--decimal", metavar="MARK", help="The decimal mark: . or ,"),
)


@dataclass(frozen=True)
class Source:
    flow: str | None
    distance: str | None
    grid: str | None
    wrap: bool
    hierarchy: str | None
    network: str | None
    one_way: bool
    locations: str | None
    floor_distance: float | None
    items: str | None
    depot: str | None
    metric: str | None
    linear: str | None
    maximize: bool
    areas: str | None
    floor: str | None
    lengths: str | None
    max_aspect: float | None
    min_side: float | None
    at_wall: tuple[str, ...]
    hosts: str | None
    cores: str | None
    cores_per_rank: int | None
    ranks: int | None
    fix: tuple[str, ...]
    forbid: tuple[str, ...]
    capacity: str | None
    sizes: str | None
    min_load: str | None
    imbalance: float | None
    near: tuple[tuple[str, str, str], ...]
    apart: tuple[tuple[str, str, str], ...]
    rules: str | None
    flow_format: str | None
    distance_format: str | None
    flow_column: str | None
    distance_column: str | None
    flow_pair: tuple[str, str] | None
    distance_pair: tuple[str, str] | None
    ratings: str | None
    exact_names: bool
    labels: bool | None
    no_mirror: bool
    encoding: str | None
    decimal: str | None

    def files(self, instance: str | None) -> list[Path]:
        """Every input, less the sheet or range that its name may end in."""
        tables = [self.flow, self.distance, self.network, self.locations, self.items, self.hosts]
        tables += [self.linear, self.capacity, self.sizes, self.min_load, self.rules]
        tables += [self.areas, self.floor, self.lengths]
        return [Path(_io.address(name).file) for name in (instance, *tables) if name]

    @property
    def is_floor(self) -> bool:
        return any(getattr(self, name) not in (None, ()) for name in _OF_A_FLOOR)

    def load_floor(self, instance: str | None) -> FloorProblem:
        given = dict(vars(self))
        options = {name: given.pop(name) for name in (*_OF_A_FLOOR, *_WITH_A_FLOOR)}
        if instance is not None or self.flow is None:
            raise InputError("a floor plan needs --flow FILE, in place of an INSTANCE")
        for name in filter(given.get, given):
            raise InputError(
                f"--{name.replace('_', '-')} does not go with a floor plan, whose areas are in "
                "--areas, and whose outline and fixed rooms are in --floor"
            )
        return _io.read_floor(**options)

    def load(self, instance: str | None, layout: Path | None = None) -> Problem:
        return check_problem(
            self.load_floor(instance) if self.is_floor else self.load_any(instance, layout)
        )

    def load_any(
        self, instance: str | None, layout: Path | None = None, *, judged: bool = False
    ) -> Problem | PairwiseProblem:
        """The items of a `layout` count too. Groups keep to those of one that is `judged`."""
        dialect: dict[str, Any] = {"encoding": self.encoding, "decimal": self.decimal}
        additions: dict[str, Any] = {name: getattr(self, name) for name in _ADDED}
        additions["fixed"] = [_equation(text, "--fix") for text in self.fix]
        additions["forbidden"] = [_equation(text, "--forbid") for text in self.forbid]
        tables: dict[str, Any] = {name: getattr(self, name) for name in _ONLY_WITH_FLOW}
        if self.flow is not None:
            if instance is not None:
                raise InputError(f"give an INSTANCE or --flow, not both: got {instance!r} as well")
            tables["mirror"] = not tables.pop("no_mirror")
            grouped = judged and (self.flow_format or "").lower() == "groups"
            tables |= {"only": layout if grouped else None, "layout": None if grouped else layout}
            return _io.assemble(flow=self.flow, **tables, **additions, **dialect)
        for name in filter(tables.get, tables):
            raise InputError(f"--{name.replace('_', '-')} needs --flow, in place of an INSTANCE")
        if instance is None:
            raise InputError("give an INSTANCE, such as tai50a, or --flow FILE --distance FILE")
        problem = _resolve(instance, dialect)
        if isinstance(problem, Problem):
            return _io.constrain(problem, **additions, **dialect)
        for name in (name for name, value in additions.items() if value and name != "maximize"):
            flag = {"fixed": "fix", "forbidden": "forbid"}.get(name, name).replace("_", "-")
            raise InputError(f"--{flag} does not go with a .dd file; change its candidates instead")
        if self.maximize:
            problem._maximize = True
            problem._build()
        return problem


def _resolve(instance: str, dialect: dict[str, Any]) -> Problem | PairwiseProblem:
    try:
        return _instances.resolve(instance, **dialect)
    except InputError as error:
        if Path(_io.plain_name(instance)).suffix.lower() not in _TABLE_SUFFIXES:
            raise
        raise InputError(
            f"{error}. An INSTANCE is in QAPLIB's format; "
            "for tables, use --flow FILE --distance FILE"
        ) from None


def _equation(text: str, flag: str) -> _io.Equation:
    equation = _io.Equation(text)
    if not equation.splits():
        raise InputError(f"{flag} takes ITEM=LOCATION, not {text!r}")
    return equation


def with_source(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options of a `Source`, which the command gets as its first argument."""

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        shared = {field.name: arguments.pop(field.name) for field in fields(Source)}
        command(Source(**shared), **arguments)

    return with_options(gathered, _OPTIONS)
