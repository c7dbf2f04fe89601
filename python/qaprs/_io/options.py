"""The options that settle what a file leaves open. Messages name each by flag and by keyword."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from qaprs._errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]
# A file, or a pandas DataFrame.
Table: TypeAlias = FilePath | Any
# Keywords of `read_problem` with their values. A role, such as "flow", names a part of its file.
Remedy: TypeAlias = dict[str, Any]

FLOW_FORMATS = ("matrix", "pivot", "list", "routes", "groups", "bigrams", "metis", "mtx")
DISTANCE_FORMATS = ("matrix", "pivot", "list", "coordinates", "bigrams", "mtx")
METRICS = ("euclidean", "manhattan", "chebyshev", "squared", "haversine")


class Doubt(InputError):
    """A refusal that options might lift, the likeliest first. Its text names none of them."""

    def __init__(self, cause: str, *remedies: Remedy) -> None:
        super().__init__(cause)
        self.remedies = remedies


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

    def heads(self, cells: Sequence[str]) -> bool:
        """Whether a row has the headings that the user gave for the pair."""
        wanted = {str(title).strip().casefold() for title in self.pair or ()}
        wanted = {title for title in wanted if not title.isdigit()}
        return bool(wanted) and wanted <= {cell.casefold() for cell in cells}


def choice(keyword: str, value: str | None, choices: Sequence[str]) -> str | None:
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
