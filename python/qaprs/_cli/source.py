"""The options that describe a problem, shared by `solve`, `eval` and `info`."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from qaprs import _instances, _io
from qaprs._errors import InputError
from qaprs._problem import Problem

Instance = Annotated[
    str | None,
    Argument(metavar="INSTANCE", help="A .dat file, - for standard input, or a name like tai50a."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.", rich_help_panel="Output")]

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".npy")
_ONLY_WITH_FLOW = ("distance", "grid", "metric", "flow_format", "distance_format", "no_mirror")


def _own(text: str, *flags: str, metavar: str | None = None) -> Any:
    return Option(*flags, metavar=metavar, help=text, rich_help_panel="Your own problem")


def _file(text: str) -> Any:
    return _own(text, metavar="FILE")


def _pair(text: str) -> Any:
    return _own(f"{text} May be repeated.", metavar="ITEM=LOCATION")


def _settle(text: str, *flags: str, metavar: str | None = "NAME") -> Any:
    return Option(*flags, metavar=metavar, help=text, rich_help_panel="When a file is ambiguous")


def _either(choices: Sequence[str]) -> str:
    return f"{', '.join(choices[:-1])} or {choices[-1]}."


@dataclass(frozen=True)
class Source:
    flow: Annotated[str | None, _file("A matrix, or from,to,amount rows.")] = None
    distance: Annotated[str | None, _file("A matrix, from,to,distance or name,x,y rows.")] = None
    grid: Annotated[str | None, _own("Locations on a grid, like 4x5.", metavar="RxC")] = None
    metric: Annotated[str | None, _own(_either(_io.METRICS), metavar="NAME")] = None
    linear: Annotated[str | None, _file("Each item's cost at each location.")] = None
    fix: Annotated[list[str] | None, _pair("Keep an item in place.")] = None
    forbid: Annotated[list[str] | None, _pair("Bar a placement.")] = None
    maximize: Annotated[bool, _own("Seek the highest cost.", "--maximize")] = False

    flow_format: Annotated[str | None, _settle(_either(_io.FLOW_FORMATS))] = None
    distance_format: Annotated[str | None, _settle(_either(_io.DISTANCE_FORMATS))] = None
    labels: Annotated[
        bool | None, _settle("Whether a matrix has labels.", "--labels/--no-labels", metavar=None)
    ] = None
    no_mirror: Annotated[
        bool, _settle("Keep one-way distances one-way.", "--no-mirror", metavar=None)
    ] = False
    encoding: Annotated[str | None, _settle("A code page, like cp1252.")] = None
    decimal: Annotated[str | None, _settle("The decimal mark: . or ,", metavar="MARK")] = None

    def files(self, instance: str | None) -> list[Path]:
        return [Path(name) for name in (instance, self.flow, self.distance, self.linear) if name]

    def load(self, instance: str | None) -> Problem:
        dialect: dict[str, Any] = {"encoding": self.encoding, "decimal": self.decimal}
        additions: dict[str, Any] = {
            "linear": self.linear,
            "fixed": [_equation(text, "--fix") for text in self.fix or ()],
            "forbidden": [_equation(text, "--forbid") for text in self.forbid or ()],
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
    """Show Typer the fields of `Source` in place of a command's first parameter."""
    shared = inspect.signature(Source).parameters
    _, *own = inspect.signature(command).parameters.values()
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]

    @functools.wraps(command)
    def expanded(**arguments: Any) -> None:
        command(Source(**{name: arguments.pop(name) for name in shared}), **arguments)

    vars(expanded)["__signature__"] = inspect.Signature(parameters)
    expanded.__annotations__ = {each.name: each.annotation for each in parameters}
    return expanded
