"""The options that describe a problem, shared by `solve`, `eval` and `info`."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from qaprs import _instances, _io
from qaprs._cli.options import under
from qaprs._errors import InputError
from qaprs._problem import Problem

INSTANCE_HELP = (
    "An INSTANCE is a .dat file, - for standard input, or a name like tai50a. "
    "Leave it out to give your own problem with --flow."
)

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".npy")
_ONLY_WITH_FLOW = ("distance", "grid", "metric", "flow_format", "distance_format", "no_mirror")


def _either(choices: Sequence[str]) -> str:
    return f"{', '.join(choices[:-1])} or {choices[-1]}."


_own, _settle = under("Your own problem"), under("When a file is ambiguous")
_PAIRS: dict[str, Any] = {"metavar": "ITEM=LOCATION", "multiple": True}
_OPTIONS = (
    _own("--flow", metavar="FILE", help="A matrix, or from,to,amount rows."),
    _own("--distance", metavar="FILE", help="A matrix, from,to,distance or name,x,y rows."),
    _own("--grid", metavar="RxC", help="Locations on a grid, like 4x5."),
    _own("--metric", metavar="NAME", help=_either(_io.METRICS)),
    _own("--linear", metavar="FILE", help="Each item's cost at each location."),
    _own("--fix", **_PAIRS, help="Keep an item in place. May be repeated."),
    _own("--forbid", **_PAIRS, help="Bar a placement. May be repeated."),
    _own("--maximize", is_flag=True, help="Seek the highest cost."),
    _settle("--flow-format", metavar="NAME", help=_either(_io.FLOW_FORMATS)),
    _settle("--distance-format", metavar="NAME", help=_either(_io.DISTANCE_FORMATS)),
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
    metric: str | None
    linear: str | None
    fix: tuple[str, ...]
    forbid: tuple[str, ...]
    maximize: bool
    flow_format: str | None
    distance_format: str | None
    labels: bool | None
    no_mirror: bool
    encoding: str | None
    decimal: str | None

    def files(self, instance: str | None) -> list[Path]:
        return [Path(name) for name in (instance, self.flow, self.distance, self.linear) if name]

    def load(self, instance: str | None) -> Problem:
        dialect: dict[str, Any] = {"encoding": self.encoding, "decimal": self.decimal}
        additions: dict[str, Any] = {
            "linear": self.linear,
            "fixed": [_equation(text, "--fix") for text in self.fix],
            "forbidden": [_equation(text, "--forbid") for text in self.forbid],
            "maximize": self.maximize,
            "labels": self.labels,
        }
        tables: dict[str, Any] = {name: getattr(self, name) for name in _ONLY_WITH_FLOW}
        if self.flow is not None:
            if instance is not None:
                raise InputError(f"give an INSTANCE or --flow, not both: got {instance!r} as well")
            tables["mirror"] = not tables.pop("no_mirror")
            return _io.read_problem(self.flow, **tables, **additions, **dialect)
        for name in filter(tables.get, tables):
            raise InputError(f"--{name.replace('_', '-')} needs --flow, in place of an INSTANCE")
        if instance is None:
            raise InputError("give an INSTANCE, such as tai50a, or --flow FILE --distance FILE")
        return _io.constrain(_resolve(instance, dialect), **additions, **dialect)

    def read_solution(self, path: Path, problem: Problem) -> _io.Solution:
        return _io.read_solution(path, problem, encoding=self.encoding)


def _resolve(instance: str, dialect: dict[str, Any]) -> Problem:
    try:
        return _instances.resolve(instance, **dialect)
    except InputError as error:
        if Path(instance).suffix.lower() not in _TABLE_SUFFIXES:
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

    decorated: Callable[..., None] = gathered
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
