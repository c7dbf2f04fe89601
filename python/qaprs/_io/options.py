"""The options that settle what a file leaves open. Messages name each by flag and by keyword."""

import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from qaprs._errors import Infeasible, InputError

FilePath: TypeAlias = str | os.PathLike[str]
# A file, or a pandas DataFrame.
Table: TypeAlias = FilePath | Any
# Keywords of `read_problem` with their values. A role, such as "flow", names a part of its file.
Remedy: TypeAlias = dict[str, Any]

FLOW_FORMATS = ("matrix", "pivot", "list", "routes", "groups", "bigrams", "metis", "mtx")
DISTANCE_FORMATS = ("matrix", "pivot", "list", "coordinates", "bigrams", "mtx")
METRICS = ("euclidean", "manhattan", "chebyshev", "squared", "haversine")

# A part whose name begins so is meant for that role, and is not offered for another.
_STEMS = (
    "flow",
    "dist",
    "network",
    "item",
    "location",
    "size",
    "capacit",
    "linear",
    "rule",
    "area",
)
_PASSED_OVER: ContextVar[dict[str, list[Remedy]]] = ContextVar("passed over")


class Doubt(InputError):
    """A refusal that options might lift, the likeliest first. Its text names none of them."""

    def __init__(self, cause: str, *remedies: Remedy) -> None:
        super().__init__(cause)
        self.remedies = remedies


def pass_over(source: str, role: str, prefix: str, keys: Iterable[str]) -> None:
    """`source` was chosen for its name. Each of `keys`, after `prefix`, names another part."""
    others = tuple(stem for stem in _STEMS if not role.startswith(stem))
    remedies = [{role: prefix + key} for key in keys if not key.casefold().startswith(others)]
    _PASSED_OVER.get({})[source] = remedies


@contextmanager
def offering_other_parts() -> Iterator[None]:
    """A refusal of a part that was chosen for its name gets the file's other parts as remedies."""
    passed: dict[str, list[Remedy]] = {}
    token = _PASSED_OVER.set(passed)
    try:
        yield
    except InputError as error:
        others = [each for key in passed if str(error).startswith(key) for each in passed[key]]
        if not others or isinstance(error, Infeasible):
            raise
        raise Doubt(str(error), *getattr(error, "remedies", ()), *others) from None
    finally:
        _PASSED_OVER.reset(token)


@dataclass(frozen=True)
class Dialect:
    """How the user's files are written. None leaves a matter to be worked out from each file.

    `ratings` has each rating of a relationship chart, in upper case, with its number as text.
    """

    encoding: str | None = None
    decimal: str | None = None
    labels: bool | None = None
    exact_names: bool = False
    ratings: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.encoding is not None:
            try:
                "0".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"there is no encoding {self.encoding!r}; usual ones are cp1252, cp1250, "
                    "cp1251, cp932, gbk and mac-roman"
                ) from None


@dataclass(frozen=True)
class Request:
    """What one file is wanted for, and what the user has said about it."""

    role: str
    dialect: Dialect = field(default_factory=Dialect)
    form: str | None = None
    column: str | int | None = None
    metric: str | None = None
    pair: Sequence[str | int] | None = None

    def __post_init__(self) -> None:
        if self.pair is not None and (
            not isinstance(self.pair, tuple | list) or len(self.pair) != 2
        ):
            raise InputError(f"{self.role}_pair takes two columns, not {self.pair!r}")

    @classmethod
    def of(cls, role: str, options: Mapping[str, Any], dialect: Dialect) -> "Request":
        """For the flow or the distance, from the keywords of `read_problem`."""
        formats = FLOW_FORMATS if role == "flow" else DISTANCE_FORMATS
        form = _choice(f"{role}_format", options[f"{role}_format"], formats)
        metric = None if role == "flow" else _choice("metric", options["metric"], METRICS)
        return cls(role, dialect, form, options[f"{role}_column"], metric, options[f"{role}_pair"])

    def heads(self, cells: Sequence[str]) -> bool:
        """Whether a row has the headings that the user gave for the pair."""
        wanted = {str(title).strip().casefold() for title in self.pair or ()}
        wanted = {title for title in wanted if not title.isdigit()}
        return bool(wanted) and wanted <= {cell.casefold() for cell in cells}


def _choice(keyword: str, value: str | None, choices: Sequence[str]) -> str | None:
    if value is not None and str(value).lower() not in choices:
        raise InputError(f"{keyword} must be one of {', '.join(choices)}, not {value!r}")
    return value and value.lower()


def flags(options: Remedy) -> str:
    """Ready to paste. An option that is set to None must be left out."""
    typed = []
    for keyword, value in options.items():
        flag = f"--{'no-' * (value is False)}{keyword.replace('_', '-')}"
        parts = () if isinstance(value, bool) else value if isinstance(value, tuple) else (value,)
        typed += [] if value is None else [flag] * (keyword != "path") + [*map(_word, parts)]
    return " ".join(typed)


def keywords(options: Remedy) -> str:
    return ", ".join(f"{keyword}={value!r}" for keyword, value in options.items())


def option(keyword: str, value: Any) -> str:
    """For notes, which reach users of both the command line and Python."""
    return f"{flags({keyword: value})} ({keywords({keyword: value})})"


def _word(value: Any) -> str:
    """Double quotes work in every shell, but do not keep all of them from expanding."""
    text = str(value)
    if re.fullmatch(r"[\w.,=/:@+-][\w.,=/:@+#-]*", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!]|\\(?![^\\])', text) else f'"{text}"'
